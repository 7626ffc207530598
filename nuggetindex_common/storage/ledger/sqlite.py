"""The ledger's database in one SQLite file."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.storage.ledger.database import FORMAT_VERSION, TABLES, Connection, scalar

_APPLICATION_ID = 0x4E554747  # "NUGG"
_BUSY_SECONDS = 60


class SqliteDatabase:
    def __init__(self, file: Path) -> None:
        self.file = file
        self._idle: list[sqlite3.Connection] = []
        self._thread = threading.local()
        self._closed = False
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    def position(self) -> int:
        with self._connection() as connection:
            return scalar(connection, "SELECT max(position) FROM changes") or 0

    def damage(self) -> str | None:
        """The first fault in the file's pages and indexes, if there is one."""
        with self._connection() as connection:
            try:
                verdict: str = scalar(connection, "PRAGMA integrity_check(1)")
            except sqlite3.DatabaseError as error:
                if not error.sqlite_errorname.startswith("SQLITE_CORRUPT"):
                    raise
                return str(error)
        return None if verdict == "ok" else " ".join(verdict.split())

    def vacuum(self) -> None:
        """Write the file anew and empty its log, so that neither holds a deleted row."""
        with self._connection() as connection:
            connection.execute("VACUUM")
            if scalar(connection, "PRAGMA wal_checkpoint(TRUNCATE)"):
                raise StorageError(
                    f"Another process is still reading {self.file}, so deleted text remains in it. "
                    "Try again when that has finished."
                )

    def copy_to(self, file: Path) -> None:
        """The state after one transaction, without deleted rows. Writers do not wait for it."""
        with self._connection() as connection:
            try:
                connection.execute("VACUUM INTO ?", (str(file),))
                with closing(sqlite3.connect(file)) as copy:
                    copy.execute("PRAGMA journal_mode = WAL")
            except sqlite3.Error as error:
                raise StorageError(f"Cannot copy the ledger to {file}: {error}. {_advice(error)}") from error
        with file.open("rb+") as written:
            os.fsync(written.fileno())

    def close(self) -> None:
        self._closed = True
        while self._idle:
            self._idle.pop().close()

    def _prepare(self) -> None:
        was_in_use = (self.file.parent / "tantivy").exists()  # which is only made once the ledger has its tables
        with self._connection() as connection:
            if not scalar(connection, "SELECT count(*) FROM sqlite_master"):
                if was_in_use:
                    raise StorageError(
                        f"The ledger {self.file} is empty, though the index has been used. Restore a backup, or "
                        "remove the folder to start again."
                    )
                _use_write_ahead_log(connection)
                self._create()
            if scalar(connection, "PRAGMA application_id") != _APPLICATION_ID:
                raise StorageError(f"{self.file} is not the ledger of a nugget index. Choose another folder.")
            if (version := scalar(connection, "PRAGMA user_version")) > FORMAT_VERSION:
                raise StorageError(
                    f"The index in {self.file.parent} has format {version}, and this release reads up to "
                    f"{FORMAT_VERSION}. Upgrade nuggetindex-retriever to open it."
                )

    def _create(self) -> None:
        with self.writing() as connection:
            if scalar(connection, "SELECT count(*) FROM sqlite_master"):
                return  # another process was first
            for statement in TABLES.split(";"):
                connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with self._connection() as connection:
            if connection.in_transaction:
                yield connection
                return
            connection.execute(begin)
            try:
                yield connection
                connection.commit()
            finally:
                connection.rollback()

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        if held := getattr(self._thread, "connection", None):
            yield held
            return
        if self._closed:
            raise StorageError("The index is closed. Open it again with NuggetIndex(location).")
        connection = None
        try:
            connection = self._thread.connection = self._take()
            yield connection
        except sqlite3.Error as error:
            raise StorageError(f"Cannot use the ledger {self.file}: {error}. {_advice(error)}") from error
        finally:
            self._thread.connection = None
            if connection and self._closed:
                connection.close()
            elif connection:
                self._idle.append(connection)

    def _take(self) -> sqlite3.Connection:
        try:
            return self._idle.pop()
        except IndexError:
            connection = sqlite3.connect(self.file, _BUSY_SECONDS, isolation_level=None, check_same_thread=False)
            connection.execute("PRAGMA synchronous = FULL")  # an acknowledged write survives a power cut
            connection.execute("PRAGMA cache_size = -32000")
            return connection


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """SQLite does not wait for this one's lock, so of two processes that make an index at once, one would fail."""
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _advice(error: sqlite3.Error) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        return "Nothing was changed. Free some disk space and try again."
    if name.startswith("SQLITE_BUSY"):
        return "Another process is writing to it. Try again when that has finished."
    if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return "The file is damaged or is not a ledger. Restore a backup, or choose another folder."
    return "Check that the folder exists and that you may write to it."
