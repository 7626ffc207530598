"""All that the ledger asks of a database, and its tables."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from typing import Any, Protocol, TypeVar

from nuggetindex_common.model.errors import StorageError

FORMAT_VERSION = 1

TABLES = """
CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);

CREATE TABLE documents (
    id BIGINT NOT NULL UNIQUE, lineage BIGINT NOT NULL, date BIGINT NOT NULL, part TEXT NOT NULL,
    source_id TEXT NOT NULL, origin TEXT NOT NULL, header BLOB NOT NULL, assertions BLOB NOT NULL, body BLOB NOT NULL
);
CREATE UNIQUE INDEX documents_by_revision ON documents (lineage, date, part);
CREATE INDEX documents_by_source ON documents (source_id);

CREATE TABLE claims (
    key BIGINT NOT NULL, lineage BIGINT NOT NULL, wording BIGINT NOT NULL,
    since BIGINT NOT NULL, seen BIGINT NOT NULL, until BIGINT NOT NULL, revised_in INTEGER NOT NULL,
    document BIGINT NOT NULL, ordinal INTEGER NOT NULL, object BIGINT, link TEXT
);
CREATE INDEX claims_by_key ON claims (key);
CREATE INDEX claims_by_lineage ON claims (lineage, until);
CREATE INDEX claims_by_object ON claims (object) WHERE object IS NOT NULL;
CREATE INDEX claims_that_rename ON claims (link) WHERE link IS NOT NULL;

CREATE TABLE changes (position BIGINT PRIMARY KEY, keys BLOB NOT NULL);

CREATE TABLE extractions (digest TEXT NOT NULL, source_id TEXT NOT NULL, result BLOB NOT NULL);
CREATE UNIQUE INDEX extractions_by_digest ON extractions (digest, source_id);
CREATE INDEX extractions_by_source ON extractions (source_id);

CREATE TABLE decisions (id TEXT PRIMARY KEY, body TEXT NOT NULL)
"""

LATEST_CHANGE = "SELECT coalesce(max(position), 0) FROM changes"

_MOST_PARAMETERS = 900
_ATTEMPTS = 4

T = TypeVar("T")


class ConnectionLost(StorageError):
    """The server went away in the middle of a transaction, which may or may not have committed."""


class Connection(Protocol):
    """Statements are in the SQL that SQLite and PostgreSQL share, with `?` for each parameter."""

    def execute(self, statement: str, parameters: Sequence[Any] = (), /) -> Iterable[Any]: ...

    def executemany(self, statement: str, rows: Iterable[Sequence[Any]], /) -> object: ...


class Database(Protocol):
    def reading(self) -> AbstractContextManager[Connection]:
        """One unchanging view. Within a thread's open view or transaction, it is that one."""

    def writing(self) -> AbstractContextManager[Connection]:
        """A transaction. One runs at a time across all processes, so positions commit in their order."""

    def position(self) -> int:
        """The number of the latest change. Every search asks, so it must be cheap."""

    def close(self) -> None: ...


class SharedDatabase(ABC):
    """What a `Database` adds when several hosts use it. Its `position` may be a moment behind their writes."""

    @abstractmethod
    def query(self, statement: str, parameters: Sequence[Any] = ()) -> list[Any]:
        """One statement in one round trip. It is repeated if the connection is lost, so that must do no harm."""

    @property
    @abstractmethod
    def written_at(self) -> float:
        """When this process last wrote to the ledger, through any index object, by `time.monotonic`."""

    @abstractmethod
    def may_write(self) -> bool: ...

    @abstractmethod
    def vectors_turn(self) -> AbstractContextManager[bool]:
        """Try to become the only writer of vectors. The turn ends with this thread's connection, if that is lost."""


def reconnecting(action: Callable[[], T]) -> T:
    """Run an action that is safe to repeat, again if it loses its connection."""
    for _ in range(_ATTEMPTS - 1):
        with suppress(ConnectionLost):
            return action()
    return action()


def select_in(connection: Connection, statement: str, values: Sequence[Any]) -> Iterator[Any]:
    """Run a statement that ends in `IN` for any number of values."""
    for start in range(0, len(values), _MOST_PARAMETERS):
        some = values[start : start + _MOST_PARAMETERS]
        yield from connection.execute(f"{statement} ({','.join('?' * len(some))})", some)


def scalar(connection: Connection, statement: str, *parameters: Any) -> Any:
    rows = list(connection.execute(statement, parameters))
    return rows[0][0] if rows else None
