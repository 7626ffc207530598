"""Opening and writing the Tantivy index."""

import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import orjson
import tantivy

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.model.record import Record
from nuggetindex_common.storage.sparse.fields import (
    ANALYZER,
    ANALYZER_NAME,
    LAYOUT,
    MARKER,
    SCHEMA,
    number_of,
    prepared,
    topic_number,
)
from nuggetindex_common.storage.sparse.segments import is_intact, remove_unused
from nuggetindex_common.storage.sparse.snapshot import Snapshot
from nuggetindex_common.storage.sparse.traits import pack

_WRITER_HEAP = 200_000_000


class SparseRow(NamedTuple):
    record: Record
    context: str  # words that find it beside its own: its title, its headings and its subject's other names
    tags: str
    start: int
    end: int


class SparseWriter:
    def __init__(self, writer: tantivy.IndexWriter) -> None:
        self._writer = writer

    def remove(self, keys: Sequence[int]) -> None:
        for key in keys:
            self._writer.delete_documents_by_term("key", key)

    def remove_all(self) -> None:
        self._writer.delete_all_documents()

    def add(self, rows: Sequence[SparseRow]) -> None:
        for record, context, tags, start, end in rows:
            document = tantivy.Document()
            document.add_text("body", prepared(f"{record.text} {context}"))
            document.add_text("scope", record.scope)
            document.add_text("tags", tags)
            document.add_integer("key", record.key)
            document.add_integer("number", number_of(record.id))
            document.add_integer("topic", topic_number(record.topic))
            document.add_integer("traits", pack(record))
            document.add_integer("start", start)
            document.add_integer("end", end)
            document.add_bytes("record", orjson.dumps(tuple(record)))
            self._writer.add_document(document)


class SparseIndex:
    """The caller lets one writer at a time open, write or reset it."""

    def __init__(self, folder: Path, ledger_id: str) -> None:
        self.folder = folder
        self._ledger_id = ledger_id
        self._index: tantivy.Index | None = None
        self.snapshot: Snapshot | None = None
        self._swapping = threading.Lock()  # or a slow reader could put its older snapshot over the writer's

    def reload(self) -> Snapshot | None:
        """The latest committed state, or None if the index is missing, damaged or not yet filled."""
        with self._swapping:
            try:
                if self._index is None:
                    if not is_intact(self.folder):
                        return None
                    self._index = self._opened(tantivy.Index.open(str(self.folder)))
                self._index.reload()
                searcher = self._index.searcher()
                if not searcher.num_docs:  # not even its position: a search must not take this for an empty index
                    return None
                self.snapshot = Snapshot(searcher, self._ledger_id)
            except BaseException as error:
                if not is_engine_failure(error):
                    raise
                self._index = None
                return None
            return self.snapshot

    def reset(self) -> None:
        """Start again from an empty folder. Searches keep the snapshot they have until the next write."""
        with self._swapping, self._failures():
            self._index = None
            shutil.rmtree(self.folder, ignore_errors=True)
            if not self.folder.is_dir():
                self.folder.unlink(missing_ok=True)
            self.folder.mkdir(parents=True, exist_ok=True)
            self._index = self._opened(tantivy.Index(SCHEMA, str(self.folder)))

    @contextmanager
    def writing(self, position: int) -> Iterator[SparseWriter]:
        """Commit the changes together with the ledger position that they reach, or nothing."""
        assert self._index is not None
        with self._failures():
            remove_unused(self.folder)
            writer = self._index.writer(_WRITER_HEAP, num_threads=1)
            try:
                yield SparseWriter(writer)
                # Tantivy has no commit payload, so the position is a document of its own.
                writer.delete_documents_by_term("tags", MARKER)
                marker = tantivy.Document(tags=MARKER)
                marker.add_bytes("record", orjson.dumps([LAYOUT, self._ledger_id, position]))
                writer.add_document(marker)
                writer.commit()
            except BaseException:
                with suppress(ValueError):
                    writer.rollback()
                raise
            finally:
                with suppress(ValueError):
                    writer.wait_merging_threads()
        self.reload()

    def remove_unused_files(self) -> None:
        with self._failures():
            remove_unused(self.folder)

    def close(self) -> None:
        self._index = self.snapshot = None

    @staticmethod
    def _opened(index: tantivy.Index) -> tantivy.Index:
        index.register_tokenizer(ANALYZER_NAME, ANALYZER)
        index.config_reader(reload_policy="manual")
        return index

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            if not is_engine_failure(error):
                raise
            # Only damage is given as the cause, since callers then start again, which a full disk would not allow.
            raise StorageError(
                f"Cannot write the search index in {self.folder}: {error}. The ledger has lost nothing. "
                "Check the disk's free space and your right to write there; the index catches up when next used."
            ) from (None if is_intact(self.folder) else error)


def is_engine_failure(error: BaseException) -> bool:
    """Tantivy reports damage as ValueError, and sometimes as a Rust panic, which is not an Exception."""
    return isinstance(error, ValueError | OSError) or type(error).__name__ == "PanicException"
