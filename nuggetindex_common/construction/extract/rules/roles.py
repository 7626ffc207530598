"""Who holds an office. The clause is read by its parts (office, body, holder, verb), so any word order will do."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from nuggetindex_common.construction.extract.protocol import Triple
from nuggetindex_common.construction.extract.rules.clause import Clause, join, parse
from nuggetindex_common.construction.extract.rules.discourse import Discourse
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.lexicon import (
    ADVERBS,
    ARTICLES,
    AUXILIARIES,
    COPULAS,
    FORMER,
    FUNCTION_WORDS,
    POSSESSIVES,
    lemma,
    lemmas,
)
from nuggetindex_common.language.names import PARTICLES, is_name_word, name_end
from nuggetindex_common.language.words import table
from nuggetindex_common.model.claim import Stance

_SUCCEEDING = lemmas("succeed replace follow")
_HANDING_OVER = lemmas("hand pass go give fall transfer cede yield")
_APPOINTING = lemmas("""
    appoint name elect reelect re-elect choose pick select hire make install inaugurate swear crown proclaim confirm
    promote elevate welcome get gain have announce introduce tap bring vote declare invest enthrone reappoint designate
""")
_TAKING = lemmas(
    "become take assume begin start commence enter ascend accede come rise win join return move accept change step"
)
_STARTING = _SUCCEEDING | _HANDING_OVER | _APPOINTING | _TAKING
_ENDING = lemmas(
    "resign retire quit leave abdicate oust depose fire dismiss sack remove cease end die vacate relinquish lose"
)
_HOLDING = lemmas("be serve remain hold act work continue lead head run govern rule reign occupy fill stay")
_DISMISSING = lemmas("oust depose fire dismiss sack remove")
_LEADING = lemmas("lead head run govern rule")
_SEEKING = lemmas("run stand campaign apply bid")
_STARTING_NOUNS = table("new appointment election inauguration accession coronation start beginning arrival")
_ENDING_WORDS = table("down aside resignation retirement departure abdication")

_OFFICE_NOUNS = table("office post position role job title duties mantle reins helm seat rank responsibilities powers")
_TENURE_NOUNS = (
    _STARTING_NOUNS | _ENDING_WORDS | table("term tenure time reign rule presidency period mandate stint first")
)
_PLAIN_MODIFIERS = ARTICLES | POSSESSIVES | ADVERBS | table("new current next present sitting incumbent newest latest")
_RANKS = table("""
    vice deputy assistant associate acting interim honorary shadow junior senior lieutenant regional co joint caretaker
    executive general national athletic artistic technical crown
