"""Who holds an office. The clause is read by its parts (office, body, holder, verb), so any word order will do."""

import re
from typing import NamedTuple

from nuggetindex_common.construction.extract.protocol import Triple
from nuggetindex_common.construction.extract.rules.clause import Clause, join, parse
from nuggetindex_common.construction.extract.rules.discourse import Discourse
from nuggetindex_common.construction.extract.rules.office_words import (
    APPOINTING,
    DISMISSING,
    ENDING,
    ENDING_WORDS,
    HANDING_OVER,
    HOLDING,
    LEADING,
    NOT_NAMES,
    OFFICE_NOUNS,
    SEEKING,
    STARTING,
    STARTING_NOUNS,
    SUCCEEDING,
    TENURE_NOUNS,
)
from nuggetindex_common.construction.extract.rules.offices import Office, find_offices
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.lexicon import (
    ADVERBS,
    AUXILIARIES,
    COPULAS,
    FUNCTION_WORDS,
    lemma,
    lemmas,
)
from nuggetindex_common.language.names import after_description, is_name, is_name_word, name_end
from nuggetindex_common.language.words import table
from nuggetindex_common.model.claim import Stance

_LEADS_TO_ROLE = STARTING | HOLDING | ENDING | {"as", ",", ":", "not", "longer"}
_BEFORE_PREDECESSOR = SUCCEEDING | {"from", "after"}
_BEFORE_BYSTANDER = table("in at on near under with before during for of against")
_BEFORE_BODY = lemmas("join lead head run govern rule at over of")
_NATIONALITY = re.compile(r"[A-Z][a-z]+(?:ian|ican|ish|ese)|French|German|Dutch|Swiss|Greek")
_EMPTY_OPENINGS = (("it", "was", "that"), ("saw",), (":",), ("-",), ("–",), ("—",))
_OPENS_CLAUSE = table("that which who where when while whose")


class RoleReading(NamedTuple):
    triple: Triple
    in_passing: bool  # "Keller, the CEO of Norvik, said ...": the clause is about something else


def read_role(clause: Clause, vocabulary: Vocabulary, discourse: Discourse) -> RoleReading | None:
    if vocabulary.role_openers.isdisjoint(clause.lower):
        return None
    offices = sorted(find_offices(clause, vocabulary), key=lambda office: (not office.body, -office.start))
    if offices and (inner := _inner_clause(clause, offices[0])):
        return read_role(inner, vocabulary, discourse)
    for office in offices:
        if reading := _read_office(clause, office, discourse):
            return reading
    return None


def _inner_clause(clause: Clause, office: Office) -> Clause | None:
    """What "It was in May that ...", "May saw ..." and "4 May: ..." lead up to."""
    lower = clause.lower
    opening = next((opening for opening in _EMPTY_OPENINGS if tuple(lower[: len(opening)]) == opening), None)
    if opening is None or office.start <= len(opening):
        return None
    inner = parse(join(clause.tokens[len(opening) :]))
    inner.times = clause.times
    return inner


def _read_office(clause: Clause, office: Office, discourse: Discourse) -> RoleReading | None:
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


def _is_about_office(clause: Clause, office: Office, verb: str) -> bool:
    """False for "an adviser to the CEO", and for "the CEO appointed Keller"."""
    lower = clause.lower
    following = lower[office.end] if office.end < len(lower) else ","
    if following == "'s" or (following.isalpha() and not _is_expected(following) and office.end != clause.verb):
        is_led_by = lower[office.start - 1] == "by" and verb in HOLDING
        return is_name_word(clause.tokens[office.end]) and (is_led_by or "new" in lower[office.start : office.end])
    if clause.verb < 0:
        return following == ":" or not STARTING_NOUNS.isdisjoint(lower)
    if office.start <= clause.subject_start < office.end:
        if following == "," or "new" in lower[office.start : office.end]:
            return verb != "be" or following != ","
        return verb in ("be", lemma("change"), lemma("become")) or verb in HANDING_OVER or clause.passive
    if not _is_within_reach(clause, office):
        return False
    before = lower[office.start - 1] if office.start else ","
    earlier = lower[office.start - 2] if office.start > 1 else ""
    if before == "of":
        return earlier in OFFICE_NOUNS
    if before == "to":
        return lemma(earlier) in STARTING and verb not in HANDING_OVER
    if before in ("and", "&"):
        return verb in STARTING | HOLDING and office.start - clause.main <= 6
    if before == ",":
        return office.end < clause.verb
    is_appointee = is_name_word(clause.tokens[office.start - 1]) and verb in APPOINTING
    return is_appointee or before in COPULAS or before in ("over", "up", "on") or lemma(before) in _LEADS_TO_ROLE


def _is_within_reach(clause: Clause, office: Office) -> bool:
    """Whether the office belongs to the main verb, and not to a later one."""
    between = clause.tokens[clause.main + 1 : office.start]
    others = [word for word in between if word.islower() and not _is_expected(word)]
    return len(others) <= 2 and not any(word in _OPENS_CLAUSE or word in AUXILIARIES - {"be"} for word in between)


