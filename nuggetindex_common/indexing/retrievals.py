"""How often each fact is retrieved. A search only appends to memory; a timer does the writing."""

import threading
from collections import Counter, deque
from contextlib import suppress

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.model.nugget import Status
from nuggetindex_common.retrieval.result import SearchResult
from nuggetindex_common.storage.ledger.database import Database

Counted = tuple[int, int]
"""A key and the hash of a value: unlike a nugget's id, it stays the same when more sources agree."""

_PREFIX = "retrieved:"
_LEADING_HITS = 3  # the tail of a result is retrieved whatever was asked
_MOST_PENDING = 100_000
_FLUSH_SECONDS = 30
_ADD = (
    "INSERT INTO notes VALUES (?, ?) ON CONFLICT (name) DO UPDATE "
    "SET value = CAST(CAST(notes.value AS BIGINT) + CAST(excluded.value AS BIGINT) AS TEXT)"
)


class Retrievals:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._pending: deque[tuple[int, str]] = deque(maxlen=_MOST_PENDING)
        self._timer: threading.Timer | None = None
        self._flushing = threading.Lock()

    def note(self, result: SearchResult) -> None:
        """Only facts that still hold are counted, so a counted fact that no longer holds has changed since."""
        for hit in result.hits[:_LEADING_HITS]:
            record = hit._sides[0]
            if hit.status is Status.ACTIVE and record.end > hit._today:
                self._pending.append((record.key, record.value))
        if self._pending and not (self._timer and self._timer.is_alive()):
            timer = threading.Timer(_FLUSH_SECONDS, self.flush)
            timer.daemon = True
            self._timer = timer
            with suppress(RuntimeError):  # no thread can start while the interpreter exits
                timer.start()

    def flush(self) -> None:
        """Counts are a hint, so an index that cannot be written to goes without them."""
        with self._flushing:
            counts = Counter(self._pending.popleft() for _ in range(len(self._pending)))
            rows = [(f"{_PREFIX}{key:x}:{content_hash(value):x}", str(count)) for (key, value), count in counts.items()]
            if rows:
                with suppress(StorageError), self._database.writing() as connection:
                    connection.executemany(_ADD, rows)

    def counts(self) -> dict[Counted, int]:
        self.flush()
        with self._database.reading() as connection:
            rows = list(connection.execute("SELECT name, value FROM notes WHERE name LIKE ?", (f"{_PREFIX}%",)))
        parts = ((name.split(":"), count) for name, count in rows)
        return {(int(key, 16), int(value, 16)): int(count) for (_, key, value), count in parts}

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        self.flush()
