"""Reading a triple's object, of the type its predicate expects, from the words after the verb."""

from typing import NamedTuple

from nuggetindex_common.construction.extract.rules.clause import Clause, join, starts_with_verb
from nuggetindex_common.language.dates import Relation, TimeMention, format_period
from nuggetindex_common.language.lexicon import ADVERBS, FUNCTION_WORDS, lemma
from nuggetindex_common.language.names import PARTICLES, after_description, name_end
from nuggetindex_common.language.quantities import find_quantities
from nuggetindex_common.language.words import table, words
from nuggetindex_common.model.schema import Predicate

_CONDITIONS = table("for per if when unless with without under on in at during except excluding including after before")
_SPARE_WORDS = 1
_LONGEST_TEXT_VALUE = 12
_OBJECT_PARTICLES = PARTICLES - {"for", "the"}


class Value(NamedTuple):
    text: str
    condition: str = ""
    says_more: bool = False
    date: TimeMention | None = None  # the mention that is the value, and so not the time of the clause


def read_value(clause: Clause, start: int, predicate: Predicate) -> Value | None:
    while start < len(clause.lower) and clause.lower[start] in ADVERBS:
        start += 1
    match predicate.object:
        case "quantity":
            return read_quantity(clause, start, predicate.units)
        case "date":
            return read_date(clause, start) or (None if predicate.fixed else read_quantity(clause, start))
        case "text":
            rest = clause.tokens[start:]
            return Value(join(rest)) if 0 < len(rest) <= _LONGEST_TEXT_VALUE else None
        case _:
            return _read_name(clause, start, is_place=predicate.object == "place")


def read_quantity(clause: Clause, start: int, units: tuple[str, ...] = ()) -> Value | None:
    rest = join(clause.tokens[start:])
    found = find_quantities(rest[:80])
    if not found or found[0].begin:
        return None
    quantity = found[0]
    attached, _, aside = rest[quantity.stop :].partition(", ")
    if aside.split(" ", 1)[0] in _CONDITIONS:
        attached, aside = f"{attached} {aside}", ""
    # What stands before the subject limits the figure too: "For free accounts, the limit is 5 GB."
    limits = [*clause.lower[: clause.subject_start], *words(attached)]
    ignored = set(map(lemma, units))
    condition = [word for word in limits if is_content(word) and lemma(word) not in ignored]
    return Value(rest[: quantity.stop], " ".join(condition), says_more=says_more(words(aside)))


def read_date(clause: Clause, start: int) -> Value | None:
    dates = [mention for mention in clause.times if mention.relation is Relation.AT and mention.first]
    if len(dates) != 1 or dates[0].first is None:
        return None
    return Value(format_period(dates[0].first), says_more=says_more(clause.lower[start:]), date=dates[0])


def says_more(lower: list[str]) -> bool:
    return sum(map(is_content, lower)) > _SPARE_WORDS


def _read_name(clause: Clause, start: int, *, is_place: bool) -> Value | None:
    tokens = clause.tokens
    if not is_place:
        start = after_description(tokens, start)
    if clause.lower[start : start + 1] == ["the"]:
        start += 1
    end = name_end(tokens, start, joiners=_OBJECT_PARTICLES)
    goes_on = tokens[end : end + 1] == ["and"] and any(map(starts_with_verb, tokens[end + 1 : end + 2]))
    if end == start or (tokens[end : end + 1] in (["'s"], ["and"], ["or"]) and not goes_on):
        return None
    if end < len(tokens) and is_content(clause.lower[end]) and not tokens[end].endswith(("ing", "ed")):
        return None  # the name only describes a noun: "an American company"
    while is_place and tokens[end : end + 1] == [","] and (wider := name_end(tokens, end + 1)) > end + 1:
        end = wider
    return Value(join(tokens[start:end]), says_more=says_more(clause.lower[end:]))


def is_content(word: str) -> bool:
    return word not in FUNCTION_WORDS and word not in ADVERBS and word[0].isalnum()
