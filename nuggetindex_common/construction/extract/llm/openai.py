"""A model behind OpenAI's chat protocol. Servers differ, so what one rejects is left out from then on."""

import os
import re
import threading
from typing import TYPE_CHECKING, Any

from nuggetindex_common.construction.extract.llm.chat import Halt, Reply, Transient, all_said_by, failure
from nuggetindex_common.construction.extract.llm.config import LLMConfig
from nuggetindex_common.construction.extract.llm.reply import RESPONSE_SCHEMA
from nuggetindex_common.model.errors import InputError, ModelError
from nuggetindex_common.model.services import KEY_FOR_OPEN_SERVERS, key_to_send

if TYPE_CHECKING:
    from openai import OpenAI

_FORMATS = (
    {"type": "json_schema", "json_schema": {"name": "statements", "strict": True, "schema": RESPONSE_SCHEMA}},
    {"type": "json_object"},
    None,
)
_ABOUT_FORMAT = re.compile(r"response.format|json.(?:schema|object|mode)|structured.output|guided|grammar", re.I)
_REJECTED = (400, 415, 422, 500, 501)


class _ErrorInBody(Exception):
    """Some gateways answer HTTP 200 and put the failure in the body."""

    def __init__(self, body: Any) -> None:
        super().__init__(body)
        code = body.get("code") if isinstance(body, dict) else None
        self.status_code = code if isinstance(code, int) else 502


class OpenAIChat:
    def __init__(self, config: LLMConfig) -> None:
        if not config.model.strip():
            raise InputError('The LLM extractor needs the name of a model: LLMConfig(model="..."), or --model.')
        self.model = self.name = config.model.strip()
        self._config = config
        self._key = key_to_send(config.base_url, config.api_key)
        self._client: OpenAI | None = None
        self._connecting = threading.Lock()
        self._format = 0
        # OpenAI's newer models reject `max_tokens`, and Ollama ignores its successor.
        self._limits = ["max_tokens", "max_completion_tokens"][:: 1 if config.base_url else -1]
        self._sampling = {"temperature": 0}

    def ask(self, system: str, user: str, max_tokens: int) -> Reply:
        import openai

        messages = [{"role": "system", "content": system}, {"role": "user", "content": user}]
        form, limits, sampling = self._format, self._limits, self._sampling
        while True:
            request: dict[str, Any] = {"model": self.model, "messages": messages, limits[0]: max_tokens, **sampling}
            if _FORMATS[form]:
                request["response_format"] = _FORMATS[form]
            try:
                reply = _read(self._connected().chat.completions.create(**request))
            except (openai.OpenAIError, _ErrorInBody) as error:
                fault = failure(error, self.name, [self._key])
                status, said = getattr(error, "status_code", 0), all_said_by(error)
                if status not in _REJECTED or type(fault) not in (ModelError, Transient):
                    raise fault from None
                if sampling and "temperature" in said:
                    sampling = {}
                elif len(limits) > 1 and limits[0] in said:
                    limits = limits[1:]
                elif _FORMATS[form] and (status < 500 or _ABOUT_FORMAT.search(said)):
                    form += 1  # not every server says what it rejects
                else:
                    raise fault from None
            except (AttributeError, LookupError, TypeError, ValueError):
                raise Transient(
                    f"The server of {self.name} did not answer with a chat completion. Check that base_url ends in /v1."
                ) from None
            else:
                # Only what has worked is remembered, so one bad request cannot degrade the others.
                self._format, self._limits, self._sampling = max(form, self._format), limits, sampling
                return reply

    def _connected(self) -> "OpenAI":
        from openai import OpenAI

        with self._connecting:
            if self._client is None:
                if not (self._key or self._config.base_url or os.environ.get("OPENAI_BASE_URL")):
                    raise Halt("The LLM extractor has no key. Set OPENAI_API_KEY, or pass api_key= or base_url=.")
                self._client = OpenAI(
                    base_url=self._config.base_url,
                    api_key=self._key or KEY_FOR_OPEN_SERVERS,
                    timeout=self._config.timeout,
                    max_retries=0,  # the SDK would retry an exhausted quota, and each thread would back off alone
                )
            return self._client


def _read(completion: Any) -> Reply:
    if not completion.choices and (error := getattr(completion, "error", None)):
        raise _ErrorInBody(error)
    choice = completion.choices[0]
    content = choice.message.content or ""
    return Reply(
        content if isinstance(content, str) else "".join(part.get("text", "") for part in content),
        getattr(completion.usage, "prompt_tokens", None),
        getattr(completion.usage, "completion_tokens", None),
        truncated=choice.finish_reason == "length",
        refused=bool(choice.message.refusal) or choice.finish_reason == "content_filter",
    )
