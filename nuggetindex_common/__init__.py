"""Governed atomic facts for retrieval-augmented generation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nuggetindex_common.construction.extract.llm import LLMConfig as LLMConfig
    from nuggetindex_common.construction.extract.llm import LLMExtractor as LLMExtractor
    from nuggetindex_common.discovery import discover_schema as discover_schema
    from nuggetindex_common.freshness import Freshness as Freshness
    from nuggetindex_common.index import NuggetIndex as NuggetIndex
    from nuggetindex_common.model.document import Document as Document
    from nuggetindex_common.model.document import Fact as Fact
    from nuggetindex_common.model.errors import InputError as InputError
    from nuggetindex_common.model.errors import NuggetIndexError as NuggetIndexError
    from nuggetindex_common.model.errors import StorageError as StorageError
    from nuggetindex_common.model.nugget import Evidence as Evidence
    from nuggetindex_common.model.nugget import Nugget as Nugget
    from nuggetindex_common.model.nugget import Status as Status
    from nuggetindex_common.model.policy import Policy as Policy
    from nuggetindex_common.model.report import AddReport as AddReport
    from nuggetindex_common.model.report import IngestError as IngestError
    from nuggetindex_common.retrieval.result import Hit as Hit
    from nuggetindex_common.retrieval.result import SearchResult as SearchResult
    from nuggetindex_common.review.review import Review as Review
    from nuggetindex_common.storage.embedders import OpenAIEmbedder as OpenAIEmbedder

# Each name loads on first use, so that `nuggets --help` starts at once.
_HOMES = {
    "AddReport": "model.report",
    "Document": "model.document",
    "Fact": "model.document",
    "Evidence": "model.nugget",
    "Freshness": "freshness",
    "Hit": "retrieval.result",
    "IngestError": "model.report",
    "InputError": "model.errors",
    "LLMConfig": "construction.extract.llm",
    "LLMExtractor": "construction.extract.llm",
    "Nugget": "model.nugget",
    "NuggetIndex": "index",
    "NuggetIndexError": "model.errors",
    "OpenAIEmbedder": "storage.embedders",
    "Policy": "model.policy",
    "Review": "review.review",
    "SearchResult": "retrieval.result",
    "Status": "model.nugget",
    "StorageError": "model.errors",
    "discover_schema": "discovery",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
