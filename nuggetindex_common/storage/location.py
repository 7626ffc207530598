"""From the location that a user names to the stores that are there."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from nuggetindex_common.model.errors import InputError, StorageError
from nuggetindex_common.storage.dense import DenseIndex
from nuggetindex_common.storage.ledger.database import Database
from nuggetindex_common.storage.ledger.sqlite import SqliteDatabase

Location = str | os.PathLike[str] | None

LEDGER_FILE = "ledger.sqlite"


@dataclass
class Stores:
    database: Database
    folder: Path  # for the Tantivy index and the write lock
    open_dense: Callable[[], DenseIndex]
    is_temporary: bool = False

    def __post_init__(self) -> None:
        self._remove = weakref.finalize(self, _remove, self.folder, os.getpid()) if self.is_temporary else None

    def close(self) -> None:
        self.database.close()
        if self._remove:
            self._remove()


def open_stores(location: Location) -> Stores:
    if location is None:
        folder = Path(tempfile.mkdtemp(prefix="nuggets-"))
    elif isinstance(location, str | os.PathLike) and os.fspath(location):
        folder = _index_folder(os.fspath(location))
    else:
        raise InputError(f"{location!r} is not a location. Give a folder, a postgresql:// URL, or None.")

    def open_dense() -> DenseIndex:
        from nuggetindex_common.storage.dense.chroma import ChromaIndex

        return ChromaIndex.embedded(folder / "chroma")

    return Stores(SqliteDatabase(folder / LEDGER_FILE), folder, open_dense, is_temporary=location is None)


def exists(location: str) -> bool:
    """Whether opening this location would find an index rather than make one."""
    return "://" in location or (Path(location).expanduser() / LEDGER_FILE).is_file()


def _index_folder(location: str) -> Path:
    if "://" in location:
        raise InputError(f"Cannot keep an index at a {location.split('://')[0]}:// address. Give a folder.")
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
