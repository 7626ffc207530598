"""Stages 2 and 3 together: from a document's statements to the assertions that the ledger stores."""

from collections.abc import Sequence

from nuggetindex_common.construction.canonicalize import Canonical, canonicalize
from nuggetindex_common.construction.extract.protocol import Statement
from nuggetindex_common.construction.validity import Timing, infer_validity
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.model.claim import UNDATED, Aspect, Assertion
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.nugget import Kind
from nuggetindex_common.model.time import to_seconds


def assertions_of(document: Document, statements: Sequence[Statement], vocabulary: Vocabulary) -> list[Assertion]:
    date = to_seconds(document.date) if document.date else UNDATED
    keys = _kept_apart(statements, [canonicalize(statement, document, vocabulary) for statement in statements])
    timings = infer_validity(statements, keys, date, vocabulary)
    return [assertion_of(document, *parts, vocabulary) for parts in zip(statements, keys, timings, strict=True)]


def _kept_apart(statements: Sequence[Statement], keys: list[Canonical]) -> list[Canonical]:
    """ "Staff get 30 days" under the heading "Germany" is another fact than the same words under "Austria"."""
    first_section: dict[tuple[int, str, str], str] = {}
    for number, (statement, key) in enumerate(zip(statements, keys, strict=True)):
        section = first_section.setdefault((key.key, key.slot, key.value), statement.section)
        if section != statement.section and not _is_named(statement):
            keys[number] = key._replace(slot=f"{key.slot} {statement.section}")
    return keys


def _is_named(statement: Statement) -> bool:
    triple = statement.triple
    if triple is None or triple.described or (triple.loose and not triple.named):
        return False
    return bool(triple.subject) and triple.subject.rpartition(" ")[2] in statement.text


def assertion_of(
    document: Document, statement: Statement, key: Canonical, timing: Timing, vocabulary: Vocabulary
) -> Assertion:
    quote = document.text[statement.start : statement.end]
    return Assertion(
        key.key,
        statement.text,
        statement.start,
        statement.end,
        None if quote == statement.text else quote,
        statement.topic,
        statement.section,
        _kind(statement, key, timing, vocabulary).value,
        statement.confidence,
        key.subject,
        key.predicate,
        key.object,
        int(timing.stance),
        key.subject_key,
        key.slot,
        key.value,
        key.measured,
        statement.triple is not None and statement.triple.says_more,
        int(timing.aspect),
        timing.start,
        timing.start_by,
        timing.end_from,
        timing.end,
        int(timing.anchor),
        timing.focus_start,
        timing.focus_end,
        timing.when,
        _is_named(statement),
    )


def _kind(statement: Statement, key: Canonical, timing: Timing, vocabulary: Vocabulary) -> Kind:
    if kind := statement.kind or (vocabulary[key.predicate].kind if key.value else None):
        return kind
    if key.value and key.predicate.startswith(("favorite", "favourite", "preferred")):
        return Kind.USER_PREFERENCE
    is_event = timing.aspect is Aspect.EVENT or (timing.aspect is Aspect.BYGONE and statement.verb != "be")
    return Kind.EPISODIC_EVENT if is_event and not key.value else Kind.SEMANTIC_FACT
