"""Extraction by an LLM. The model proposes statements, and only those that the source supports are kept."""

from nuggetindex_common.construction.extract.llm.config import LLMConfig
from nuggetindex_common.construction.extract.llm.extractor import LLMExtractor

__all__ = ["LLMConfig", "LLMExtractor"]
