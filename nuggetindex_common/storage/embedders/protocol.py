"""What an embedder is, and the checks that every one of them applies."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from nuggetindex_common.model.errors import ModelError

Vectors = NDArray[np.float32]
"""One vector, or one a row; each of unit length, so that a dot product is a cosine."""


class Embedder(Protocol):
    """Turns text into vectors. Safe to call from many threads."""

    @property
    def name(self) -> str:
        """The identity that an index stores: stable, free of secrets, and known without loading a model."""

    def embed_documents(self, texts: Sequence[str]) -> Vectors:
        """One row for each text, in order."""

    def embed_query(self, text: str) -> Vectors:
        """One vector."""


def encodable(text: str) -> str:
    """The text without lone surrogates, which tokenizers and JSON encoders refuse."""
    return text.encode("utf-8", "replace").decode("utf-8")


def no_vectors() -> Vectors:
    """The answer to no texts, given without loading a model to learn its dimension."""
    return np.empty((0, 0), dtype=np.float32)


class OutputCheck:
    """Checks what one model returns before it can reach an index, and scales it to unit length."""

    def __init__(self) -> None:
        self._dimension: int | None = None

    def __call__(self, output: object, count: int, model: str) -> Vectors:
        def fault(what: str) -> ModelError:
            return ModelError(f"The embedder {model} returned {what}. Check that it is a working embedding model.")

        try:
            vectors = np.asarray(output, dtype=np.float64)
        except (TypeError, ValueError):
            raise fault("something other than vectors of one length") from None
        if vectors.ndim and len(vectors) != count:
            raise fault(f"{len(vectors)} vectors for {count} texts")
        if vectors.ndim != 2 or not vectors.shape[1]:
            raise fault("something other than one vector for each text")
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        if not np.isfinite(lengths).all():
            raise fault("a vector with NaN or infinity in it")
        if self._dimension not in (None, vectors.shape[1]):
            raise fault(f"vectors of {vectors.shape[1]} dimensions after vectors of {self._dimension}")
        self._dimension = vectors.shape[1]
        # Word-vector models give zeros for a text with no known word. Such a text gets one fixed, neutral direction.
        unit = np.full(vectors.shape, vectors.shape[1] ** -0.5)
        np.divide(vectors, lengths, out=unit, where=lengths > 0)
        return unit.astype(np.float32)
