"""A triple that the user already has, as a one-sentence document that skips extraction."""

from nuggetindex_common.construction.assertions import assertion_of
from nuggetindex_common.construction.canonicalize import canonicalize
from nuggetindex_common.construction.extract.protocol import Statement, Triple
from nuggetindex_common.construction.revisions import identified, source_of
from nuggetindex_common.construction.validity import Timing
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.lexicon import AUXILIARIES, PREPOSITIONS, is_past
from nuggetindex_common.model.claim import OWN_BOUNDS, Aspect, Entry, Origin
from nuggetindex_common.model.document import Document, Fact
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.model.time import EARLIEST, LATEST, to_datetime, to_seconds


def entry_of_fact(fact: Fact, vocabulary: Vocabulary) -> Entry:
    start = to_seconds(fact.start) if fact.start else EARLIEST
    end = to_seconds(fact.end) if fact.end else LATEST
    given = [fact.subject, fact.predicate, fact.object, start, end]
    text = fact.text or _in_words(fact)
    document = Document(
        fact.source, text, fact.date, publisher=fact.publisher, scope=fact.scope, metadata=fact.metadata
    )
    source = source_of(document, origin=Origin.FACT)
    # A lineage of its own, so that the facts of one source do not revise each other away.
    lineage = content_hash(source.lineage, *given)
    source = identified(source._replace(lineage=lineage, text_hash=lineage), text)

    statement = Statement(
        " ".join(text.split()), 0, len(text), triple=Triple(fact.subject, fact.predicate, fact.object)
    )
    key = canonicalize(statement, document, vocabulary)
    timing = Timing(key.stance, Aspect.FIXED if vocabulary[key.predicate].fixed else Aspect.STATE)
    if fact.start or fact.end:
        timing = Timing(key.stance, Aspect.SPAN, start, start, end, end, when=OWN_BOUNDS)
        timing.focus(start, end)
    return Entry(source, text, [assertion_of(document, statement, key, timing, vocabulary)], given)


def fact_of(entry: Entry) -> Fact:
    """The fact that a stored entry was made from."""
    assert entry.fact is not None
    subject, predicate, target, start, end = entry.fact
    source = entry.source
    return Fact(
        subject,
        predicate,
        target,
        source=source.source_id,
        date=to_datetime(source.date),
        start=to_datetime(start),
        end=to_datetime(end),
        text=entry.text,
        publisher=source.publisher,
        scope=source.scope,
        metadata=source.metadata,
    )


def _in_words(fact: Fact) -> str:
    predicate = fact.predicate.replace("_", " ")
    said = predicate.lower().split() or [predicate]
    is_verb = said[0] in AUXILIARIES or said[-1] in PREPOSITIONS or is_past(said[0]) or said[0].endswith("s")
    if is_verb and said[-1] not in ("employees", "headquarters", "address", "status"):
        return f"{fact.subject} {predicate} {fact.object}."
    return f"The {predicate} of {fact.subject} is {fact.object}."
