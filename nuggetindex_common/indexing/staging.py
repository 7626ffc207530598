"""The stored documents extracted anew, held on disk until one transaction can swap them in."""

import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import orjson

from nuggetindex_common.construction.assertions import assertions_of
from nuggetindex_common.construction.extract.protocol import Extractor, Job
from nuggetindex_common.construction.facts import entry_of_fact, fact_of
from nuggetindex_common.construction.revisions import document_of
from nuggetindex_common.indexing.ingest import first_failure
from nuggetindex_common.indexing.repointing import Repointing
from nuggetindex_common.indexing.settings import Settings
from nuggetindex_common.model.claim import Assertion, Entry, Origin
from nuggetindex_common.model.errors import NuggetIndexError, StorageError
from nuggetindex_common.model.report import AddReport, IngestError
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.extractions import Extractions
from nuggetindex_common.storage.ledger.transaction import Transaction

_BATCH_CHARS = 1_000_000
_BATCH_ENTRIES = 2_000


class Staging:
    """Memory holds one batch of documents, and the place of each document's assertions in the file."""

    def __init__(self, ledger: Ledger, extractor: Extractor, folder: Path, report: AddReport) -> None:
        self.extractor = extractor
        self._ledger, self._report, self._folder = ledger, report, folder
        self._cache = Extractions(ledger.database)
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115 - nameless, so a kill leaves nothing behind
        self._places: dict[int, tuple[int, int]] = {}
        self._source_ids: set[str] = set()
        self._schema: dict[str, Any] | None = None
        self._filled_at: int | None = None

    def fill(self, settings: Settings, *, is_writing: bool = False) -> None:
        """Extract each stored document that is not staged yet."""
        position = self._ledger.position()
        if settings.schema != self._schema:
            self._places.clear()
        elif position == self._filled_at:
            return
        self._schema, self._filled_at = settings.schema, position
        # An LLM's threads could not write to the cache while this one has the ledger.
        job = Job(settings.vocabulary, self._report, None if is_writing else self._cache)
        for batch in _batches(entry for entry in _extractable(self._ledger) if entry.source.id not in self._places):
            self._stage(batch, job)
        if self._report.failed:
            raise self._failure()

    def swap_in(self, ledger: Ledger, transaction: Transaction, settings: Settings) -> None:
        """Only assertions change. Each document keeps its id, date and origin, and retractions stay where they are."""
        self.fill(settings, is_writing=True)  # what other hosts have added, which cannot add more now
        self._report.documents = 0
        decisions = Repointing(transaction.connection)
        for batch in _batches(_extractable(ledger)):
            changed = [
                (entry, new) for entry in batch if (new := self._assertions(entry, settings)) != entry.assertions
            ]
            for entry, new in changed:
                decisions.follow(entry, new)
            transaction.put([entry._replace(assertions=new) for entry, new in changed])
            transaction.keys.clear()  # the change is logged as touching everything
            self._report.documents += len(batch)
        decisions.save()

    def close(self) -> None:
        with suppress(OSError):  # a full disk has been reported already
            self._file.close()
        # A source that was deleted while the LLM read it must not live on in the cache.
        self._cache.forget(name for name in self._source_ids if not self._ledger.has_source(name))

    def _stage(self, batch: list[Entry], job: Job) -> None:
        for entry in batch:
            if entry.fact is not None:
                self._save(entry, entry_of_fact(fact_of(entry), job.vocabulary).assertions)
        texts = [entry for entry in batch if entry.fact is None]
        self._source_ids.update(entry.source.source_id for entry in texts)
        documents = [document_of(entry.source, entry.text) for entry in texts]
        results = self.extractor.extract(documents, job) if documents else []
        for entry, document, statements in zip(texts, documents, results, strict=True):
            if isinstance(statements, NuggetIndexError):
                self._report.failed.append((document.id, str(statements)))
            else:
                self._save(entry, assertions_of(document, statements, job.vocabulary))

    def _save(self, entry: Entry, assertions: list[Assertion]) -> None:
        packed = zlib.compress(orjson.dumps(list(map(tuple, assertions))), 1)
        try:
            self._places[entry.source.id] = self._file.seek(0, os.SEEK_END), self._file.write(packed)
            self._file.flush()
        except OSError as error:
            raise StorageError(
                f"Cannot write to {self._folder}: {error.strerror}. The index is unchanged. Free some disk space."
            ) from error

    def _failure(self) -> IngestError:
        cause = first_failure(self._report.failed)
        return IngestError(f"Could not reindex {cause} The index is unchanged.", self._report)

    def _assertions(self, entry: Entry, settings: Settings) -> list[Assertion]:
        if entry.source.id not in self._places:  # a document that changed no key, and so no position
            self._stage([entry], Job(settings.vocabulary, self._report))
        if entry.source.id not in self._places:
            raise self._failure()
        start, size = self._places[entry.source.id]
        self._file.seek(start)
        return [Assertion(*fields) for fields in orjson.loads(zlib.decompress(self._file.read(size)))]


def _extractable(ledger: Ledger) -> Iterator[Entry]:
    return (entry for entry in ledger.entries() if entry.source.origin != Origin.RETRACTION)


def _batches(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    batch: list[Entry] = []
    size = 0
    for entry in entries:
        batch.append(entry)
        size += len(entry.text)
        if size >= _BATCH_CHARS or len(batch) >= _BATCH_ENTRIES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
