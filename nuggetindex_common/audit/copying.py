"""What copying one ledger into another takes."""

from collections.abc import Iterator, Sequence
from typing import Any

from nuggetindex_common.model.claim import Entry
from nuggetindex_common.storage.ledger.database import Connection
from nuggetindex_common.storage.ledger.transaction import Transaction

_PAGE = 500
_BATCH_CHARS = 2_000_000
_BATCH_ENTRIES = 2_000


def rows(connection: Connection, table: str, key: Sequence[str], value: str) -> Iterator[Any]:
    """A table's key and value, a page at a time, since a PostgreSQL cursor would hold every row."""
    columns = ", ".join(key)
    condition, after = "", ()
    while page := list(
        connection.execute(
            f"SELECT {columns}, {value} FROM {table} {condition} ORDER BY {columns} LIMIT {_PAGE}", after
        )
    ):
        yield from page
        condition, after = f"WHERE ({columns}) > ({', '.join('?' * len(key))})", page[-1][:-1]


class EntryWriter:
    """Puts entries in bounded batches. Call `flush` at the end."""

    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._waiting: list[Entry] = []
        self._size = 0

    def put(self, entry: Entry) -> None:
        self._waiting.append(entry)
        self._size += len(entry.text)
        if self._size >= _BATCH_CHARS or len(self._waiting) >= _BATCH_ENTRIES:
            self.flush()

    def flush(self) -> None:
        self._transaction.put(self._waiting)
        self._waiting, self._size = [], 0
