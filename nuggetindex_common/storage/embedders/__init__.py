"""Embedders: the default MiniLM, a local ONNX folder, an OpenAI-compatible endpoint, or a framework's own class."""

from nuggetindex_common.storage.embedders.choice import as_embedder, embedder_from_name
from nuggetindex_common.storage.embedders.openai import OpenAIEmbedder
from nuggetindex_common.storage.embedders.protocol import Embedder, Vectors

__all__ = ["Embedder", "OpenAIEmbedder", "Vectors", "as_embedder", "embedder_from_name"]
