"""The user's own embedding object, recognised by its methods so that no framework is imported."""

import os
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from nuggetindex_common.model.errors import ModelError, NuggetIndexError
from nuggetindex_common.model.services import SECRET_ATTRIBUTE, URL_SECRETS
from nuggetindex_common.storage.embedders.protocol import OutputCheck, Vectors, encodable, no_vectors


class Methods(NamedTuple):
    documents: str
    query: str


INTERFACES = (
    Methods("embed_documents", "embed_query"),  # LangChain, and this package's own protocol
    Methods("get_text_embedding_batch", "get_query_embedding"),  # LlamaIndex
)
# Only these attributes reach the stored name, so no key or endpoint can.
MODEL_ATTRIBUTES = ("model", "model_name", "model_id", "repo_id", "deployment", "model_path")
DIMENSION_ATTRIBUTES = ("dimensions", "dimension", "dimensionality", "output_dimensionality", "embed_dim", "size")
WRAPPED_ATTRIBUTES = ("underlying_embeddings", "_langchain_embedding")
UNSET_MODEL = "unknown"  # LlamaIndex's default


class ForeignEmbedder:
    """Trusts nothing that the wrapped object returns."""

    def __init__(self, model: object, methods: Methods) -> None:
        self._model = model
        self._documents: Callable[[list[str]], Any] = getattr(model, methods.documents)
        self._query: Callable[[str], Any] = getattr(model, methods.query)
        self._checked = OutputCheck()
        self.name = _identity(model)

    def embed_documents(self, texts: Sequence[str]) -> Vectors:
        if not texts:
            return no_vectors()
        return self._embed(lambda: self._documents([encodable(text) for text in texts]), len(texts))

    def embed_query(self, text: str) -> Vectors:
        # Hosted models refuse an empty string, and any string is a valid query.
        return self._embed(lambda: [self._query(encodable(text) or " ")], 1).ravel()

    def _embed(self, call: Callable[[], object], count: int) -> Vectors:
        try:
            output = call()
        except NuggetIndexError:
            raise
        except Exception as error:
            cause = _without_secrets(f"{type(error).__name__}: {error}", self._model)
            # Not chained: a traceback would print the original message, secrets included.
            raise ModelError(f"The embedder {self.name} failed ({cause}). Check its settings and try again.") from None
        return self._checked(output, count, self.name)


def _identity(model: object) -> str:
    if isinstance(name := getattr(model, "name", None), str) and name:
        return URL_SECRETS.sub("", name)
    if (wrapped := _wrapped(model)) is not None:
        return _identity(wrapped)
    models = (getattr(model, attribute, None) for attribute in MODEL_ATTRIBUTES)
    sizes = (getattr(model, attribute, None) for attribute in DIMENSION_ATTRIBUTES)
    parts = (
        type(model).__name__,
        next((os.fspath(m) for m in models if isinstance(m, str | os.PathLike) and m not in ("", UNSET_MODEL)), ""),
        next((str(size) for size in sizes if isinstance(size, int)), ""),
    )
    return URL_SECRETS.sub("", ":".join(filter(None, parts)))


def _wrapped(model: object) -> object | None:
    """The model inside a cache or a bridge between frameworks, which gives the same vectors."""
    return next((inner for name in WRAPPED_ATTRIBUTES if (inner := getattr(model, name, None)) is not None), None)


def _without_secrets(message: str, model: object) -> str:
    for attribute, value in getattr(model, "__dict__", {}).items():
        secret = value.get_secret_value() if hasattr(value, "get_secret_value") else value
        if isinstance(secret, str) and secret and (secret is not value or SECRET_ATTRIBUTE.search(attribute)):
            message = message.replace(secret, "***")
    wrapped = _wrapped(model)
    return URL_SECRETS.sub("", message) if wrapped is None else _without_secrets(message, wrapped)
