"""Reading a question: the time it asks about, and the words to match."""

import re
from dataclasses import dataclass
from enum import StrEnum

from nuggetindex_common.language import lexicon
from nuggetindex_common.language.dates import Relation, TimeMention, find_times
from nuggetindex_common.language.lexicon import FUNCTION_WORDS, PAST_AUXILIARIES, PRESENT_AUXILIARIES, is_past
from nuggetindex_common.language.words import table
from nuggetindex_common.model.time import EARLIEST, LATEST, Grain

_WORD = re.compile(r"[\w']+")
_QUESTION_WORDS = table("who whom whose what which where when why how")
_ABOUT_THE_PAST = table("former formerly previous previously ever history historical originally earlier predecessor")
_ABOUT_NOW = table("now currently current today presently nowadays latest")
_WANTS_NO_NAME = re.compile(r"\b(?:[Hh]ow \w+|Why|When|[Ww]hat (?:year|date|percentage))\b")
_HOW_MANY = re.compile(r"\b[Hh]ow (?:many|much)\b")
_FIXED_EVENTS = ("born ", "died ", "founded ", "established ", "released ")
_RELATIVE_CLAUSE = re.compile(r"\w\w,? (?:\w+ ){2,30}?(?:who|whose|that|which) (?:\w+ed|was|were|had|won|is|has)\b")


class TimeSource(StrEnum):
    AS_OF = "as_of"
    QUESTION = "question"
    PAST = "past"
    NOW = "now"


@dataclass(slots=True)
class Question:
    text: str  # without the date that became its time
    start: int
    end: int
    source: TimeSource
    looks_back: bool = False  # about now, but through a past fact: "Who runs the firm that was founded in 1987?"

    @property
    def wants_name(self) -> bool:
        return not _WANTS_NO_NAME.search(self.text)


def read_question(query: str, as_of: int | None, today: int) -> Question:
    if as_of is not None:
        return Question(query, as_of, as_of + 1, TimeSource.AS_OF)
    lower = _WORD.findall(query.lower().replace("’", "'"))
    tense = _main_auxiliary(lower)
    if mentions := _times_asked(query, tense, today):
        start, end = _period(mentions, today)
        text = query
        for mention in reversed(mentions):
            text = f"{text[: mention.begin]} {text[mention.stop :]}"
        return Question(text if _WORD.search(text) else query, start, end, TimeSource.QUESTION)
    if tense in lexicon.FUTURE_AUXILIARIES:
        return Question(query, today, LATEST, TimeSource.QUESTION)
    is_past_tense = tense in PAST_AUXILIARIES or (tense not in PRESENT_AUXILIARIES and bool(tense))
    if (is_past_tense or not _ABOUT_THE_PAST.isdisjoint(lower)) and _ABOUT_NOW.isdisjoint(lower):
        return Question(query, EARLIEST, today + 1, TimeSource.PAST)
    later_words = lower[(lower.index(tense) if tense in lower else 0) + 4 :]
    looks_back = bool(tense) and any(word in PAST_AUXILIARIES or is_past(word) for word in later_words)
    return Question(query, today, today + 1, TimeSource.NOW, looks_back and bool(_RELATIVE_CLAUSE.search(query)))


def content_words(text: str) -> str:
    """The text without function words, unless it has no others."""
    found = _WORD.findall(_HOW_MANY.sub("how", text.replace("’", "'")))
    kept = [word for word in found if word.lower() not in FUNCTION_WORDS or (word.isupper() and len(word) > 1)]
    return " ".join(word.removesuffix("'s") for word in kept or found) if text.isascii() or kept else text


def _times_asked(query: str, tense: str, today: int) -> list[TimeMention]:
    """In "Where did the man who was born in 1978 play in 2011?" the first date only says which man."""
    dated = [found for found in find_times(query, today=today) if found.first and found.relation is not Relation.LABEL]
    clause = _RELATIVE_CLAUSE.search(query) if dated else None
    own = [mention for mention in dated if not _describes(mention, query, clause)]
    if not own:
        others = [mention for mention in dated if not query.endswith(_FIXED_EVENTS, 0, mention.begin)]
        return others[-1:] if tense not in PRESENT_AUXILIARIES else []
    if len(own) > 1 and len(query[own[-2].stop : own[-1].begin].split()) > 2:
        return [next((mention for mention in own if mention.relation is Relation.RANGE or not mention.begin), own[-1])]
    return own


def _describes(mention: TimeMention, query: str, clause: re.Match[str] | None) -> bool:
    if mention.relation is Relation.RANGE:
        return False
    if query.endswith(_FIXED_EVENTS, 0, mention.begin):
        return True
    return clause is not None and clause.end() <= mention.begin and "," not in query[clause.end() : mention.begin]


def _period(mentions: list[TimeMention], today: int) -> tuple[int, int]:
    periods = [period for mention in mentions for period in (mention.first, mention.last) if period]
    start, end = min(period.start for period in periods), max(period.end for period in periods)
    if len(mentions) > 1:
        return start, end
    open_end = today + 1 if end <= today else LATEST
    return {
        Relation.SINCE: (start, open_end),
        Relation.AFTER: (end if periods[0].grain < Grain.YEAR or end > today else start, open_end),
        Relation.BEFORE: (EARLIEST, start),
        Relation.UNTIL: (EARLIEST, end),
        Relation.BY: (EARLIEST, end),
    }.get(mentions[0].relation, (start, end))


def _main_auxiliary(lower: list[str]) -> str:
    """The word that gives the question its tense, or nothing for a string of keywords."""
    is_question = not _QUESTION_WORDS.isdisjoint(lower)
    for index, word in enumerate(lower):
        if word in ("has", "have") and any(map(_is_participle, lower[index + 1 : index + 4])) and "been" not in lower:
            return "had" if "since" not in lower else word  # "Which clubs has she played for?" spans the past
        if word in PAST_AUXILIARIES or word in PRESENT_AUXILIARIES or word in lexicon.FUTURE_AUXILIARIES:
            return word
        if word in ("who's", "what's", "where's", "can", "should", "must"):
            return "" if word != "can" or "could" not in lower else "did"
        if index and lower[index - 1] == "who" and word.endswith("s") and word[:-1] in lexicon.PRESENT_VERBS:
            return "does"
        following = lower[index + 1] if index + 1 < len(lower) else ""
        if is_question and index and (word == "could" or (is_past(word) and _follows_subject(lower, index, following))):
            return word
    return ""


def _is_participle(word: str) -> bool:
    return is_past(word) or word in lexicon.PARTICIPLES


def _follows_subject(lower: list[str], index: int, following: str) -> bool:
    """Tells "Who founded it?" from "How many unused days ...?"."""
    before = lower[index - 1]
    if before in ("who", "what"):
        return before == "who" or following in FUNCTION_WORDS or PRESENT_AUXILIARIES.isdisjoint(lower)
    is_adjective = before in FUNCTION_WORDS or before in ("many", "much")
    return not is_adjective and PRESENT_AUXILIARIES.isdisjoint(lower)
