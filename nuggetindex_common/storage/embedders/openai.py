"""Embeddings from OpenAI, or from any server that speaks its protocol."""

import os
import threading
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from nuggetindex_common.model.errors import InputError, ModelError
from nuggetindex_common.model.services import KEY_FOR_OPEN_SERVERS, URL_SECRETS, check_endpoint, key_to_send
from nuggetindex_common.storage.embedders.protocol import OutputCheck, Vectors, encodable, no_vectors

if TYPE_CHECKING:
    from openai import OpenAI

MAX_TEXTS_PER_CALL = 2048
# A token is at least one byte, so limits on bytes keep within the limits on tokens with no tokenizer.
MAX_BYTES_PER_CALL = 300_000
MAX_BYTES_PER_TEXT = 8_000
ADVICE_BY_STATUS = {
    401: "Check the API key.",
    403: "Check that the API key may use this model.",
    404: "Check the model's name, and that base_url ends in /v1.",
    413: "Lower batch_size.",
    429: "Check the account's quota and rate limit, then try again.",
}
DEFAULT_ADVICE = "Check that the server is running and serves this embedding model, then try again."


class OpenAIEmbedder:
    """Embeds through OpenAI or a compatible server such as Ollama or vLLM.

    `OPENAI_API_KEY` is used only when neither `api_key` nor `base_url` is given, so that it never goes to another
    server unasked. An index knows this embedder by `model` and `dimensions`: the server may move.
    """

    def __init__(
        self,
        model: str,
        base_url: str | None = None,
        api_key: str | None = None,
        *,
        dimensions: int | None = None,
        batch_size: int = 256,
        timeout: float = 60.0,
        max_retries: int = 4,
    ) -> None:
        if not isinstance(model, str) or not model.strip():
            raise InputError('OpenAIEmbedder needs the name of a model, such as "text-embedding-3-small".')
        check_endpoint(base_url, api_key)
        if not isinstance(batch_size, int) or not 1 <= batch_size <= MAX_TEXTS_PER_CALL:
            raise InputError(f"batch_size must be from 1 to {MAX_TEXTS_PER_CALL}, not {batch_size!r}.")
        if dimensions is not None and (not isinstance(dimensions, int) or dimensions < 1):
            raise InputError(f"dimensions must be positive, not {dimensions!r}.")
        self._model = model
        self._base_url = base_url
        self._api_key = key_to_send(base_url, api_key)
        self._dimensions = dimensions
        self._batch_size = batch_size
        self._timeout = timeout
        self._max_retries = max_retries
        self._client: OpenAI | None = None
        self._connecting = threading.Lock()
        self._checked = OutputCheck()

    def __repr__(self) -> str:
        return f"OpenAIEmbedder({self._model!r})"

    @property
    def name(self) -> str:
        """The identity that an index stores."""
        return f"openai:{self._model}" + (f":{self._dimensions}" if self._dimensions else "")

    def embed_documents(self, texts: Sequence[str]) -> Vectors:
        """One unit vector for each text, in order."""
        if not texts:
            return no_vectors()
        vectors = [vector for batch in self._batches(texts) for vector in self._request(batch)]
        return self._checked(vectors, len(texts), self.name)

    def embed_query(self, text: str) -> Vectors:
        """One unit vector."""
        return self.embed_documents([text]).ravel()

    def _batches(self, texts: Sequence[str]) -> Iterator[list[str]]:
        batch: list[str] = []
        size = 0
        for text in texts:
            data = encodable(text[:MAX_BYTES_PER_TEXT]).encode()[:MAX_BYTES_PER_TEXT] or b" "  # "" is refused
            if len(batch) == self._batch_size or size + len(data) > MAX_BYTES_PER_CALL:
                yield batch
                batch, size = [], 0
            batch.append(data.decode(errors="ignore"))
            size += len(data)
        yield batch

    def _request(self, texts: list[str]) -> Vectors:
        import openai

        try:
            reply = self._connected().embeddings.create(
                model=self._model, input=texts, dimensions=self._dimensions or openai.omit
            )
            # The protocol orders by `index`, but some servers leave it out.
            vectors = [item.embedding for item in sorted(reply.data, key=lambda item: item.index or 0)]
        except openai.OpenAIError as error:
            raise self._failure(str(error), getattr(error, "status_code", 0)) from None
        except (AttributeError, TypeError, ValueError):
            raise self._failure("the reply holds no embeddings") from None
        return self._checked(vectors, len(texts), self.name)

    def _connected(self) -> "OpenAI":
        from openai import OpenAI

        with self._connecting:
            if self._client is None:
                if not (self._api_key or self._base_url or os.environ.get("OPENAI_BASE_URL")):
                    raise ModelError("OpenAIEmbedder has no key. Pass api_key= or set OPENAI_API_KEY.")
                self._client = OpenAI(
                    base_url=self._base_url,
                    api_key=self._api_key or KEY_FOR_OPEN_SERVERS,
                    timeout=self._timeout,
                    max_retries=self._max_retries,
                )
            return self._client

    def _failure(self, cause: str, status: int = 0) -> ModelError:
        if self._api_key:
            cause = cause.replace(self._api_key, "***")  # servers echo a wrong key
        cause = URL_SECRETS.sub("", cause)[:500]
        return ModelError(f"The embedder {self.name} failed ({cause}). {ADVICE_BY_STATUS.get(status, DEFAULT_ADVICE)}")
