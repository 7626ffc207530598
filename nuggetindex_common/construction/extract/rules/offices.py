"""Finding the phrase that names an office: "Norvik's new deputy head of sales"."""

import re
from dataclasses import dataclass
from itertools import pairwise

from nuggetindex_common.construction.extract.rules.clause import Clause, join
from nuggetindex_common.construction.extract.rules.office_words import (
    APPOINTING,
    ENDING,
    HOLDING,
    NOT_NAMES,
    OFFICE_NOUNS,
    STARTING,
    TENURE_NOUNS,
)
from nuggetindex_common.construction.vocabulary import Vocabulary, signature
from nuggetindex_common.language.lexicon import (
    ADVERBS,
    ARTICLES,
    FORMER,
    POSSESSIVES,
    lemma,
)
from nuggetindex_common.language.names import LEGAL_SUFFIXES, PARTICLES, after_description, is_name_word, name_end
from nuggetindex_common.language.words import table

_PLAIN_MODIFIERS = ARTICLES | POSSESSIVES | ADVERBS | table("new current next present sitting incumbent newest latest")
_RANKS = table("""
    vice deputy assistant associate acting interim honorary shadow junior senior lieutenant regional co joint caretaker
    executive general national athletic artistic technical crown
""")
_FIELDS = table("""
    agriculture commerce communications culture data defence defense design economy education energy engineering
    environment finance foreign health home interior justice labor labour legal marketing operations people privacy
    product programme project protection research revenue sales science security state trade transport treasury
""")
_ALSO_SURNAMES = table("King Bishop Dean Pope")
_ALWAYS_OF_A_FIELD = table("minister secretary officer commissioner")
_NO_FIELD = NOT_NAMES | TENURE_NOUNS | _RANKS | _PLAIN_MODIFIERS | table("longer over up down aside")
_VERBS = STARTING | HOLDING | ENDING
_LONGEST_FIELD = 3
_ORDINAL = re.compile(r"\d+(?:st|nd|rd|th)|first|second|third|(?:four|fif|six|seven|eigh|nin|ten)th")
_BODY_PARTICLES = PARTICLES - {"for"} | {"and"}


@dataclass(slots=True)
class Office:
    predicate: str
    start: int  # of the whole phrase, with its modifiers and its body
    end: int
    title: slice
    body: str = ""
    condition: str = ""
    former: bool = False


def split_offices(clause: Clause, vocabulary: Vocabulary) -> list[str] | None:
    """ "Keller is chairman and CEO of Norvik" is two facts, which can end at different times."""
    if "and" not in clause.lower or vocabulary.role_openers.isdisjoint(clause.lower):
        return None
    for first, second in pairwise(find_offices(clause, vocabulary)):
        if not first.body and clause.lower[first.end : second.start] == ["and"] and first.predicate != second.predicate:
            one, other = (join(clause.tokens[office.title]) for office in (first, second))
            if clause.text.count(both := f"{one} and {other}") == 1:
                return [clause.text.replace(both, one), clause.text.replace(both, other)]
    return None


def find_offices(clause: Clause, vocabulary: Vocabulary) -> list[Office]:
    found, index, lower = [], 0, clause.lower
    while index < len(lower):
        length = 0
        if lower[index] in vocabulary.role_openers and index != clause.main:
            spans = (
                n for n in (4, 3, 2, 1) if " ".join(lower[index : index + n]).replace("-", " ") in vocabulary.roles
            )
            length = min(next(spans, 0), len(lower) - index)
        if length and not _is_surname(clause, index):
            name = vocabulary.roles[" ".join(lower[index : index + length]).replace("-", " ")]
            office = Office(name, index, index + length, slice(index, index + length))
            _extend_right(clause, office)
            _take_field(clause, office)
            _extend_left(clause, office)
            is_other_noun = vocabulary.nouns.get(signature(lower[index : index + length + 1]), name) != name
            if not is_other_noun and (office.condition or name not in _ALWAYS_OF_A_FIELD):
                phrase = lower[office.start : index]
                is_one_of_many = phrase[:1] in (["a"], ["an"]) and "new" not in phrase
                office.former |= is_one_of_many and vocabulary[name].cardinality == "functional"
                found.append(office)
        index += length or 1
    return found


