"""Governed atomic facts for retrieval-augmented generation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex as NuggetIndex
    from nuggetindex_common.model.document import Document as Document
    from nuggetindex_common.model.document import Fact as Fact
    from nuggetindex_common.model.errors import NuggetIndexError as NuggetIndexError
    from nuggetindex_common.model.nugget import Nugget as Nugget
    from nuggetindex_common.model.nugget import Status as Status
    from nuggetindex_common.model.policy import Policy as Policy
    from nuggetindex_common.model.report import AddReport as AddReport
    from nuggetindex_common.model.report import IngestError as IngestError
    from nuggetindex_common.retrieval.result import Hit as Hit
    from nuggetindex_common.retrieval.result import SearchResult as SearchResult

# Each name loads on first use, so that `nuggets --help` starts at once.
_HOMES = {
    "AddReport": "model.report",
    "Document": "model.document",
    "Fact": "model.document",
    "Hit": "retrieval.result",
    "IngestError": "model.report",
    "Nugget": "model.nugget",
    "NuggetIndex": "index",
    "NuggetIndexError": "model.errors",
    "Policy": "model.policy",
    "SearchResult": "retrieval.result",
    "Status": "model.nugget",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
