"""Adding, replacing and removing a framework's chunks as parts of documents."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from nuggetindex_common.construction.revisions import lineage_of
from nuggetindex_common.frameworks.catalog import Card, Catalog, Place
from nuggetindex_common.frameworks.displacement import displaced, is_only_touched
from nuggetindex_common.frameworks.parts import Parts
from nuggetindex_common.frameworks.reading import Chunk, MetadataKeys, Reader, Reading, fingerprint
from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.indexing.ingest import UNCHANGED
from nuggetindex_common.indexing.tally import tally
from nuggetindex_common.model.claim import Origin, Source
from nuggetindex_common.model.document import GLOBAL, Document
from nuggetindex_common.model.report import AddReport, IngestError
from nuggetindex_common.model.time import now, to_seconds
from nuggetindex_common.storage.ledger.transaction import Transaction

# What came within the last minute, or the last tenth of a deleted chunk's life, came in the run that deletes it.
_SAME_RUN_SECONDS, _SAME_RUN_SHARE = 60, 0.1


@dataclass
class _Revision:
    """The chunks of one call that share a source and a date."""

    readings: list[Reading]
    date: int | None  # None joins the revision in force
    fresh: set[str]  # the parts that it does not have yet
    is_touched: bool

    @property
    def source(self) -> tuple[str, str]:
        return self.readings[0].document.id, self.readings[0].document.scope


class ChunkStore:
    """`namespace` keeps the ids of one framework interface apart from another's."""

    def __init__(
        self, index: NuggetIndex, namespace: str, keys: MetadataKeys | None = None, scope: str = GLOBAL
    ) -> None:
        self._index, self._ledger = index, index._ledger
        self._reader = Reader(keys, scope)
        self._catalog = Catalog(self._ledger, namespace, scope)

    def add(self, chunks: Iterable[Chunk], *, whole: bool = False, ids_are_unique: bool = False) -> AddReport:
        """With `whole`, the call holds all of each source. With `ids_are_unique`, an id may move to another source."""
        readings = [self._named(self._reader.read(chunk)) for chunk in chunks]
        revisions = self._revisions(readings)
        report, error = self._ingest(revisions)
        failed = {source_id for source_id, _ in report.failed}
        with self._writing(report) as transaction:
            added = [reading for reading in readings if reading.document.id not in failed]
            outdated = self._file(transaction, added, keep_revisions=True)
            for revision in revisions:
                if revision.source[0] not in failed:
                    self._settle(transaction, revision, outdated.get(revision.source, set()), whole=whole)
            if ids_are_unique:
                written = {revision.source for revision in revisions}
                left = {source: parts for source, parts in outdated.items() if source not in written}
                self._remove(transaction, left, keep_history=True)
        if error:
            raise error
        return report

    def upsert(self, chunks: Iterable[Chunk], *, keep_history: bool) -> None:
        """Each chunk has an id of its own, and only that id replaces or removes it."""
        readings = []
        for handle, chunk in {chunk.handle: chunk for chunk in chunks}.items():
            reading = self._reader.read(chunk)
            name = handle if reading.is_anonymous and handle else reading.document.id
            document = replace(reading.document, id=name, part=fingerprint(reading.version, {"id": handle}))
            readings.append(replace(reading, document=document))
        revisions = self._revisions(readings)
        report, error = self._ingest(revisions)
        failed = {source_id for source_id, _ in report.failed}
        with self._writing() as transaction:
            for revision in revisions:
                if revision.source[0] not in failed:
                    self._log(transaction, revision)
            added = [reading for reading in readings if reading.document.id not in failed]
            outdated = self._file(transaction, added, keep_revisions=False)
            self._remove(transaction, outdated, keep_history=keep_history)
        if error:
            raise error

    def delete(self, handles: Iterable[str], *, keep_history: bool) -> list[str]:
        """Returns the ids that the index had."""
        with self._writing() as transaction:
            cards = {handle: card for handle in handles if (card := self._catalog.card(handle))}
            places = [place for card in cards.values() for place in card.places + card.former]
            self._remove(transaction, _by_source(places), keep_history=keep_history)
            for handle in cards:
                self._catalog.put_card(transaction, handle, None)
        return list(cards)

    def get(self, handles: Iterable[str]) -> Iterator[tuple[str, str, dict[str, Any]]]:
        """The id, text and metadata of each upserted chunk that is there."""
        stored: dict[str, dict[tuple[str, str], int]] = {}
        for handle in handles:
            card = self._catalog.card(handle)
            if card and card.blank:
                yield handle, *card.blank
            for source_id, scope, part in card.places if card else ():
                if source_id not in stored:
                    stored[source_id] = {(one.scope, one.part): one.id for one in self._ledger.sources(source_id)}
                if entry := self._ledger.entry(stored[source_id].get((scope, part), -1)):
                    yield handle, entry.text, entry.source.metadata

    def handles(self) -> list[str]:
        return self._catalog.handles()

    def has(self, chunk: Chunk) -> bool:
        """Whether the index holds this version under this id."""
        card = self._catalog.card(chunk.handle or "")
        if card is None or card.version != self._reader.read(chunk).version:
            return False
        return all(self._ledger.has_source(source_id) for source_id, _ in _by_source(card.places))

    def _named(self, reading: Reading) -> Reading:
        """A text with nothing but a random id is named by its content, and keeps that name when it is edited."""
        card = self._catalog.card(reading.handle) if reading.is_anonymous and reading.handle else None
        if card and card.places:
            return replace(reading, document=replace(reading.document, id=card.places[0][0]))
        return reading

    def _revisions(self, readings: Sequence[Reading]) -> list[_Revision]:
        groups: dict[tuple[int, int | None], list[Reading]] = defaultdict(list)
        for reading in readings:
            date = reading.document.date
            groups[lineage_of(reading.document), to_seconds(date) if date else None].append(reading)
        revisions = []
        for (lineage, stated), given in groups.items():
            first = given[0].document
            edited = self._catalog.log(first.id, first.scope).edited
            # Once parts have been withdrawn from a revision, it goes on under a later date.
            at = None if edited and edited[0] == stated and self._ledger.has_source(first.id) else stated
            stored = self._ledger.revision(lineage, now() if at is None else at)
            is_touched = bool(stored) and stored[0].date != at and at is not None and is_only_touched(given, stored)
            is_live = all(source.origin != Origin.RETRACTION for source in stored)
            known = {source.part for source in stored if is_live and at in (None, source.date)}
            fresh = {reading.document.part or "" for reading in given} - known
            revisions.append(_Revision(given, at, fresh, is_touched))
        return revisions

    def _ingest(self, revisions: Sequence[_Revision]) -> tuple[AddReport, IngestError | None]:
        """New parts go in before old ones go out, so that a failure loses nothing."""
        documents: list[Document] = []
        skipped = []
        for revision in revisions:
            for document in (reading.document for reading in revision.readings):
                if revision.is_touched:
                    skipped.append((document.id, UNCHANGED))
                else:
                    documents.append(replace(document, date=None) if revision.date is None else document)
        try:
            report, error = self._index.add(documents), None
        except IngestError as failure:
            report, error = failure.report, failure
        report.skipped += skipped
        return report, error

    def _file(
        self, transaction: Transaction, readings: Sequence[Reading], *, keep_revisions: bool
    ) -> dict[tuple[str, str], set[str]]:
        """Note what each id now stands for. Returns the parts that they stood for and no longer do."""
        by_handle: dict[str, list[Reading]] = defaultdict(list)
        for reading in readings:
            if reading.handle:
                by_handle[reading.handle].append(reading)
        outdated: list[Place] = []
        for handle, own in by_handle.items():
            documents = [reading.document for reading in own]
            places = [(each.id, each.scope, each.part or "") for each in documents if each.text.strip()]
            last = documents[-1]
            blank = None if places else (last.text, last.metadata)
            card = Card(own[-1].version, last.date.isoformat() if last.date else "", places, blank=blank)
            if (before := self._catalog.card(handle)) and before.version == card.version:
                card.places, card.former = list(dict.fromkeys(before.places + places)), before.former
            elif before:
                # Another date makes another revision, which leaves this one as it was.
                is_revised = keep_revisions and card.date not in ("", before.date)
                dropped = set(before.places).difference(places)
                outdated += [place for place in dropped if not (is_revised and place[:2] == (last.id, last.scope))]
                card.former = sorted({*before.former, *before.places}.difference(places))
            if card != before:
                self._catalog.put_card(transaction, handle, card)
        return _by_source(outdated)

    def _settle(self, transaction: Transaction, revision: _Revision, outdated: set[str], *, whole: bool) -> None:
        """Take out of a revision the parts that its new chunks replace."""
        if revision.is_touched:
            return
        self._log(transaction, revision)
        parts, moment = Parts(self._ledger, transaction, *revision.source), now()
        stored = parts.at(moment if revision.date is None else revision.date)
        stale = {source.part for source in stored} if whole else outdated
        stale = stale | displaced(self._reader, revision.readings, stored, revision.fresh)
        stale -= {reading.document.part for reading in revision.readings}
        if stale and revision.date is None:
            parts.withdraw(stale, moment, successors=revision.fresh)
        elif stale:
            parts.erase(lambda source: source.date == revision.date and source.part in stale)

    def _log(self, transaction: Transaction, revision: _Revision) -> None:
        if not revision.fresh:
            return
        log = self._catalog.log(*revision.source)
        if any(reading.handle for reading in revision.readings):
            log.arrivals.update(dict.fromkeys(revision.fresh, time.time()))
        if log.edited and revision.date is not None and revision.date > log.edited[0]:
            # What was left of the version before must not outlast this one.
            since, log.edited = max(log.edited[1], revision.date + 1), None
            parts = Parts(self._ledger, transaction, *revision.source)
            parts.erase(lambda source: since <= source.date <= now())
        self._catalog.put_log(transaction, *revision.source, log)

    def _remove(self, transaction: Transaction, gone: dict[tuple[str, str], set[str]], *, keep_history: bool) -> None:
        moment = now()
        for source, names in gone.items():
            parts, log = Parts(self._ledger, transaction, *source), self._catalog.log(*source)
            if keep_history and (current := [stored for stored in parts.at(moment) if stored.part in names]):
                parts.withdraw(names, moment, _successors(log.arrivals, {stored.part for stored in current}))
                log.edited = log.edited or (current[0].date, moment)
            parts.erase(partial(_is_among, names, moment if keep_history else None))
            log.arrivals = {part: arrival for part, arrival in log.arrivals.items() if part not in names}
            log.edited = log.edited if parts.all() else None
            self._catalog.put_log(transaction, *source, log)

    @contextmanager
    def _writing(self, report: AddReport | None = None) -> Iterator[Transaction]:
        projection = self._index._projection
        with projection.lock.held():
            projection.catch_up()
            with self._ledger.writing() as transaction:
                yield transaction
            self._ledger.forget_cached()
            projection.catch_up(None if report is None else partial(tally, report))


def _is_among(parts: set[str], after: int | None, source: Source) -> bool:
    return source.part in parts and (after is None or source.date > after)


def _successors(arrivals: dict[str, float], leaving: set[str]) -> set[str]:
    """An indexer adds an edited chunk and then deletes the old one, so a part that has only just come replaces it."""
    clock = time.time()
    left = max((arrivals[part] for part in leaving if part in arrivals), default=clock)
    since = clock - max(_SAME_RUN_SECONDS, _SAME_RUN_SHARE * (clock - left))
    return {part for part, came in arrivals.items() if came > max(left, since)}


def _by_source(places: Iterable[Place]) -> dict[tuple[str, str], set[str]]:
    grouped: dict[tuple[str, str], set[str]] = defaultdict(set)
    for source_id, scope, part in places:
        grouped[source_id, scope].add(part)
    return dict(grouped)
