"""The ledger's database in a PostgreSQL schema.

Every write holds one advisory lock until it commits. So positions commit in their order, a follower can miss none,
and there is no second lock to deadlock with.
"""

import math
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from psycopg.pq import TransactionStatus

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.storage.ledger.database import FORMAT_VERSION, LATEST_CHANGE, TABLES, SharedDatabase, scalar
from nuggetindex_common.storage.ledger.postgres_errors import rights_needed
from nuggetindex_common.storage.ledger.postgres_pool import Pool, Session
from nuggetindex_common.storage.ledger.postgres_url import address_of

POLL_SECONDS = 0.25

_MARKER = "nuggetindex_format"
_DIALECT = {
    "BLOB": "BYTEA",
    "TEXT": 'TEXT COLLATE "C"',  # SQLite's order, so that both export the same lines
    "ON claims (link)": "ON claims (key)",  # a B-tree refuses long values
    "ON documents (source_id)": "ON documents USING hash (source_id)",
}
_RELATIONS = "SELECT relname::text FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = ?"
_MAY_WRITE = "SELECT has_table_privilege('changes', 'INSERT') AND current_setting('transaction_read_only') = 'off'"


class _Latest:
    """The last position that this process saw, and when it asked. Its indexes on one ledger share it."""

    def __init__(self) -> None:
        self.written_at = -math.inf
        self._lock = threading.Lock()
        self._seen: tuple[float, int | None] = (-math.inf, None)

    def get(self) -> int | None:
        asked, position = self._seen
        return position if time.monotonic() - asked < POLL_SECONDS else None

    def put(self, asked: float, position: int | None) -> None:
        with self._lock:
            if asked >= self._seen[0]:
                self._seen = asked, position


_LATEST: dict[str, _Latest] = {}


class PostgresDatabase(SharedDatabase):
    def __init__(self, url: str, *, create: bool = True) -> None:
        self.address = address_of(url)
        schema = self.address.schema
        self._ledger_lock, self._vectors_lock = (
            content_hash("nuggetindex", schema, use) for use in ("ledger", "vectors")
        )
        self.pool = Pool(self.address)
        try:
            with self.pool.session(lambda session: session.raw.info) as (_, server):
                self.identity = f"{server.host}:{server.port}/{server.dbname}/{schema}"
            self._latest = _LATEST.setdefault(self.identity, _Latest())
            if create:
                self._prepare()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[Session]:
        begin = f"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {LATEST_CHANGE}"
        asked = time.monotonic()
        with self._transaction(begin) as (session, rows):
            if rows:
                self._latest.put(asked, rows[0][0])
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        # READ COMMITTED, since a snapshot would be taken before the wait for the lock.
        begin = f"BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock({self._ledger_lock})"
        try:
            with self._transaction(begin) as (session, _):
                yield session
        finally:
            self._latest.put(time.monotonic(), None)
            self._latest.written_at = time.monotonic()

    @property
    def written_at(self) -> float:
        return self._latest.written_at

    def position(self) -> int:
        if self.pool.held:
            return int(self.query(LATEST_CHANGE)[0][0])
        if (position := self._latest.get()) is None:
            asked = time.monotonic()
            position = int(self.query(LATEST_CHANGE)[0][0])
            self._latest.put(asked, position)
        return position

    def query(self, statement: str, parameters: Sequence[Any] = ()) -> list[Any]:
        with self.pool.session(lambda session: session.execute(statement, parameters)) as (_, rows):
            return rows

    def may_write(self) -> bool:
        return bool(self.query(_MAY_WRITE)[0][0])

    @contextmanager
    def vectors_turn(self) -> Iterator[bool]:
        attempt = f"SELECT pg_try_advisory_lock({self._vectors_lock})"
        with self.pool.session(lambda session: scalar(session, attempt)) as (session, acquired):
            try:
                yield acquired
            finally:
                try:
                    if acquired:
                        session.execute(f"SELECT pg_advisory_unlock({self._vectors_lock})")
                except psycopg.Error:
                    session.raw.close()  # which frees the lock as well

    def exists(self) -> bool:
        return _MARKER in self.relations()

    def relations(self) -> set[str]:
        """The names of the schema's tables and indexes."""
        return {name for (name,) in self.query(_RELATIONS, [self.address.schema])}

    def close(self) -> None:
        self.pool.close()

    def _prepare(self) -> None:
        schema, shown = self.address.schema, self.address.shown
        if not self.exists():
            self._create()
        [(role, may_enter)] = self.query("SELECT current_user::text, has_schema_privilege(?, 'USAGE')", [schema])
        if not may_enter:
            raise StorageError(f"Cannot use {shown}: permission denied for its schema. {rights_needed(schema, role)}")
        [(version,)] = self.query(f"SELECT version FROM {_MARKER}")
        if version > FORMAT_VERSION:
            raise StorageError(
                f"The index at {shown} has format {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade nuggetindex-retriever to open it."
            )

    def _create(self) -> None:
        schema, shown, tables = self.address.schema, self.address.shown, TABLES
        for theirs, ours in _DIALECT.items():
            tables = tables.replace(theirs, ours)
        with self.writing() as session:
            if self.exists():
                return  # another process was first
            if self.relations():
                raise StorageError(f"{shown} holds other tables and is not a nugget index. Give a new ?schema=NAME.")
            try:
                if not scalar(session, "SELECT 1 FROM pg_namespace WHERE nspname = ?", schema):
                    session.script(f'CREATE SCHEMA "{schema}"')
                session.script(f'CREATE TABLE "{schema}".{_MARKER} AS SELECT {FORMAT_VERSION} AS version; {tables}')
            except (psycopg.errors.InsufficientPrivilege, psycopg.errors.InvalidSchemaName):
                raise StorageError(
                    f"There is no index at {shown}, and this role may not make one. Check the schema's name, or have "
                    f'an administrator run: CREATE SCHEMA {schema} AUTHORIZATION "{session.raw.info.user}"'
                ) from None

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[tuple[Session, list[Any]]]:
        """Also gives the rows that `begin` selects, or none within a transaction that was already open."""
        if (held := self.pool.held) and held.in_transaction:
            with self.pool.session(lambda _: None):
                yield held, []
            return
        with self.pool.session(lambda session: session.script(begin)) as (session, rows):
            try:
                yield session, rows
                if session.raw.info.transaction_status == TransactionStatus.INERROR:  # COMMIT would not say so
                    raise StorageError(f"A statement failed at {self.address.shown}. Nothing was changed. Try again.")
                session.raw.commit()
            finally:
                with suppress(psycopg.Error):
                    session.raw.rollback()