""")
_ORDINAL = re.compile(r"\d+(?:st|nd|rd|th)|first|second|third|(?:four|fif|six|seven|eigh|nin|ten)th")
_LEADS_TO_ROLE = _STARTING | _HOLDING | _ENDING | {"as", ",", ":", "not", "longer"}
_BEFORE_PREDECESSOR = _SUCCEEDING | {"from", "after"}
_BEFORE_BYSTANDER = table("in at on near under with before during for of against")
_BEFORE_BODY = lemmas("join lead head run govern rule at over of")
_NATIONALITY = re.compile(r"[A-Z][a-z]+(?:ian|ican|ish|ese)|French|German|Dutch|Swiss|Greek")
_NOT_NAMES = FUNCTION_WORDS | ADVERBS | _OFFICE_NOUNS | _STARTING_NOUNS | FORMER | table("effective starting current")
_EMPTY_OPENINGS = (("it", "was", "that"), ("saw",), (":",), ("-",), ("–",), ("—",))
_OPENS_CLAUSE = table("that which who where when while whose")
_BODY_PARTICLES = PARTICLES - {"for"} | {"and"}


class RoleReading(NamedTuple):
    triple: Triple
    in_passing: bool  # "Keller, the CEO of Norvik, said ...": the clause is about something else


@dataclass(slots=True)
class _Office:
    predicate: str
    start: int  # of the whole phrase, with its modifiers and its body
    end: int
    title: slice
    body: str = ""
    condition: str = ""
    former: bool = False


def read_role(clause: Clause, vocabulary: Vocabulary, discourse: Discourse) -> RoleReading | None:
    if vocabulary.role_openers.isdisjoint(clause.lower):
        return None
    offices = sorted(_offices(clause, vocabulary), key=lambda office: (not office.body, -office.start))
    if offices and (inner := _inner_clause(clause, offices[0])):
        return read_role(inner, vocabulary, discourse)
    for office in offices:
        if reading := _read_office(clause, office, discourse):
            return reading
    return None


def split_offices(clause: Clause, vocabulary: Vocabulary) -> list[str] | None:
    """ "Keller is chairman and CEO of Norvik" is two facts, which can end at different times."""
    if "and" not in clause.lower or vocabulary.role_openers.isdisjoint(clause.lower):
        return None
    for first, second in pairwise(_offices(clause, vocabulary)):
        if not first.body and clause.lower[first.end : second.start] == ["and"] and first.predicate != second.predicate:
            one, other = (join(clause.tokens[office.title]) for office in (first, second))
            if clause.text.count(both := f"{one} and {other}") == 1:
                return [clause.text.replace(both, one), clause.text.replace(both, other)]
    return None


def _inner_clause(clause: Clause, office: _Office) -> Clause | None:
    """What "It was in May that ...", "May saw ..." and "4 May: ..." lead up to."""
    lower = clause.lower
    opening = next((opening for opening in _EMPTY_OPENINGS if tuple(lower[: len(opening)]) == opening), None)
    if opening is None or office.start <= len(opening):
        return None
    inner = parse(join(clause.tokens[len(opening) :]))
    inner.times = clause.times
    return inner


def _offices(clause: Clause, vocabulary: Vocabulary) -> list[_Office]:
    found, index, lower = [], 0, clause.lower
    while index < len(lower):
        length = 0
        if lower[index] in vocabulary.role_openers and index != clause.main:
            spans = (
                n for n in (4, 3, 2, 1) if " ".join(lower[index : index + n]).replace("-", " ") in vocabulary.roles
            )
            length = min(next(spans, 0), len(lower) - index)
        if length:
            name = vocabulary.roles[" ".join(lower[index : index + length]).replace("-", " ")]
            office = _Office(name, index, index + length, slice(index, index + length))
            _extend_right(clause, office)
            _extend_left(clause, office)
            found.append(office)
        index += length or 1
    return found


def _extend_right(clause: Clause, office: _Office) -> None:
    """Take in "of Norvik", and "of sales at Norvik"."""
    tokens, lower, at = clause.tokens, clause.lower, office.end
    if at < len(lower) and lower[at] in _OFFICE_NOUNS:
        at = office.end = at + 1
    if lower[at : at + 1] == ["of"] and "at" in lower[at + 2 : at + 5]:
        department_end = lower.index("at", at)
        office.condition, at = join(lower[at + 1 : department_end]), department_end
    if lower[at : at + 1] in (["of"], ["at"], ["for"]):
        start = at + 1 + (lower[at + 1 : at + 2] == ["the"])
        end = name_end(tokens, start, joiners=_BODY_PARTICLES)
        if end > start and lower[end : end + 1] != ["'s"]:
            office.body, office.end = join(tokens[start:end]), end


def _extend_left(clause: Clause, office: _Office) -> None:
    """Take in "the new", "deputy" and "Norvik's"."""
    tokens, lower, at = clause.tokens, clause.lower, office.start
    while at and ((word := lower[at - 1]) in _PLAIN_MODIFIERS | _RANKS | FORMER or _ORDINAL.fullmatch(word)):
        office.former |= word in FORMER
        if word in _RANKS:
            office.condition = f"{word} {office.condition}".strip()
        at -= 1
    end = at - 1 if at and lower[at - 1] == "'s" else at
    follows_appointee = end == at and (at < office.start or lemma(lower[max(clause.main, 0)]) in _APPOINTING)
    start = end
    while start and (is_name_word(tokens[start - 1]) or (start < end and lower[start - 1] == "of")):
        start -= 1
    while start < end and (lower[start] in _NOT_NAMES or lower[start] == "of"):
        office.former |= lower[start] in FORMER
        start += 1
    if start < end and not office.body and not (follows_appointee and start > clause.main >= 0):
        if end < at and lower[office.start] in _TENURE_NOUNS:
            return
        office.body, at = join(tokens[start:end]), start - (lower[start - 1 : start] == ["the"])
    elif end < at and lower[end - 1 : end] in (["country"], ["company"], ["nation"], ["firm"]):
        at = max(end - 2, 0)
    office.start = at


def _read_office(clause: Clause, office: _Office, discourse: Discourse) -> RoleReading | None:
    names = _names(clause, office)
    verb = clause.main_lemma
    stance = _stance(clause, office, verb) if _is_about_office(clause, office, verb) else None
    if stance is None:
        return _read_apposition(clause, office, names)
    body = office.body or _take_body(clause, office, names, verb)
    holder = _holder(clause, office, names, verb)
    if holder is None:
        return None
    person = discourse.named(clause.tokens[slice(*holder)]) or join(clause.tokens[slice(*holder)])
    if not body and (
        discourse.topic_is_person
        or person == discourse.topic
        or clause.lower[office.end : office.end + 1] in (["of"], ["for"])
    ):
        return None
    spare = [
        word
        for index, word in enumerate(clause.lower)
        if not (office.start <= index < office.end or holder[0] <= index < holder[1] or _is_expected(word))
    ]
    says_more = len(spare) > (0 if office.body else len(body.split())) + 1
    stance = Stance.MENTIONS if office.former else stance
    return RoleReading(Triple(body, office.predicate, person, stance, office.condition, says_more), in_passing=False)


def _is_about_office(clause: Clause, office: _Office, verb: str) -> bool:
    """False for "an adviser to the CEO", and for "the CEO appointed Keller"."""
    lower = clause.lower
    following = lower[office.end] if office.end < len(lower) else ","
    if following == "'s" or (following.isalpha() and not _is_expected(following) and office.end != clause.verb):
        is_led_by = lower[office.start - 1] == "by" and verb in _HOLDING
        return is_name_word(clause.tokens[office.end]) and (is_led_by or "new" in lower[office.start : office.end])
    if clause.verb < 0:
        return following == ":" or not _STARTING_NOUNS.isdisjoint(lower)
    if office.start <= clause.subject_start < office.end:
        if following == "," or "new" in lower[office.start : office.end]:
            return verb != "be" or following != ","
        return verb in ("be", lemma("change"), lemma("become")) or verb in _HANDING_OVER or clause.passive
    if not _is_within_reach(clause, office):
        return False
    before = lower[office.start - 1] if office.start else ","
    earlier = lower[office.start - 2] if office.start > 1 else ""
    if before == "of":
        return earlier in _OFFICE_NOUNS
    if before == "to":
        return lemma(earlier) in _STARTING and verb not in _HANDING_OVER
    if before in ("and", "&"):
        return verb in _STARTING | _HOLDING and office.start - clause.main <= 6
    if before == ",":
        return office.end < clause.verb
    is_appointee = is_name_word(clause.tokens[office.start - 1]) and verb in _APPOINTING
    return is_appointee or before in COPULAS or before in ("over", "up", "on") or lemma(before) in _LEADS_TO_ROLE


def _is_within_reach(clause: Clause, office: _Office) -> bool:
    """Whether the office belongs to the main verb, and not to a later one."""
    between = clause.tokens[clause.main + 1 : office.start]
    others = [word for word in between if word.islower() and not _is_expected(word)]
    return len(others) <= 2 and not any(word in _OPENS_CLAUSE or word in AUXILIARIES - {"be"} for word in between)


def _stance(clause: Clause, office: _Office, verb: str) -> Stance | None:
    lower = clause.lower
    is_as = lower[office.start - 1 : office.start] == ["as"]
    if verb in _ENDING or not _ENDING_WORDS.isdisjoint(lower[: office.start]) or lower[-1] == "end":
        return Stance.ENDS
    if verb in _SEEKING and is_as and office.start == clause.main + 2:
        return None
    if verb in _SUCCEEDING and clause.passive and "by" not in lower:
        return Stance.ENDS
    if (verb in _STARTING and verb != "have") or not _STARTING_NOUNS.isdisjoint(lower):
        return Stance.BEGINS
    if verb in _HOLDING or verb == "have" or clause.verb < 0:
        return Stance.HOLDS
    # An unknown verb, as in "debuted as CEO in 2014", still shows who held the office by then.
    return Stance.BEGINS if is_as and clause.times and office.start - clause.main <= 4 and not clause.passive else None


def _names(clause: Clause, office: _Office) -> list[tuple[int, int]]:
    """The spans of the names outside the office's phrase."""
    found: list[tuple[int, int]] = []
    index, lower = 0, clause.lower
    while index < len(lower):
        if office.start <= index < office.end or lower[index] in _NOT_NAMES or _is_opening_verb(clause, index):
            index += 1
            continue
        end = name_end(clause.tokens[: office.start] if index < office.start else clause.tokens, index)
        is_title = found and found[-1][1] + 2 >= index and lower[found[-1][1]] == "," and index < clause.verb
        if end > index and not (is_title and found[-1][0] >= clause.subject_start):
            found.append((index, end))
        index = max(end, index + 1)
    return found


