"""A LangChain chat model or a LlamaIndex LLM, recognised by its methods."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

from nuggetindex_common.construction.extract.llm.chat import Reply, failure
from nuggetindex_common.model.services import SECRET_ATTRIBUTE, URL_SECRETS

_MODEL_ATTRIBUTES = ("model_name", "model", "model_id", "repo_id", "deployment_name", "model_path")
_WRAPPED_ATTRIBUTES = ("bound", "runnable", "default", "llm", "_llm")
_DEEPEST_WRAPPING = 5
_STOP_FIELDS = ("finish_reason", "stop_reason", "done_reason", "stopReason")
_CUT_SHORT = ("length", "max_tokens", "max_output_tokens")
_REFUSED = ("content_filter", "refusal", "safety")
_INPUT_FIELDS = ("input_tokens", "prompt_tokens", "prompt_eval_count")
_OUTPUT_FIELDS = ("output_tokens", "completion_tokens", "eval_count")


def is_chat_model(value: object) -> bool:
    return not isinstance(value, type) and (_has(value, "invoke") or _has(value, "complete"))


class ForeignChat:
    """The model's own settings decide its temperature, time-out and longest reply."""

    def __init__(self, model: Any, name: str = "") -> None:
        self._model = model
        layers = list(_layers(model))
        holders = [*layers, _metadata(layers[-1])]
        found = (_field(holder, attribute) for holder in holders for attribute in _MODEL_ATTRIBUTES)
        self.model = name or URL_SECRETS.sub("", next((each for each in found if each and isinstance(each, str)), ""))
        self.name = name or f"{type(layers[-1]).__name__}:{self.model}".rstrip(":")

    def ask(self, system: str, user: str, max_tokens: int) -> Reply:
        try:
            if _has(self._model, "invoke"):
                message = self._model.invoke([("system", system), ("human", user)])
                return _reply(message, _field(message, "usage_metadata"), _field(message, "response_metadata"))
            return self._ask_llamaindex(system, user)
        except Exception as error:
            # Not chained: a traceback would print the original message, secrets included.
            raise failure(error, self.name, _secrets(self._model)) from None

    def _ask_llamaindex(self, system: str, user: str) -> Reply:
        # A real LlamaIndex LLM has loaded this module already.
        if _has(self._model, "chat") and (types := sys.modules.get("llama_index.core.base.llms.types")):
            turns = [types.ChatMessage(role="system", content=system), types.ChatMessage(role="user", content=user)]
            response = self._model.chat(turns)
            message = response.message
        else:
            response = self._model.complete(f"{system}\n\nInput:\n{user}\nReply:\n")
            message = _field(response, "text") or response
        raw = _field(response, "raw")
        choices = _field(raw, "choices") or [None]
        return _reply(message, _field(response, "additional_kwargs"), _field(raw, "usage"), raw, choices[0])


def _reply(message: Any, *reports: Any) -> Reply:
    """`reports` are the places where a provider may have put its token counts and its reason for stopping."""
    content = message if isinstance(message, str) else _field(message, "content") or ""
    if not isinstance(content, str):
        content = "".join(part if isinstance(part, str) else _field(part, "text") or "" for part in content)

    def first(names: tuple[str, ...]) -> Any:
        return next((value for report in reports for name in names if (value := _field(report, name))), None)

    stop = str(first(_STOP_FIELDS)).lower().rpartition(".")[2]
    refused = stop in _REFUSED or bool(_field(_field(message, "additional_kwargs"), "refusal"))
    return Reply(content, first(_INPUT_FIELDS), first(_OUTPUT_FIELDS), stop in _CUT_SHORT, refused)


def _layers(model: object) -> Iterator[object]:
    """A model, then what it wraps, as after `bind` or `with_retry`."""
    for _ in range(_DEEPEST_WRAPPING):
        yield model
        model = next(filter(is_chat_model, (_field(model, name) for name in _WRAPPED_ATTRIBUTES)), None)
        if model is None:
            return


def _metadata(model: object) -> object:
    """LlamaIndex computes it, and raises for a model that it does not know."""
    try:
        return _field(model, "metadata")
    except Exception:
        return None


def _secrets(model: object) -> Iterator[str]:
    for layer in _layers(model):
        for attribute, value in getattr(layer, "__dict__", {}).items():
            if _has(value, "get_secret_value"):
                yield str(value.get_secret_value())
            elif isinstance(value, str) and SECRET_ATTRIBUTE.search(attribute):
                yield value


def _field(holder: object, name: str) -> Any:
    return holder.get(name) if isinstance(holder, Mapping) else getattr(holder, name, None)


def _has(value: object, method: str) -> bool:
    return callable(getattr(value, method, None))
