"""One committed state of the Tantivy index. It never changes, so a search cannot see half of a write."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, cast

import orjson
import tantivy
from tantivy import FieldType, Occur, Query

from nuggetindex_common.model.document import GLOBAL
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.time import EARLIEST, LATEST
from nuggetindex_common.storage.sparse.fields import LAYOUT, MARKER, SCHEMA, number_of

UNUSABLE = -1
"""The position of an index that must be built again."""

_FEW_VALUES = 200

Match = tuple[float, tantivy.DocAddress]
Conditions = list[tuple[Occur, Query]]


class SparseFilter(NamedTuple):
    """Passes nuggets in one of `scopes` that may hold within [start, end) and have one tag of each group."""

    scopes: tuple[str, ...]
    start: int = EARLIEST
    end: int = LATEST
    tags: tuple[tuple[str, ...], ...] = ()


class Snapshot:
    def __init__(self, searcher: tantivy.Searcher, ledger_id: str) -> None:
        self._searcher = searcher
        self._topics: dict[int, str] = {}
        self.size = max(searcher.num_docs - 1, 0)
        self.position = 0 if not searcher.num_docs else UNUSABLE
        for _, address in searcher.search(tag_query(MARKER), 1, count=False).hits:
            layout, owner, position = orjson.loads(searcher.doc(address)["record"][0])
            self.position = position if (layout, owner) == (LAYOUT, ledger_id) else UNUSABLE
        private = Query.boolean_query([(Occur.Must, Query.all_query()), (Occur.MustNot, _scope_query(GLOBAL))])
        self._all_global = len(searcher.search(private, 2, count=False).hits) < 2  # the marker is one

    def frequency(self, term: str) -> int:
        return self._searcher.doc_freq("body", term)

    def conditions(self, only: SparseFilter) -> Conditions:
        """The filter as clauses that add nothing to a score."""
        required = [one_of("tags", group) for group in only.tags]
        if not self._all_global:
            required.append(Query.boolean_query([(Occur.Should, _scope_query(scope)) for scope in only.scopes]))
        if only.end < LATEST:
            required.append(Query.range_query(SCHEMA, "start", FieldType.Integer, EARLIEST, only.end - 1))
        if only.start > EARLIEST:
            required.append(Query.range_query(SCHEMA, "end", FieldType.Integer, only.start + 1, LATEST))
        return [(Occur.Must, Query.const_score_query(query, 0.0)) for query in required]

    def search(self, query: Query, limit: int) -> list[Match]:
        return self._searcher.search(query, limit, count=False).hits

    def count(self, query: Query) -> int:
        return cast(int, self._searcher.search(query, 1, count=True).count)  # type: ignore[attr-defined]

    def record(self, address: tantivy.DocAddress) -> Record:
        return Record._make(orjson.loads(self._searcher.doc(address)["record"][0]))

    def column(self, field: str, addresses: list[tantivy.DocAddress]) -> list[int]:
        return cast(list[int], self._searcher.fast_field_values(field, addresses))

    def ids(self, addresses: list[tantivy.DocAddress]) -> list[str]:
        columns = zip(self.column("key", addresses), self.column("number", addresses), strict=True)
        return [f"{key:016x}{number:012x}" for key, number in columns]

    def topic(self, number: int, address: tantivy.DocAddress) -> str:
        """The topic that has this number, read from a nugget of it the first time."""
        if number not in self._topics:
            self._topics[number] = self.record(address).topic
        return self._topics[number]

    def matching(self, query: Query) -> Iterator[Record]:
        first = self._searcher.search(query, 64, count=True)
        count: int = first.count  # type: ignore[attr-defined]
        for _, address in first.hits if count <= 64 else self.search(query, count):
            yield self.record(address)

    def of_keys(self, keys: Iterable[int]) -> Iterator[Record]:
        return self.matching(one_of("key", list(keys)))

    def with_ids(self, ids: Sequence[str]) -> list[Record]:
        wanted = set(ids)
        query = one_of("number", [number_of(id) for id in ids])
        return [record for record in self.matching(query) if record.id in wanted]

    def tagged(self, tag: str) -> Iterator[Record]:
        return self.matching(tag_query(tag))

    def all(self) -> Iterator[Record]:
        return self.matching(Query.boolean_query([(Occur.Must, Query.all_query()), (Occur.MustNot, tag_query(MARKER))]))


def one_of(field: str, values: Sequence[str] | Sequence[int]) -> Query:
    """A term set compiles an automaton, which for a few values costs more than the search."""
    if len(values) > _FEW_VALUES:
        return Query.term_set_query(SCHEMA, field, list(values))
    return Query.boolean_query([(Occur.Should, Query.term_query(SCHEMA, field, value, "basic")) for value in values])


def term_query(term: str) -> Query:
    return Query.term_query(SCHEMA, "body", term, "freq")


def tag_query(tag: str) -> Query:
    return Query.term_query(SCHEMA, "tags", tag, "basic")


def _scope_query(scope: str) -> Query:
    return Query.term_query(SCHEMA, "scope", scope, "basic")