def _is_opening_verb(clause: Clause, index: int) -> bool:
    word = clause.lower[index]
    return index == 0 and word.endswith(("ing", "ed")) and lemma(word) in _STARTING | _HOLDING


def _take_body(clause: Clause, office: _Office, names: list[tuple[int, int]], verb: str) -> str:
    """The body in "Norvik named Keller CEO" and in "Keller joined Norvik as CEO". It is removed from `names`."""
    if len(names) < 2:
        return ""
    for span in names:
        is_body = span[1] <= clause.verb and verb in (_LEADING if clause.passive else _APPOINTING | _DISMISSING)
        before = _word_before(clause, span[0])
        is_its_place = before == "in" and (span[1] <= clause.subject_start or span[0] - office.end <= 2)
        is_joined = lemma(before) in _BEFORE_BODY and clause.main < span[0] <= clause.main + 4
        if is_body or is_its_place or is_joined:
            names.remove(span)
            return join(clause.tokens[slice(*span)])
    return ""


def _holder(clause: Clause, office: _Office, names: list[tuple[int, int]], verb: str) -> tuple[int, int] | None:
    lower = clause.lower
    office_is_subject = office.end <= clause.verb
    marker = "to" if verb in _HANDING_OVER else "by" if clause.passive and verb in _SUCCEEDING else ""
    for start, end in names:
        before = _word_before(clause, start)
        if marker and marker in lower:
            if before == marker:
                return start, end
            continue
        if lower[end : end + 1] == ["'s"] and _TENURE_NOUNS.isdisjoint(lower[end + 1 : end + 2]):
            continue
        follows_event = before == "of" and lower[start - 2] in _TENURE_NOUNS
        if (before in _BEFORE_BYSTANDER and not follows_event and not (before == "in" and verb in _APPOINTING)) or (
            lemma(before) in _BEFORE_PREDECESSOR
        ):
            continue
        if before in ("by", "to") and not (office_is_subject and verb not in _APPOINTING):
            continue
        acts_on_holder = (verb in _APPOINTING or verb in _DISMISSING) and not clause.passive
        is_appointer = end <= clause.verb and acts_on_holder and len(names) > 1
        is_adjective = end == start + 1 and start > clause.verb and _NATIONALITY.fullmatch(clause.tokens[start])
        if is_appointer or is_adjective:
            continue
        is_subject = clause.subject_start <= start < max(clause.subject_end, 1)
        is_object = verb == "be" or verb in _APPOINTING or verb in _DISMISSING or start == office.end
        if is_subject or is_object or office_is_subject or clause.verb < 0:
            return start, end
    return None


def _read_apposition(clause: Clause, office: _Office, names: list[tuple[int, int]]) -> RoleReading | None:
    if not office.body or office.former:
        return None
    for start, end in names:
        gap = clause.lower[end : office.start] if end <= office.start else clause.lower[office.end : start]
        if end - start > 1 and (gap == [","] or (not gap and start == office.end)):
            triple = Triple(office.body, office.predicate, join(clause.tokens[start:end]), condition=office.condition)
            return RoleReading(triple, in_passing=True)
    return None


def _word_before(clause: Clause, index: int) -> str:
    index -= clause.lower[index - 1 : index] == ["the"]
    return clause.lower[index - 1] if index > 0 else ""


def _is_expected(word: str) -> bool:
    """A word that only tells of the holding, taking or leaving of an office."""
    return (
        word in FUNCTION_WORDS
        or word in ADVERBS
        or word in _OFFICE_NOUNS
        or word in _TENURE_NOUNS
        or not word[0].isalnum()
        or lemma(word) in _LEADS_TO_ROLE
    )
