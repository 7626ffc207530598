"""Bring an index up to date with what a file holds now, without losing what it held before."""

import json
import time
from dataclasses import replace
from hashlib import blake2b
from typing import TYPE_CHECKING

from nuggetindex_common.model.document import Document
from nuggetindex_common.model.report import IngestError
from nuggetindex_common.model.time import EARLIEST, now, to_datetime, to_seconds
from nuggetindex_common.sources.files import Revision
from nuggetindex_common.sources.memory import Memory, Seen, Source
from nuggetindex_common.sources.publishers import Publishers
from nuggetindex_common.sources.report import FileResult, FilesReport

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex

_BATCH_CHARS = 2_000_000
_GIVEN_ON_PURPOSE = ("option", "records")  # such a date may fill in the past; a file's own date cannot


class Updater:
    """Collects changes, and writes them in batches. A file is remembered only after its documents are stored."""

    def __init__(self, index: "NuggetIndex", report: FilesReport) -> None:
        self.index, self.report = index, report
        self.memory = Memory(index._ledger)
        self.publishers = Publishers(index._ledger)
        self.present: set[str] = set()  # the sources met in this run, or in this commit
        self._waiting: list[tuple[str, Seen | None, FileResult, list[Document]]] = []
        self._retractions: list[tuple[str, int]] = []
        self._waiting_ids: set[str] = set()
        self._size = 0
        self._started = now()

    @property
    def is_full(self) -> bool:
        return self._size > _BATCH_CHARS

    def holds(self, source: str) -> bool:
        return source in self._waiting_ids or self.index._ledger.has_source(source)

    def update(self, key: str, seen: Seen, revisions: list[Revision], result: FileResult, at: int | None) -> list[str]:
        """`at` is the date of the commit, if any. Returns the sources that the file held and no longer does."""
        by_source: dict[str, list[Revision]] = {}
        for revision in revisions:
            by_source.setdefault(revision.documents[0].id, []).append(revision)
        documents = []
        for name, found in by_source.items():
            if name not in seen.sources or not self.holds(name):
                seen.sources[name] = Source(EARLIEST)
            source = seen.sources[name]
            scopes = sorted({document.scope for revision in found for document in revision.documents})
            if not set(source.scopes).issubset(scopes):
                self._leave_scopes(name, source, at)
            source.scopes = scopes
            documents += _plan(source, found, result, at)
        left = [name for name in seen.live if name not in by_source]
        if not documents and not left:
            result.outcome = "unchanged"
        self.present.update(by_source)
        self._waiting.append((key, self.memory.get(key), result, documents))
        self._waiting_ids.update(document.id for document in documents)
        self._size += sum(len(document.text) + 100 for document in documents)
        self.memory.put(key, seen)
        return left

    def retract(self, key: str, seen: Seen, names: list[str], at: int | None) -> None:
        for name in names:
            if name in self.present:  # a record that moved to another file
                del seen.sources[name]
                continue
            source = seen.sources[name]
            source.latest, source.retracted = max(now(), source.latest) if at is None else at, True
            self._retractions.append((name, source.latest))
        if names:
            seen.fingerprint = None
            self.memory.put(key, seen)

    def _leave_scopes(self, name: str, source: Source, at: int | None) -> None:
        """One id in two scopes is two documents, so a record that changes its scope would stay in the old one."""
        if name in self._waiting_ids:
            self.flush()
        source.latest, source.retracted = max(self._started, source.latest) if at is None else at, True
        self.index.retract(name, at=to_datetime(source.latest))

    def flush(self) -> None:
        if documents := [document for *_, documents in self._waiting for document in documents]:
            try:
                done = self.index.add(documents)
            except IngestError as error:
                done = error.report
            for name, value in vars(done).items():
                setattr(self.report.changes, name, getattr(self.report.changes, name) + value)
            failed = dict(done.failed)
            for key, before, result, documents in reversed(self._waiting):
                if reasons := [failed[document.id] for document in documents if document.id in failed]:
                    result.outcome, result.messages = "failed", reasons[:1]
                    self.memory.put(key, before or Seen((self.memory.get(key) or Seen(key)).id))
        for name, at in self._retractions:
            if self.index._ledger.has_source(name):
                self.index.retract(name, at=to_datetime(at))
        self.memory.save()
        self._waiting, self._retractions, self._waiting_ids, self._size = [], [], set(), 0


def _plan(source: Source, revisions: list[Revision], result: FileResult, at: int | None) -> list[Document]:
    """The documents to add for one source, dated so that its present text is the latest and none is overwritten."""
    is_new = source.latest == EARLIEST
    known = {entry[0]: entry for entry in source.revisions}
    previous = source.revisions[-1] if source.revisions else None
    dated = sorted(((_stated(revision), revision) for revision in revisions), key=lambda p: (p[0] is None, p[0]))
    source.revisions, documents = [], []
    for stated, revision in dated:
        is_last, on_purpose = revision is dated[-1][1], revision.date_from in _GIVEN_ON_PURPOSE
        text = _digest([(d.part, d.text, d.title) for d in revision.documents])
        labels = _digest([(d.scope, d.publisher, d.uri) for d in revision.documents])
        before = known.get(stated) if on_purpose else previous
        returns = source.retracted and is_last
        is_same_text = before is not None and before[2] == text and not returns and (at is None or before[1] <= at)
        if before and is_same_text:
            used = before[1]
            if before[3] == labels:
                source.revisions.append(before)
                continue
        elif stated is not None and (
            stated > source.latest or not is_last or (on_purpose and not before and not returns)
        ):
            used = stated
        else:
            used = _moment_of_change(source, returns) if at is None else max(at, returns * (source.latest + 1))
            if at is None and not is_new:
                result.date, result.date_from = to_datetime(used), "time of change"
        # An undated text stays undated: when it was first read says nothing of when it was written.
        date = None if stated is None and at is None and (is_new or is_same_text) else to_datetime(used)
        documents += [d if d.date == date else replace(d, date=date) for d in revision.documents]
        source.revisions.append([stated, used, text, labels])
        source.latest = max(source.latest, used)
    source.retracted = False
    return documents


def _moment_of_change(source: Source, returns: bool) -> int:
    if returns and source.latest == now():
        time.sleep(1)  # only a later revision undoes a retraction, and dates are whole seconds
    return max(now(), source.latest + returns)


def _stated(revision: Revision) -> int | None:
    date = revision.documents[0].date
    return to_seconds(date) if date else None


def _digest(value: object) -> str:
    return blake2b(json.dumps(value).encode(), digest_size=10).hexdigest()
