"""From what a user passes, or what an index remembers, to an embedder."""

import os
from pathlib import Path

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.storage.embedders.folder import FolderEmbedder
from nuggetindex_common.storage.embedders.foreign import INTERFACES, ForeignEmbedder
from nuggetindex_common.storage.embedders.minilm import MiniLM
from nuggetindex_common.storage.embedders.onnx import OnnxEmbedder
from nuggetindex_common.storage.embedders.openai import OpenAIEmbedder
from nuggetindex_common.storage.embedders.protocol import Embedder

_DEFAULT = MiniLM()  # shared, so that a process with many indexes loads it once


def as_embedder(value: object) -> Embedder:
    """The embedder that `value` stands for. No model is loaded until there is text to embed."""
    if value is None:
        return _DEFAULT
    if isinstance(value, OnnxEmbedder | OpenAIEmbedder | ForeignEmbedder):
        return value
    if isinstance(value, str | os.PathLike):
        return FolderEmbedder(Path(value))
    if isinstance(value, type):
        raise InputError(f"The embedder must be an instance, not a class: pass {value.__name__}(...).")
    for methods in INTERFACES:
        if all(callable(getattr(value, method, None)) for method in methods):
            return ForeignEmbedder(value, methods)
    raise InputError(
        f"An object of type {type(value).__name__} cannot be the embedder. Pass a LangChain Embeddings, a LlamaIndex "
        "BaseEmbedding, an OpenAIEmbedder, the path of an ONNX model folder, or None for the default model."
    )


def embedder_from_name(name: str) -> Embedder | None:
    """The embedder that an index was built with, or None where only the user can supply it again."""
    return _DEFAULT if name == _DEFAULT.name else None
