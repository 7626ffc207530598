"""Facts that a sentence gives in passing, written out as sentences for the other rules to read."""

import re
from collections.abc import Iterator

from nuggetindex_common.construction.extract.protocol import Tense, Triple
from nuggetindex_common.construction.extract.rules.clause import Clause, join, parse, starts_with_verb
from nuggetindex_common.language.dates import Relation
from nuggetindex_common.language.lexicon import ADVERBS, lemmas
from nuggetindex_common.language.names import after_description, is_name, is_organization

_NAME = r"[A-Z][\w.'-]{0,30}(?: [A-Z][\w.'-]{0,30}){0,3}"
_SEAT = rf"(?:[Bb]ased|[Hh]eadquartered) in (?P<place>{_NAME}(?:, {_NAME})?),"
_SEAT_BEFORE = re.compile(rf"{_SEAT} ")
_SEATS_AFTER = (re.compile(rf", (?:which is )?{_SEAT}(?= )"), re.compile(rf" is an? (?P<place>{_NAME})-based (?=(\w))"))
_RELATIVE = re.compile(r", (which|who|whose) ((?:[^,;]|,(?=\d)){1,200}+),(?= )")
_ANNOUNCING = lemmas("announce confirm")
_ITSELF = re.compile(r"^it(s)?\b")
_DATED_BY = {"born ": "born", "ounded ": "founded", "stablished ": "established"}  # less a letter that may be a capital


def split_off_seat(clause: Clause) -> list[str] | None:
    """Cut "Norvik, based in Bergen, makes engines" in two, since the seat can change while the rest holds."""
    text = clause.text
    if ("ased " not in text and "eadquartered " not in text) or not (span := _named_subject(clause)):
        return None
    begin, end = span
    if seat := _SEAT_BEFORE.fullmatch(text, 0, begin):
        rest = text[begin:]
    elif seat := _SEATS_AFTER[0].match(text, end):
        rest = text[:end] + text[seat.end() :]
    elif seat := _SEATS_AFTER[1].match(text, end):
        rest = f"{text[:end]} is {'an' if seat[2] in 'aeiou' else 'a'} {text[seat.end() :]}"
    if not seat or clause.tense is not Tense.PRESENT:
        return None
    return [rest, f"{text[begin:end]} is based in {seat['place']}."]


def split_off_relative(clause: Clause) -> list[str] | None:
    """Cut "Norvik, which employs 4,200 people, declined to comment" in two."""
    text = clause.text
    if ", wh" not in text or not (span := _named_subject(clause)) or not (aside := _RELATIVE.match(text, span[1])):
        return None
    begin, end = span
    said, rest, is_owner = aside[2], text[aside.end() :], aside[1] == "whose"
    if not rest.startswith(f" {clause.tokens[clause.verb]} "):
        return None  # the comma belongs to a list inside the aside
    words = [word for word in said.split() if word not in ADVERBS]
    verb = 1 if is_owner else 0  # "whose" is followed by its noun
    if verb >= len(words) or not starts_with_verb(words[verb]):
        return None  # the aside has another subject: "Norvik, which the court fined, ..."
    name = f"{text[begin:end]}'s" if is_owner else text[begin:end]
    return [text[:end] + rest, f"{name} {said}."]


def dates_in_passing(clause: Clause, triple: Triple | None) -> Iterator[str]:
    """ "Founded in 1987, Norvik ...", "Keller (born 1970) ...", and the date beside a birthplace."""
    text = clause.text
    if not clause.times or not any(cue in text for cue in _DATED_BY) or not (span := _named_subject(clause)):
        return
    begin, end = span
    is_birth = triple is not None and triple.predicate == "birthplace" and len(clause.times) == 1
    for mention in clause.times:
        cue = next((cue for cue in _DATED_BY if text.endswith(cue, 0, mention.begin)), "")
        follows_name = text.startswith((", ", " ("), end) and 0 <= mention.begin - end - len(cue) <= 3
        if mention.relation is Relation.AT and (is_birth or (cue and (follows_name or mention.stop + 2 == begin))):
            yield f"{text[begin:end]} was {_DATED_BY.get(cue, 'born')} {text[mention.begin : mention.stop]}."


def announcement(clause: Clause) -> Clause | None:
    """What "Norvik announced that ..." goes on to say, with the dates that belong to it."""
    speaker, lower = join(clause.subject), clause.lower
    is_official = clause.main_lemma in _ANNOUNCING or (clause.main_lemma == "say" and is_organization(speaker))
    if not is_official or "that" not in lower[clause.main + 1 : clause.main + 4] or not is_name(clause.subject):
        return None
    said = join(clause.tokens[lower.index("that", clause.main) + 1 :])
    inner = parse(_ITSELF.sub(lambda found: f"{speaker}'s" if found[1] else speaker, said, count=1))
    inner.times = [mention for mention in clause.times if mention.begin > clause.text.find(" that ")] or clause.times
    return inner if inner.subject else None


def _named_subject(clause: Clause) -> tuple[int, int] | None:
    """Where the subject's name lies in the text."""
    tokens = clause.subject[after_description(clause.subject) :]
    name = join(tokens)
    begin = clause.text.find(name)
    return (begin, begin + len(name)) if begin >= 0 and is_name(tokens) else None
