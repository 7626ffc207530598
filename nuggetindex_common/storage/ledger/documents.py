"""Documents in the ledger: compressed on disk, and cached once read."""

import threading
import zlib
from collections import OrderedDict
from collections.abc import Iterable
from typing import Any

import orjson

from nuggetindex_common.model.claim import Assertion, Entry, Source
from nuggetindex_common.storage.ledger.database import Connection, select_in

Content = tuple[Source, list[Assertion]]

_CACHED_ASSERTIONS = 100_000


def row_of(entry: Entry) -> tuple[Any, ...]:
    source = entry.source
    columns = (source.id, source.lineage, source.date, source.part, source.source_id, source.origin)
    assertions = [tuple(assertion) for assertion in entry.assertions]
    return *columns, orjson.dumps(tuple(source)), _packed(assertions), _packed([entry.text, entry.fact])


def source_in(header: bytes) -> Source:
    return Source(*orjson.loads(header))


def entry_in(header: bytes, assertions: bytes, body: bytes) -> Entry:
    text, fact = _unpacked(body)
    return Entry(source_in(header), text, _assertions_in(assertions), fact)


class Contents:
    """The assertions of recently used documents. Decoding them is most of the cost of loading a key."""

    def __init__(self) -> None:
        self._cached: OrderedDict[int, Content] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()

    def load(self, connection: Connection, ids: Iterable[int]) -> dict[int, Content]:
        wanted = set(ids)
        with self._lock:
            found = {id: self._cached[id] for id in wanted if id in self._cached}
        missing = list(wanted - found.keys())
        for id, header, blob in select_in(
            connection, "SELECT id, header, assertions FROM documents WHERE id IN", missing
        ):
            found[id] = source_in(header), _assertions_in(blob)
            self.remember(*found[id])
        return found

    def remember(self, source: Source, assertions: list[Assertion]) -> None:
        with self._lock:
            if replaced := self._cached.pop(source.id, None):
                self._size -= len(replaced[1]) + 1
            self._cached[source.id] = source, assertions
            self._size += len(assertions) + 1
            while self._size > _CACHED_ASSERTIONS and len(self._cached) > 1:
                self._size -= len(self._cached.popitem(last=False)[1][1]) + 1

    def clear(self) -> None:
        with self._lock:
            self._cached.clear()
            self._size = 0


def _assertions_in(blob: bytes) -> list[Assertion]:
    return [Assertion(*fields) for fields in _unpacked(blob)]


def _packed(value: object) -> bytes:
    return zlib.compress(orjson.dumps(value), 4)


def _unpacked(blob: bytes) -> Any:
    return orjson.loads(zlib.decompress(blob))