def _stance(clause: Clause, office: Office, verb: str) -> Stance | None:
    lower = clause.lower
    is_as = lower[office.start - 1 : office.start] == ["as"]
    if verb in ENDING or not ENDING_WORDS.isdisjoint(lower[: office.start]) or lower[-1] == "end":
        return Stance.ENDS
    if verb in SEEKING and is_as and office.start == clause.main + 2:
        return None
    if verb in SUCCEEDING and clause.passive and "by" not in lower:
        return Stance.ENDS
    if (verb in STARTING and verb != "have") or not STARTING_NOUNS.isdisjoint(lower):
        return Stance.BEGINS
    if verb in HOLDING or verb == "have" or clause.verb < 0:
        return Stance.HOLDS
    # An unknown verb, as in "debuted as CEO in 2014", still shows who held the office by then.
    return Stance.BEGINS if is_as and clause.times and office.start - clause.main <= 4 and not clause.passive else None


def _names(clause: Clause, office: Office) -> list[tuple[int, int]]:
    """The spans of the names outside the office's phrase."""
    found: list[tuple[int, int]] = []
    index, lower = 0, clause.lower
    while index < len(lower):
        if office.start <= index < office.end or lower[index] in NOT_NAMES or _is_opening_verb(clause, index):
            index += 1
            continue
        tokens = clause.tokens[: office.start] if index < office.start else clause.tokens
        if index == clause.subject_start:
            index = after_description(tokens, index)  # "Swiss" is no name in "Swiss insurer Corvus"
        end = name_end(tokens, index)
        is_title = found and found[-1][1] + 2 >= index and lower[found[-1][1]] == "," and index < clause.verb
        if end > index and not (is_title and found[-1][0] >= clause.subject_start):
            found.append((index, end))
        index = max(end, index + 1)
    return found


def _is_opening_verb(clause: Clause, index: int) -> bool:
    word = clause.lower[index]
    return index == 0 and word.endswith(("ing", "ed")) and lemma(word) in STARTING | HOLDING


def _take_body(clause: Clause, office: Office, names: list[tuple[int, int]], verb: str) -> str:
    """The body in "Norvik named Keller CEO" and in "Keller joined Norvik as CEO". It is removed from `names`."""
    if len(names) < 2:
        return ""
    for span in names:
        is_body = span[1] <= clause.verb and verb in (LEADING if clause.passive else APPOINTING | DISMISSING)
        before = _word_before(clause, span[0])
        is_its_place = before == "in" and (span[1] <= clause.subject_start or span[0] - office.end <= 2)
        is_joined = lemma(before) in _BEFORE_BODY and clause.main < span[0] <= clause.main + 4
        if is_body or is_its_place or is_joined:
            names.remove(span)
            return join(clause.tokens[slice(*span)])
    return ""


def _holder(clause: Clause, office: Office, names: list[tuple[int, int]], verb: str) -> tuple[int, int] | None:
    lower = clause.lower
    office_is_subject = office.end <= clause.verb
    marker = "to" if verb in HANDING_OVER else "by" if clause.passive and verb in SUCCEEDING else ""
    for start, end in names:
        if end <= clause.subject_start and is_name(clause.subject):
            continue  # "After leading Belmar, Keller is CEO"
        before = _word_before(clause, start)
        if marker and marker in lower:
            if before == marker:
                return start, end
            continue
        if lower[end : end + 1] == ["'s"] and TENURE_NOUNS.isdisjoint(lower[end + 1 : end + 2]):
            continue
        follows_event = before == "of" and lower[start - 2] in TENURE_NOUNS
        if (before in _BEFORE_BYSTANDER and not follows_event and not (before == "in" and verb in APPOINTING)) or (
            lemma(before) in _BEFORE_PREDECESSOR
        ):
            continue
        if before in ("by", "to") and not (office_is_subject and verb not in APPOINTING):
            continue
        acts_on_holder = (verb in APPOINTING or verb in DISMISSING) and not clause.passive
        is_appointer = end <= clause.verb and acts_on_holder and len(names) > 1
        is_adjective = end == start + 1 and start > clause.verb and _NATIONALITY.fullmatch(clause.tokens[start])
        if is_appointer or is_adjective:
            continue
        is_subject = clause.subject_start <= start < max(clause.subject_end, 1)
        is_object = verb == "be" or verb in APPOINTING or verb in DISMISSING or start == office.end
        if is_subject or is_object or office_is_subject or clause.verb < 0:
            return start, end
    return None


def _read_apposition(clause: Clause, office: Office, names: list[tuple[int, int]]) -> RoleReading | None:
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
        or word in OFFICE_NOUNS
        or word in TENURE_NOUNS
        or not word[0].isalnum()
        or lemma(word) in _LEADS_TO_ROLE
    )