def _is_surname(clause: Clause, index: int) -> bool:
    """ "Stephen King", but not "King of Spain" or "Spain's King Felipe"."""
    if clause.tokens[index] not in _ALSO_SURNAMES or not index or not is_name_word(clause.tokens[index - 1]):
        return False
    following = clause.tokens[index + 1] if index + 1 < len(clause.tokens) else ","
    return following != "of" and not is_name_word(following) and "new" not in clause.lower[index - 2 : index]


def _extend_right(clause: Clause, office: Office) -> None:
    """Take in "of Norvik", and "of sales at Norvik"."""
    tokens, lower, at = clause.tokens, clause.lower, office.end
    if at < len(lower) and lower[at] in OFFICE_NOUNS:
        at = office.end = at + 1
    joint = "at" if "at" in lower[at + 2 : at + 5] else "of" if join(tokens[at + 1 : at + 2]) in _FIELDS else ""
    if lower[at : at + 1] == ["of"] and joint in lower[at + 2 : at + 5]:
        department_end = lower.index(joint, at + 2)
        office.condition, at = join(lower[at + 1 : department_end]), department_end
    if lower[at : at + 1] in (["of"], ["at"], ["for"]):
        start = after_description(tokens, at + 1)
        start += lower[start : start + 1] == ["the"]
        end = name_end(tokens, start, joiners=_BODY_PARTICLES)
        if end > start and lower[end : end + 1] != ["'s"]:
            office.body, office.end = join(tokens[start:end]), end
            if office.predicate in _ALWAYS_OF_A_FIELD and lower[start] in _FIELDS:  # "Minister of Health of Ostia"
                office.condition, _, office.body = office.body.partition(" of ")


def _joins_name(lower: list[str], index: int) -> bool:
    word = lower[index]
    is_before_suffix = word == "," and lower[index + 1].rstrip(".") in LEGAL_SUFFIXES
    return word in ("of", "&") or is_before_suffix or lower[max(index - 1, 0) : index + 1] == ["of", "the"]


def _take_field(clause: Clause, office: Office) -> None:
    """Take in "finance" and "data protection": the finance minister is no rival of the health minister."""
    tokens, lower, at = clause.tokens, clause.lower, office.start
    while at and at - 1 != clause.main and office.start - at < _LONGEST_FIELD:
        word = tokens[at - 1]
        is_noun = word.islower() and word.isalpha() and not word.endswith(("ed", "ly")) and lemma(word) not in _VERBS
        if lower[at - 1] not in _FIELDS and (not is_noun or word in _NO_FIELD or _ORDINAL.fullmatch(word)):
            break
        at -= 1
    office.condition, office.start = f"{join(lower[at : office.start])} {office.condition}".strip(), at


def _extend_left(clause: Clause, office: Office) -> None:
    """Take in "the new", "deputy" and "Norvik's"."""
    tokens, lower, at = clause.tokens, clause.lower, office.start
    while at and ((word := lower[at - 1]) in _PLAIN_MODIFIERS | _RANKS | FORMER or _ORDINAL.fullmatch(word)):
        office.former |= word in FORMER
        if word in _RANKS:
            office.condition = f"{word} {office.condition}".strip()
        at -= 1
    end = at - 1 if at and lower[at - 1] == "'s" else at
    follows_appointee = end == at and (at < office.start or lemma(lower[max(clause.main, 0)]) in APPOINTING)
    start = end
    while start and (is_name_word(tokens[start - 1]) or (start < end and _joins_name(lower, start - 1))):
        start -= 1
    while start < end and (lower[start] in NOT_NAMES or lower[start] in ("of", "&", ",")):
        office.former |= lower[start] in FORMER
        start += 1
    if start < end and not office.body and not (follows_appointee and start > clause.main >= 0):
        if end < at and lower[office.start] in TENURE_NOUNS:
            return
        office.body, at = join(tokens[start:end]), start - (lower[start - 1 : start] == ["the"])
    elif end < at and lower[end - 1 : end] in (["country"], ["company"], ["nation"], ["firm"]):
        at = max(end - 2, 0)
    office.start = at
