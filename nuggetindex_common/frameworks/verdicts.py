"""What the statements of passages from another retriever add up to. Nothing is written, and no model is loaded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

from nuggetindex_common.construction.assertions import assertions_of
from nuggetindex_common.construction.extract.protocol import Job
from nuggetindex_common.construction.extract.rules import RuleExtractor
from nuggetindex_common.construction.resolve import resolve
from nuggetindex_common.construction.revisions import source_of
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.model.claim import UNDATED, Assertion, Claim, Entry, Origin, Source
from nuggetindex_common.model.decision import Decisions
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.policy import Policy
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.time import LATEST
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.links import Links
from nuggetindex_common.storage.ledger.runs import LINK_SEPARATOR, sightings


class Verdict(NamedTuple):
    assertion: Assertion
    records: list[Record]  # the nuggets that it is evidence for
    key_mates: list[Record]


def verdicts(
    documents: Sequence[Document], vocabulary: Vocabulary, policy: Policy, ledger: Ledger | None
) -> list[list[Verdict]]:
    """For each document, a verdict on each thing it says."""
    statements = RuleExtractor().extract(documents, Job(vocabulary))
    entries = [
        Entry(source_of(document), document.text, assertions_of(document, own, vocabulary))
        for document, own in zip(documents, statements, strict=True)
    ]
    decisions = ledger.decisions() if ledger else None
    links = _links(entries, ledger, decisions)
    families = {assertion.key: links.siblings(assertion.key) for entry in entries for assertion in entry.assertions}
    stored = ledger.claims(list({key for family in families.values() for key in family})) if ledger else {}

    # Each claim gets a document number of its own, by which a nugget's evidence leads back to it.
    numbers = count()
    claims = {}
    for family in {family[0]: family for family in families.values()}.values():
        own = [claim for key in family for claim in stored.get(key, ())]
        own += ledger.claims_moved_to(family, decisions) if ledger and decisions else []
        claims[family[0]] = [_numbered(claim, next(numbers)) for claim in own]
    indexed = {key: list(own) for key, own in claims.items()}
    history = _History(entries, ledger)
    standing_for: list[list[list[int]]] = []
    for entry in entries:
        standing_for.append([])
        for assertion in entry.assertions:
            key = families[assertion.key][0]
            if not (own := [claim for claim in indexed[key] if _is_copy(assertion, entry.source, claim)]):
                own = [_numbered(history.claim(entry, assertion), next(numbers))]
                claims[key] += own
            standing_for[-1].append([claim.source.id for claim in own])

    resolved = {
        key: resolve(key, own, links.renames, vocabulary.schema, policy, decisions) for key, own in claims.items()
    }
    record_of = {cited[0]: record for records in resolved.values() for record in records for cited in record.evidence}
    return [
        [
            Verdict(assertion, [record_of[n] for n in own if n in record_of], resolved[families[assertion.key][0]])
            for assertion, own in zip(entry.assertions, per_entry, strict=True)
        ]
        for entry, per_entry in zip(entries, standing_for, strict=True)
    ]


class _History:
    """The revisions of each source: those among the passages, and those that the index has."""

    def __init__(self, entries: Sequence[Entry], ledger: Ledger | None) -> None:
        self._ledger = ledger
        self._dates: dict[int, set[int]] = defaultdict(set)
        for entry in entries:
            if entry.source.date != UNDATED:
                self._dates[entry.source.lineage].add(entry.source.date)
        self._stored = cache(self._revisions)
        self._text = cache(self._text_of)

    def claim(self, entry: Entry, assertion: Assertion) -> Claim:
        source = entry.source
        dates = self._dates[source.lineage] if source.date != UNDATED else set()
        quote = " ".join(entry.text[assertion.span_start : assertion.span_end].split())
        until = min([*(date for date in dates if date > source.date), next(self._dropped(source, quote), LATEST)])
        return Claim(assertion, source, source.date, until, any(date < source.date for date in dates))

    def _dropped(self, source: Source, quote: str) -> Iterator[int]:
        """The dates of the index's later revisions that lack these words."""
        revisions = self._stored(source.source_id, source.lineage)
        for date, parts in revisions.items():
            is_retracted = any(part.origin == Origin.RETRACTION for part in parts)
            if source.date == UNDATED:  # it may be newer than anything the index has
                if is_retracted and date == max(revisions):
                    yield date
            elif date > source.date and (is_retracted or not any(quote in self._text(part.id) for part in parts)):
                yield date

    def _revisions(self, source_id: str, lineage: int) -> dict[int, list[Source]]:
        revisions: dict[int, list[Source]] = defaultdict(list)
        for source in self._ledger.sources(source_id) if self._ledger else ():
            if source.lineage == lineage:
                revisions[source.date].append(source)
        return revisions

    def _text_of(self, document: int) -> str:
        entry = self._ledger.entry(document) if self._ledger else None
        return " ".join(entry.text.split()) if entry else ""


def _is_copy(assertion: Assertion, source: Source, claim: Claim) -> bool:
    """A sentence that the index already has is no further witness, and the index knows when it was dropped."""
    if claim.assertion.text != assertion.text:
        return False
    return source.date == UNDATED or (claim.source.lineage == source.lineage and source.date < claim.until)


def _numbered(claim: Claim, number: int) -> Claim:
    return claim._replace(source=claim.source._replace(id=number))


def _links(entries: Sequence[Entry], ledger: Ledger | None, decisions: Decisions | None) -> Links:
    stated = [seen.link for entry in entries for seen in sightings([(entry.source, entry.assertions)]).values()]
    renames = ledger.links().renames if ledger else {}
    known = [LINK_SEPARATOR.join((scope, *pair)) for scope, names in renames.items() for pair in names.items()]
    return Links([*filter(None, stated), *known], decisions)
