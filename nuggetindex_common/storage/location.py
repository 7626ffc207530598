"""From the location that a user names to the stores that are there."""

import os
import re
import shutil
import tempfile
import weakref
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, cast

from nuggetindex_common.model.errors import InputError, StorageError
from nuggetindex_common.storage.dense import DenseIndex
from nuggetindex_common.storage.ledger.database import Database, SharedDatabase
from nuggetindex_common.storage.ledger.sqlite import SqliteDatabase

if TYPE_CHECKING:
    from nuggetindex_common.storage.dense.pgvector import PgvectorIndex
    from nuggetindex_common.storage.ledger.postgres import PostgresDatabase

Location = str | os.PathLike[str] | None

LEDGER_FILE = "ledger.sqlite"

_POSTGRES = re.compile(r"postgres(?:ql)?(?:\+\w+)?://", re.IGNORECASE)
_MISTYPED = re.compile(r"\s*(?:jdbc:)?postgres(?:ql)?(?:\+\w+)?:|(?:.*\s)?(?:host|dbname|password)\s*=", re.IGNORECASE)
_PASSWORD = re.compile(r"(?:(?<=:/)|(?<=://))([^:/]*):.*(?=@)|(password\s*=).*", re.DOTALL)


@dataclass
class Stores:
    database: Database
    folder: Path  # for the Tantivy index and the write lock
    is_temporary: bool = False  # the folder

    def __post_init__(self) -> None:
        self._remove = weakref.finalize(self, _remove, self.folder, os.getpid()) if self.is_temporary else None

    def open_dense(self, server: str | None = None, ledger_id: str = "") -> DenseIndex:
        """The index's collection on a Chroma server, or else the store that comes with the ledger."""
        if server is None and isinstance(self.database, SharedDatabase):
            return self._pgvector()
        from nuggetindex_common.storage.dense.chroma import ChromaIndex

        if server is None:
            return ChromaIndex.embedded(self.folder / "chroma")
        return ChromaIndex.server(server, f"nuggets-{ledger_id}")

    def prepare_dense(self) -> None:
        """Fail now if the store that comes with the ledger cannot be had."""
        if isinstance(self.database, SharedDatabase):
            self._pgvector().prepare()

    def close(self) -> None:
        self.database.close()
        if self._remove:
            self._remove()

    def _pgvector(self) -> "PgvectorIndex":
        from nuggetindex_common.storage.dense.pgvector import PgvectorIndex

        return PgvectorIndex(cast("PostgresDatabase", self.database))


def open_stores(location: Location) -> Stores:
    if location is None:
        folder = _temporary_folder()
    elif not isinstance(location, str | os.PathLike) or not os.fspath(location):
        given = "An empty string" if location == "" else f"A {type(location).__name__}"
        raise InputError(f"{given} is not a location. Give a folder, a postgresql:// URL, or None.")
    elif _POSTGRES.match(os.fspath(location)):
        return _shared_stores(os.fspath(location))
    else:
        folder = _index_folder(os.fspath(location))
    return Stores(SqliteDatabase(folder / LEDGER_FILE), folder, is_temporary=location is None)


def exists(location: str) -> bool:
    """Whether opening this location would find an index rather than make one."""
    if _POSTGRES.match(location):
        with closing(_postgres(location, create=False)) as database:
            return database.exists()
    _check_is_folder(location)
    return (Path(location).expanduser() / LEDGER_FILE).is_file()


def shown(location: str) -> str:
    """For a message: without any password."""
    return _PASSWORD.sub(lambda found: f"{found[2]}***" if found[2] else found[1], location)


def _shared_stores(url: str) -> Stores:
    from nuggetindex_common.storage.copies import folder_of_copy

    database = _postgres(url, create=True)
    try:
        folder = folder_of_copy(database.identity)
        return Stores(database, folder or _temporary_folder(), is_temporary=folder is None)
    except BaseException:
        database.close()
        raise


def _postgres(url: str, *, create: bool) -> "PostgresDatabase":
    try:
        from nuggetindex_common.storage.ledger.postgres import PostgresDatabase
    except ImportError as error:
        raise StorageError(
            f"PostgreSQL needs psycopg ({error}). Install it with: pip install 'nuggetindex-retriever[postgres]'"
        ) from None
    return PostgresDatabase(url, create=create)


def _temporary_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix="nuggets-"))


def _check_is_folder(location: str) -> None:
    """A mistyped URL must not become a folder with a password in its name."""
    if _MISTYPED.match(location):
        raise InputError(
            "Give PostgreSQL as a string that starts with postgresql://, as in postgresql://HOST/DATABASE."
        )
    if "://" in location:
        raise InputError(
            f"Cannot keep an index at a {location.split('://')[0]}:// address. Give a folder or a postgresql:// URL. "
            "A Chroma server's address goes in `vectors=` (--vectors)."
        )


def _index_folder(location: str) -> Path:
    _check_is_folder(location)
    folder = Path(location).expanduser().absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        visible = [entry.name for entry in folder.iterdir() if not entry.name.startswith((".", "lost+found"))]
    except (OSError, ValueError) as error:
        raise StorageError(f"Cannot use {folder} as an index: {error}. Give a folder that you may write to.") from None
    if visible and LEDGER_FILE not in visible:
        raise StorageError(f"{folder} holds other files and is not a nugget index. Give a new or empty folder.")
    return folder


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked child must not take its parent's index with it
        shutil.rmtree(folder, ignore_errors=True)
