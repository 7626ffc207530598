"""From what a person types to a correction in canonical form."""

from typing import Any

from nuggetindex_common.construction.facts import entry_of_fact
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.model.claim import STATES, Assertion, Stance
from nuggetindex_common.model.decision import Correction
from nuggetindex_common.model.document import Fact
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.hashing import key_hash, name_hash
from nuggetindex_common.model.time import EARLIEST, LATEST, TimeLike, parse_time, to_seconds

OPEN = "open"
"""As a corrected date: there is no such bound."""


def correction_of(
    old: Assertion,
    scope: str,
    vocabulary: Vocabulary,
    triple: tuple[str | None, str | None, str | None],
    dates: tuple[TimeLike | None, TimeLike | None],
    text: str | None,
) -> Correction:
    start, end = _bound(dates[0], "start", EARLIEST), _bound(dates[1], "end", LATEST)
    if (old.start if start is None else start) >= (old.end if end is None else end):
        raise InputError("With these dates the fact would end no later than it starts. Give a start before the end.")
    fields = _triple_fields(old, scope, vocabulary, triple) if old.value or triple != (None, None, None) else {}
    if not (fields.keys() - {"plain_text"} or text) and start is None and end is None:
        raise InputError("The correction changes nothing. Give a new subject, predicate, object, start, end or text.")
    if old.stance not in (Stance.HOLDS, Stance.BEGINS) and "predicate" not in fields:
        fields.pop("plain_text", None)  # it would affirm what the source denies, ends or hedges
        if fields and not text:
            raise InputError("This sentence denies, ends or hedges its triple. Also give `text`, as it should read.")
    return Correction(**fields, text=text, start=start, end=end)


def _triple_fields(
    old: Assertion, scope: str, vocabulary: Vocabulary, triple: tuple[str | None, str | None, str | None]
) -> dict[str, Any]:
    def canonical(subject: str, predicate: str, target: str) -> Assertion:
        return entry_of_fact(Fact(subject, predicate, target, scope=scope), vocabulary).assertions[0]

    was = (old.subject, old.predicate, old.object)
    subject, predicate, target = (own if given is None else given for own, given in zip(was, triple, strict=True))
    if not old.value and (predicate == STATES or not target):
        raise InputError("This nugget is a sentence without a triple. Give both a predicate and an object.")
    new = canonical(subject, predicate, target)
    fields: dict[str, Any] = {"plain_text": new.text}
    is_retyped = not old.value or (predicate != old.predicate and new.predicate != old.predicate)
    if is_retyped or new.subject != old.subject:
        subject_key = old.subject_key if old.value and new.subject == old.subject else new.subject_key
        key = key_hash(name_hash(scope, subject_key), new.predicate if is_retyped else old.predicate)
        fields |= {"key": key, "subject": new.subject, "subject_key": subject_key}
    if is_retyped:
        fields |= {"predicate": new.predicate, "stance": new.stance}
    if is_retyped or new.object != old.object:
        fields |= {"object": new.object, "value": new.value, "measured": new.measured}
        if is_retyped or new.slot != canonical(*was).slot:  # else its conditions stay
            fields["slot"] = new.slot
    return fields


def _bound(given: TimeLike | None, what: str, unbounded: int) -> int | None:
    if given is None:
        return None
    return unbounded if given == OPEN else to_seconds(parse_time(given, what))
