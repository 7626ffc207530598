"""Copying an index that others may be searching and writing."""

import dataclasses
import os
import shutil
import uuid
from pathlib import Path

from nuggetindex_common.maintenance.opening import Opened, opened
from nuggetindex_common.maintenance.vectors import fill, lookup_in
from nuggetindex_common.model.errors import InputError, StorageError
from nuggetindex_common.storage.location import LEDGER_FILE


def backup(index: Opened, destination: Path) -> int:
    """Make a folder that opens as an index, whole or not at all. Returns how many of its nuggets lack a vector."""
    if index.sqlite is None:
        raise InputError(
            "This index is in PostgreSQL. Back it up with pg_dump, which is safe while it is in use, "
            "or write it to a file with `nuggets export`."
        )
    try:
        destination = _vacant(destination, index.stores.folder)
        draft = destination.with_name(f".backup-{uuid.uuid4().hex}")
        draft.mkdir(parents=True)
        try:
            shutil.copymode(index.stores.folder, draft)  # a private index has a private backup
            index.sqlite.copy_to(draft / LEDGER_FILE)
            lacking = _derive(index, draft)
            draft.replace(destination)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise StorageError(
            f"Cannot write a backup to {destination}: {error.strerror}. Check its free space and permissions."
        ) from error
    return lacking


def _vacant(destination: Path, source: Path) -> Path:
    folder = Path(os.path.realpath(destination.expanduser()))
    if folder.is_relative_to(source.resolve()):
        raise InputError(f"{destination} is inside the index. Give a folder outside it.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{destination} already holds something. Give a new or empty folder.")
    return folder


def _derive(index: Opened, folder: Path) -> int:
    """The copy's indexes follow the copy's ledger, and so agree with it whatever is written meanwhile."""
    with opened(str(folder)) as copy, copy.alone():
        settings = copy.settings
        # The copy keeps its own vectors. On a Chroma server, it would write to the original's collection.
        copy.ledger.put_note(*dataclasses.replace(settings, vectors=None).as_note())
        copy.projection.catch_up()
        if not settings.embedder:
            return 0
        with index.vectors() as source, copy.vectors() as target:
            lacking = fill(target, copy, lookup_in(source))
        if index.settings.embedder != settings.embedder:
            raise StorageError("The index was moved to another embedder during the backup. Run the backup again.")
    return lacking
