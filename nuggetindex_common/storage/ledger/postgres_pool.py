"""Pooled connections to PostgreSQL. A thread keeps one for all its nested calls, so the pool cannot deadlock."""

import os
import threading
import time
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import count
from typing import Any, TypeVar

import psycopg
from psycopg.pq import TransactionStatus
from psycopg_pool import ConnectionPool, PoolClosed, PoolTimeout

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.storage.ledger.postgres_errors import cannot_connect, explained
from nuggetindex_common.storage.ledger.postgres_url import Address

T = TypeVar("T")

RECONNECT_SECONDS = 20.0
MOST_CONNECTIONS = 8
_BUSY_SECONDS = 600

_SESSION = f"""
SET lock_timeout = '{_BUSY_SECONDS}s';
-- Every query here has an index, and a plan made while a table was small would outlive a bulk load.
SET enable_seqscan = off; SET jit = off;
-- The server frees the locks of a host that has vanished.
SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
SET hnsw.ef_search = 100; SET hnsw.iterative_scan = relaxed_order
"""


class Session:
    """A `Connection` on psycopg."""

    def __init__(self, raw: psycopg.Connection[Any]) -> None:
        self.raw = raw

    @property
    def in_transaction(self) -> bool:
        return self.raw.info.transaction_status != TransactionStatus.IDLE

    def execute(self, statement: str, parameters: Sequence[Any] = (), /) -> list[Any]:
        cursor = self.raw.execute(_numbered(statement), _storable(parameters), binary=True)
        return cursor.fetchall() if cursor.description else []

    def executemany(self, statement: str, rows: Iterable[Sequence[Any]], /) -> None:
        if storable := list(map(_storable, rows)):
            self.raw.cursor().executemany(_numbered(statement), storable)

    def script(self, statements: str) -> list[Any]:
        """Several statements in one round trip. Returns the rows of the last."""
        cursor = self.raw.execute(statements.encode(), prepare=False)
        while cursor.nextset():
            pass
        return cursor.fetchall() if cursor.description else []


class Pool:
    def __init__(self, address: Address) -> None:
        self.address = address
        self._closed = False
        self._connect_once()  # a pool only reports that it timed out, and not why
        self._open()

    @property
    def held(self) -> Session | None:
        """The connection that this thread is using."""
        if self._process != os.getpid():  # a forked child has its parent's sockets, and none of its threads
            self._open()
        return getattr(self._thread, "session", None)

    @contextmanager
    def session(self, first: Callable[[Session], T]) -> Iterator[tuple[Session, T]]:
        """A connection, and the result of a first step, which is repeated on a new connection if that one is dead."""
        if held := self.held:
            with self._explaining(held):
                yield held, first(held)
            return
        session, result = self._started(first)
        self._thread.session = session
        try:
            with self._explaining(session):
                yield session, result
        finally:
            self._thread.session = None
            self._give_back(session)

    def close(self) -> None:
        self._closed = True
        self._finalize()

    def _open(self) -> None:
        self._process, self._thread = os.getpid(), threading.local()
        self._pool: ConnectionPool[psycopg.Connection[Any]] = ConnectionPool(
            kwargs={**self.address.parameters, "autocommit": True, "cursor_factory": psycopg.RawCursor},
            configure=partial(_configure, self.address.schema),
            min_size=1,
            max_size=MOST_CONNECTIONS,
            num_workers=1,
            reconnect_timeout=1,  # its pauses double, so each waiting call starts it afresh
            open=True,
        )
        self._finalize = weakref.finalize(self, _close, self._pool, self._process)

    def _started(self, first: Callable[[Session], T]) -> tuple[Session, T]:
        deadline = time.monotonic() + RECONNECT_SECONDS
        while True:
            session = Session(self._take(deadline))
            try:
                return session, first(session)
            except BaseException as error:
                failure = explained(self.address, session.raw, error) if isinstance(error, psycopg.Error) else error
                is_dead = session.raw.closed and failure is not error
                self._give_back(session)
                if not is_dead or time.monotonic() > deadline:
                    raise failure from None

    def _take(self, deadline: float) -> psycopg.Connection[Any]:
        while not self._closed:
            try:
                return self._pool.getconn(timeout=min(0.5, RECONNECT_SECONDS))
            except PoolClosed:
                break
            except PoolTimeout:
                if time.monotonic() > deadline + _BUSY_SECONDS:
                    raise StorageError(
                        f"All {MOST_CONNECTIONS} connections to {self.address.shown} have been busy for "
                        f"{_BUSY_SECONDS} seconds. Try again when the other threads have finished."
                    ) from None
            if time.monotonic() > deadline:
                self._connect_once()  # if this works, the pool is only busy
        raise StorageError("The index is closed. Open it again with NuggetIndex(location).")

    def _give_back(self, session: Session) -> None:
        if session.in_transaction:  # interrupted, and in no state to trust
            session.raw.close()
        self._pool.putconn(session.raw)

    def _connect_once(self) -> None:
        try:
            psycopg.connect(**self.address.parameters).close()
        except psycopg.Error as error:
            raise cannot_connect(self.address, error) from None

    @contextmanager
    def _explaining(self, session: Session) -> Iterator[None]:
        try:
            yield
        except psycopg.Error as error:
            raise explained(self.address, session.raw, error) from None


def _configure(schema: str, connection: psycopg.Connection[Any]) -> None:
    Session(connection).script(f'SET search_path = "{schema}"; {_SESSION}')


def _close(pool: ConnectionPool[psycopg.Connection[Any]], owner: int) -> None:
    if os.getpid() == owner:
        pool.close()


@lru_cache(maxsize=256)
def _numbered(statement: str) -> bytes:
    first, *rest = statement.split("?")
    return "".join([first, *(f"${number}{piece}" for number, piece in zip(count(1), rest))]).encode()


def _storable(values: Sequence[Any]) -> list[Any]:
    """PostgreSQL's text cannot hold a NUL. Documents replace it in their ids in the same way."""
    return [value.replace("\x00", "\ufffd") if isinstance(value, str) else value for value in values]
