"""A query that carries its own search options."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from llama_index.core.schema import QueryBundle

from nuggetindex_common.frameworks.options import SEARCH_OPTIONS
from nuggetindex_common.model.time import TimeLike


@dataclass
class NuggetQuery(QueryBundle):
    """Sets options for one question: `engine.query(NuggetQuery("Who is the CEO?", as_of="2010-06-01"))`.

    An option left at None keeps the retriever's or postprocessor's own.
    """

    as_of: TimeLike | None = field(default=None, kw_only=True)
    view: str | None = field(default=None, kw_only=True)
    scopes: Sequence[str] | None = field(default=None, kw_only=True)
    where: dict[str, Any] | None = field(default=None, kw_only=True)
    strict: bool | None = field(default=None, kw_only=True)
    known_at: TimeLike | None = field(default=None, kw_only=True)


def options_of(query: QueryBundle | None, names: Sequence[str] = SEARCH_OPTIONS) -> dict[str, Any]:
    if not isinstance(query, NuggetQuery):
        return {}
    return {name: value for name in names if (value := getattr(query, name, None)) is not None}
