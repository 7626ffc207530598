"""Taking documents and facts into the ledger, and taking them out again."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from nuggetindex_common.construction.assertions import assertions_of
from nuggetindex_common.construction.extract.choice import RULES, name_of_extractor
from nuggetindex_common.construction.extract.protocol import Extractor, Job
from nuggetindex_common.construction.facts import entry_of_fact
from nuggetindex_common.construction.revisions import (
    document_of,
    identified,
    lineage_of,
    place_undated,
    retraction_of,
    source_of,
)
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.indexing.settings import read_settings
from nuggetindex_common.indexing.tally import tally
from nuggetindex_common.model.claim import UNDATED, Entry, Origin, Source
from nuggetindex_common.model.document import Document, Fact
from nuggetindex_common.model.errors import InputError, NuggetIndexError
from nuggetindex_common.model.report import AddReport, IngestError
from nuggetindex_common.model.time import now
from nuggetindex_common.storage.ledger.database import reconnecting
from nuggetindex_common.storage.ledger.extractions import Extractions
from nuggetindex_common.storage.ledger.transaction import Transaction

Item = TypeVar("Item", Document, Fact)

EMPTY, UNCHANGED = "empty text", "already in the index"
_OVERWRITTEN = "a later document in the same call has its id, date and part; give chunks different values of `part`"

EXTRACTOR_NOTE = "extractor"
"""Names the extractor that built the index. It reads "rules" only while no other has added a document."""

_log = logging.getLogger("nuggetindex")

_BATCH_CHARS = 2_000_000
_BATCH_ITEMS = 5_000


@dataclass
class _Basis:
    """What some entries were made on. It is read with no lock held, so another writer may change it."""

    vocabulary: Vocabulary | None = None
    extractor: Extractor | None = None
    moment: int = 0
    revisions: dict[int, set[int]] = field(default_factory=dict)  # by lineage, the parts that undated text met
    revived: list[int] = field(default_factory=list)  # the lineages that were retracted at this very moment


class Ingest:
    def __init__(self, projection: Projection, extractor: Extractor) -> None:
        self.extractor = extractor
        self._projection = projection
        self._ledger = projection.ledger
        self._has_warned = False

    def add(self, documents: Iterable[Document], origin: Origin = Origin.TEXT) -> AddReport:
        self._projection.current()
        job = Job(self._vocabulary, cache=Extractions(self._ledger.database))
        for batch in _batches(documents, Document):
            self._add_batch(batch, origin, job)
        if failed := job.report.failed:
            raise IngestError(f"Could not add {first_failure(failed)} The other documents are kept.", job.report)
        return job.report

    def add_facts(self, facts: Iterable[Fact | Sequence[str]]) -> AddReport:
        self._projection.current()
        report = AddReport()
        for batch in _batches(_as_facts(facts), Fact):
            self._add_fact_batch(batch, report)
        return report

    def retract(self, source_id: str, at: int) -> None:
        lineages = {source.lineage: source for source in self._ledger.sources(source_id)}
        if not lineages:
            raise InputError(f"The index has no source with the id {source_id!r}. Give the id it was added with.")
        self._write([retraction_of(source, at) for source in lineages.values()], AddReport(), _Basis())

    def delete(self, source_id: str) -> bool:
        erased = 0

        def erase() -> None:
            nonlocal erased
            with self._ledger.writing() as transaction:
                erased += transaction.erase(source_id)

        with self._projection.lock.held():
            reconnecting(erase)
            self._ledger.forget_cached()
            self._projection.catch_up()
        return erased > 0

    @property
    def _vocabulary(self) -> Vocabulary:
        return self._projection.settings.vocabulary

    def _add_batch(self, batch: list[Document], origin: Origin, job: Job) -> None:
        report = job.report
        skipped, failed = len(report.skipped), len(report.failed)
        while True:
            job.vocabulary, extractor = self._vocabulary, self.extractor
            basis = _Basis(job.vocabulary, extractor, now())
            placed, carried_over = self._placed(batch, origin, report, basis)
            entries = self._extracted(placed, extractor, job)
            kept = {entry.source.lineage for entry in entries}
            carried_over = [entry for entry in carried_over if entry.source.lineage in kept]
            basis.revived = [lineage for lineage in basis.revived if lineage in kept]
            if self._write([*entries, *carried_over], report, basis):
                report.documents += len(entries)
                return
            del report.skipped[skipped:], report.failed[failed:]

    def _add_fact_batch(self, batch: list[Fact], report: AddReport) -> None:
        skipped = len(report.skipped)
        while True:
            vocabulary = self._vocabulary
            entries = [entry_of_fact(fact, vocabulary) for fact in batch]
            fresh = self._unseen([entry.source for entry in entries], report)
            new = [entry for entry, is_fresh in zip(entries, fresh, strict=True) if is_fresh]
            if self._write(new, report, _Basis(vocabulary)):
                report.documents += len(new)
                return
            del report.skipped[skipped:]

    def _placed(
        self, batch: list[Document], origin: Origin, report: AddReport, basis: _Basis
    ) -> tuple[list[tuple[Document, Source]], list[Entry]]:
        """The new documents, each in its revision, and the old parts that those keep."""
        report.skipped += [(document.id, EMPTY) for document in batch if not document.text.strip()]
        batch = [document for document in batch if document.text.strip()]
        undated: dict[int, list[Document]] = defaultdict(list)
        for document in batch:
            if document.date is None:
                undated[lineage_of(document)].append(document)

        dates, carried_over, moment = {}, [], basis.moment
        for lineage, parts in undated.items():
            current = self._ledger.revision(lineage, moment)
            basis.revisions[lineage] = {stored.id for stored in current}
            dates[lineage], kept = place_undated(parts, current, moment)
            if any(stored.origin == Origin.RETRACTION and stored.date == moment for stored in current):
                basis.revived.append(lineage)
            for entry in filter(None, (self._ledger.entry(stored.id) for stored in kept)):
                carried_over.append(entry._replace(source=identified(entry.source._replace(date=moment), entry.text)))

        sources = [source_of(doc, None if doc.date else dates[lineage_of(doc)], origin) for doc in batch]
        fresh = self._unseen(sources, report, again=set(basis.revived))
        placed = [
            (document if document.date or source.date == UNDATED else document_of(source, document.text), source)
            for document, source, is_fresh in zip(batch, sources, fresh, strict=True)
            if is_fresh
        ]
        return placed, carried_over

    def _unseen(self, sources: list[Source], report: AddReport, again: set[int] | None = None) -> list[bool]:
        ids = [source.id for source in sources if source.lineage not in (again or ())]
        seen = reconnecting(partial(self._ledger.stored, ids))
        last = {(source.lineage, source.date, source.part): source for source in sources}
        fresh = []
        for source in sources:
            is_overwritten = last[source.lineage, source.date, source.part].id != source.id
            fresh.append(source.id not in seen and not is_overwritten)
            seen.add(source.id)
            if not fresh[-1]:
                report.skipped.append((source.source_id, _OVERWRITTEN if is_overwritten else UNCHANGED))
        return fresh

    def _extracted(self, placed: list[tuple[Document, Source]], extractor: Extractor, job: Job) -> list[Entry]:
        entries, failed = [], set()
        if placed and self._projection.dense:
            self._projection.dense.check_embedder()  # before anything is paid for
        results = extractor.extract([document for document, _ in placed], job) if placed else []
        for (document, source), statements in zip(placed, results, strict=True):
            if isinstance(statements, NuggetIndexError):
                job.report.failed.append((document.id, str(statements)))
                failed.add((source.lineage, source.date))
            else:
                entries.append(Entry(source, document.text, assertions_of(document, statements, job.vocabulary)))
        # A revision with a part missing would end the facts of that part.
        return [entry for entry in entries if (entry.source.lineage, entry.source.date) not in failed]

    def _write(self, entries: list[Entry], report: AddReport, basis: _Basis) -> bool:
        """False, with nothing written, if the entries have to be made again."""
        if not entries:
            return True
        if self._projection.dense:
            self._projection.dense.check_embedder()
        with self._projection.lock.held():
            if not self._ledger.shared:  # there, other hosts' changes would come between anyway
                self._projection.catch_up()
            keys = reconnecting(partial(self._put, entries, basis))
            self._projection.catch_up(partial(tally, report), own_keys=(keys or ()) if self._ledger.shared else None)
        return keys is not None

    def _put(self, entries: list[Entry], basis: _Basis) -> list[int] | None:
        """The keys that this changed. To repeat it changes nothing."""
        with self._ledger.writing() as transaction:
            if not self._still_holds(basis):
                return None
            for lineage in basis.revived:
                transaction.lift_retraction(lineage, basis.moment)
            transaction.put(entries)
            if basis.extractor is not None:
                self._note_extractor(name_of_extractor(basis.extractor), transaction)
        return list(transaction.keys)

    def _still_holds(self, basis: _Basis) -> bool:
        """Not after a reindex, nor once another writer has revised a document that undated text was placed in."""
        vocabulary = (read_settings(self._ledger) or self._projection.settings).vocabulary
        if basis.vocabulary and basis.vocabulary is not vocabulary and basis.vocabulary.schema != vocabulary.schema:
            return False
        if basis.extractor is not None and basis.extractor is not self.extractor:
            return False
        return all(
            {stored.id for stored in self._ledger.revision(lineage, basis.moment)} == parts
            for lineage, parts in basis.revisions.items()
        )

    def _note_extractor(self, name: str, transaction: Transaction) -> None:
        built_with = self._ledger.get_note(EXTRACTOR_NOTE) or RULES
        if name not in (built_with, RULES):
            transaction.put_note(EXTRACTOR_NOTE, name)
        elif name != built_with and not self._has_warned:
            self._has_warned = True
            _log.warning("This index was built with the extractor %s, but the rules read these documents.", built_with)


def first_failure(failed: Sequence[tuple[str, str]]) -> str:
    source_id, cause = failed[0]
    others = f" and {len(failed) - 1} more" if len(failed) > 1 else ""
    return f"{source_id!r}{others}: {cause}"


def _as_facts(facts: Any) -> Iterator[Any]:
    if isinstance(facts, str | bytes | dict) or not isinstance(facts, Iterable | Fact):
        raise InputError(f"Expected a list of Facts or triples, and got a {type(facts).__name__}. Give a list.")
    for fact in [facts] if isinstance(facts, Fact) else facts:
        if isinstance(fact, dict):
            try:
                yield Fact(**fact)
            except TypeError as error:
                raise InputError(f"Cannot read the fact {fact!r}: {error}. Use the arguments of Fact.") from None
        else:
            yield Fact(*fact) if isinstance(fact, tuple | list) and len(fact) == 3 else fact


def _batches(items: Iterable[Item], expected: type[Item]) -> Iterator[list[Item]]:
    """Bounded batches, which never separate the consecutive parts of one revision."""
    name = expected.__name__
    if isinstance(items, str | bytes | dict) or not isinstance(items, Iterable | expected):
        raise InputError(f"Expected a list of {name}s, and got a {type(items).__name__}. Wrap it: [{name}(...)].")
    batch: list[Item] = []
    size, revision = 0, None
    for item in [items] if isinstance(items, expected) else items:
        if not isinstance(item, expected):
            raise InputError(f"Expected a nuggetindex_common.{name}, and got a {type(item).__name__}. Wrap it in one.")
        own = (item.id, item.date) if isinstance(item, Document) else object()
        if own != revision and (size >= _BATCH_CHARS or len(batch) >= _BATCH_ITEMS):
            yield batch
            batch, size = [], 0
        batch.append(item)
        size, revision = size + len(item.text or ""), own
    if batch:
        yield batch
