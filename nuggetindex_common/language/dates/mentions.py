"""Find dates in a text, join them into ranges, and read the words that govern them.

A cheap scan finds digits and trigger words. The grammar runs only there, on a bounded stretch of text.
"""

import re
from string import ascii_letters, digits
from typing import NamedTuple

from nuggetindex_common.language.dates import periods, words
from nuggetindex_common.language.dates.context import counts_something, judge_bare, judge_governed
from nuggetindex_common.language.dates.patterns import grammar
from nuggetindex_common.language.dates.points import read_point
from nuggetindex_common.language.dates.ranges import first_after, read_opening_day, read_range
from nuggetindex_common.language.dates.text import Form, Point, Text
from nuggetindex_common.language.dates.words import Relation
from nuggetindex_common.model.time import Grain, Period


class TimeMention(NamedTuple):
    """A time in a text. The span includes the governing words."""

    begin: int
    stop: int
    relation: Relation
    first: Period | None  # None only for a DURATION
    last: Period | None  # differs from `first` only for a RANGE
    seconds: int = 0  # the length of a DURATION
    relative: bool = False  # the words alone do not give the date


# Letters fold to lower case, digits to 0, and everything else to a space.
_FOLD = bytes(
    ord(chr(code).lower() if chr(code) in ascii_letters else "0" if chr(code) in digits else " ") for code in range(256)
)
_TRIGGERS = frozenset(word.encode() for word in words.TRIGGERS)
_LEADS = frozenset(word.encode() for word in words.LEADS)
_JOINERS = frozenset((b"in", b"of", b"to", b"and", b"than"))  # inside a date, never at its start
_DIGITS = re.compile(b"00*")
_LONG_DIGITS = re.compile(b"0(?:00+|0?(?= 00? 00| 0000))")
_MOST_LEADS = 8
_LONGEST_DATE = 100

_OPEN_END = grammar(
    r"(?:~--?~| (?:to|until|till|through|and) )(?:the )?(?:present(?: day)?|now|today|date|current|ongoing)\b"
    r"|(?:~,| and)? (?:onwards?|forward)\b| (?:and|or) (?:later|after|beyond)(?=~(?:[,.;?)]|$))"
    r"|(?P<on> on(?=~(?:[,.;?)]|$)))|(?:-|~-(?=~[)\]|]))(?=~(?:[)\]|,;]|$))"
)
_LIST_GAP = grammar(r"~(?:,|,?~(?:and|or|&)(?: again| then)?)~")
# Matches the reversed text: a sign, a letter, "12-", "(020) 7946 " or "44 20 ".
_SERIAL_BEFORE = re.compile(r"[_@=+\\]| ?[$€£¥₹#§]|[^\W\d]|[-/.,:]\d|(?: \d{3,4})? ?\)\d{3}\(| \d{2,4} \d")
_SERIAL_AFTER = re.compile(r"[-/]\d|\x20\d{3,4}\x20\d{3,4}\b|\.[a-z]{2,4}\b|_")
_THE_DAY = grammar(r"the \d\d? ")
_PREPOSITION = grammar(r"(?:in|on) ")
_ISO_MONTH = re.compile(r"(\d{4})-(0[1-9]|1[0-2])")


def find_times(text: str, *, today: int | None = None, previous: Period | None = None) -> list[TimeMention]:
    """Every time in a text, in order.

    "Last year" counts from `today`. "The following year" counts from the mention before it, or else from `previous`.
    """
    folded = text.encode("ascii", "replace").translate(_FOLD)
    found = _TRIGGERS.intersection(folded.split())
    if not found and b"00" not in folded:
        return []
    triggers = [run.start() for run in (_DIGITS if found else _LONG_DIGITS).finditer(folded)]
    if found:
        padded = b" " + folded + b" "
        for word in found:
            needle, position = b" " + word + b" ", -1
            while (position := padded.find(needle, position + 1)) >= 0:
                triggers.append(position)
        triggers.sort()
    elif not triggers:
        return []

    reading = Text(text, today, previous)
    mentions: list[TimeMention] = []
    done = tried = 0
    for trigger in triggers:
        if trigger < done or trigger < tried:
            continue
        for begin in _openings(folded, trigger, max(done, tried)):
            stop, mention = _read_mention(reading, begin, trigger, mentions[-1] if mentions else None)
            if mention:
                if mention.begin < done:
                    mention = mention._replace(begin=begin)
                mentions.append(mention)
                if mention.last and (reading.previous is None or _moves_story(mention, reading.previous)):
                    reading.previous = mention.last
            if stop:
                done = stop
                break
        tried = trigger + 1
    return mentions


def parse_period(text: str, *, today: int | None = None) -> Period | None:
    """The period of a string that is one date and nothing else, with or without "in" or "on"."""
    text = text.strip().rstrip(".,")
    if len(text) > _LONGEST_DATE:
        return None
    reading = Text(text, today, None)
    preposition = _PREPOSITION.match(reading.low)
    begin = preposition.end() if preposition else 0
    if month := _ISO_MONTH.fullmatch(text, begin):
        return periods.months(int(month[1]), int(month[2]), 1, Grain.MONTH)
    point = read_point(reading, begin)
    if point is None or point.stop < len(text) or point.form is Form.RECENT:
        return None
    if point.form is Form.NUMBER and not preposition and not 1000 <= point.number < 2200:
        return None
    return reading.place(point.in_year, begin, False) if point.in_year else point.period


def _moves_story(mention: TimeMention, previous: Period) -> bool:
    """Whether later dates count from this one. A decade is too vague, and a label that looks back is an aside."""
    if mention.last is None or mention.last.grain > Grain.YEAR:
        return False
    return mention.relation is not Relation.LABEL or mention.last.start > previous.start


def _openings(folded: bytes, trigger: int, floor: int) -> list[int]:
    """Where a date that holds the trigger could begin, leftmost first."""
    openings = [trigger]
    floor, position = max(floor, trigger - _LONGEST_DATE), trigger
    for word in reversed(folded[floor:trigger].rsplit(None, _MOST_LEADS)):
        if word not in _LEADS:
            break
        position = folded.rfind(word, floor, position)
        if word not in _JOINERS and (position == 0 or folded[position - 1] in b" 0"):
            openings.append(position)
    openings.reverse()
    return openings


def _read_mention(text: Text, begin: int, trigger: int, prior: TimeMention | None) -> tuple[int, TimeMention | None]:
    """How far the words from `begin` were understood (0 if not at all), and the mention they make."""
    point = read_point(text, begin) or read_opening_day(text, begin)
    if point is None or point.stop <= trigger:
        return 0, None
    if point.form is Form.DURATION:
        return point.stop, TimeMention(begin, point.stop, Relation.DURATION, None, None, point.number)
    if point.period is None and point.in_year is None:
        return point.stop, None
    governor, opening = text.governor(begin)
    if point.form is Form.RECENT:
        relation = Relation.SINCE if governor == "for" else Relation.RANGE
        last = point.period if governor == "for" else periods.days(text.today or 0, 0)
        return point.stop, last and TimeMention(opening, point.stop, relation, point.period, last, relative=True)
    if text.low[begin].isdigit() and _is_serial(text, begin, governor):
        return 0, None
    listed = bool(prior and not governor and _LIST_GAP.fullmatch(text.low, prior.stop, begin))
    closing = read_range(text, point, begin, governor)
    stop = (closing or point).stop
    relation = words.GOVERNORS.get(governor, Relation.AT)

    if point.form is Form.NUMBER and (closing is None or closing.form is Form.NUMBER):
        judged = _judge_year(text, point, closing, governor, opening, prior if listed else None)
        if judged is None:
            return stop, None
        relation = judged
    elif point.form is Form.NAME and not closing and not _is_named_time(text, begin, stop, governor, listed):
        return stop, None
    elif not governor and point.form is Form.DATE and not closing and _is_attribute(text, point, begin):
        relation = Relation.LABEL

    relative = point.form is Form.RELATIVE or (closing is not None and closing.form is Form.RELATIVE)
    first = point.period
    if first is None and point.in_year:
        ahead = relation is Relation.UNTIL or governor.startswith(("effective", "starting", "with"))
        first, relative = text.place(point.in_year, begin, ahead), True
    if first is None:
        return stop, None
    relative = relative or (point.form is Form.NAME and point.in_year is None)
    if closing:
        last = closing.period or first_after(closing, first) or first
        if last.end <= first.start:
            first, last = last, first
        if relation is not Relation.LABEL:
            return stop, TimeMention(opening, stop, Relation.RANGE, first, last, 0, relative)
        first = Period(first.start, last.end, first.grain)
    elif (end := _OPEN_END.match(text.low, stop)) and (not end["on"] or relation is Relation.SINCE):
        relation, stop = Relation.SINCE, end.end()
    return stop, TimeMention(opening, stop, relation, first, first, 0, relative)


def _is_serial(text: Text, begin: int, governor: str) -> bool:
    """Whether digits continue a price, a code or a telephone number."""
    return not governor and _SERIAL_BEFORE.match(text.behind(begin)) is not None


def _judge_year(
    text: Text, point: Point, closing: Point | None, governor: str, opening: int, listed: TimeMention | None
) -> Relation | None:
    stop, year = (closing or point).stop, point.number
    if _SERIAL_AFTER.match(text.low, stop) or (closing and closing.number >= 2200):
        return None
    if closing and closing.number % 50 == 0 == year % 50 and counts_something(text, stop, closing.number):
        return None
    if governor:
        return words.GOVERNORS[governor] if judge_governed(text, governor, opening, stop, year) else None
    if listed and listed.first and abs(periods.calendar_day(listed.first.start).year - year) < 100:
        label = listed.relation is Relation.LABEL
        return None if counts_something(text, stop, year) else Relation.LABEL if label else Relation.AT
    if closing and year % 100 == 0 == closing.number % 100 and text.mark_before(opening) != "(":
        return None
    if closing and 100 < year < 1000 and text.mark_before(opening) == "(" and text.low[stop : stop + 2].strip() == ")":
        return Relation.AT if year % 10 or closing.number % 10 else None
    return judge_bare(text, opening, stop, year, bool(closing or _OPEN_END.match(text.low, stop)))


def _is_named_time(text: Text, begin: int, stop: int, governor: str, listed: bool) -> bool:
    """Whether a lone "May", "the fall" or "Monday" is a time, not a name, a verb or a habit."""
    name = text.low[begin:stop]
    if not (governor or listed) or name in words.SEASONS or (name in words.MONTHS and name not in words.MONTH_NAMES):
        return name in words.WEEKDAYS and text.word_before(begin) in words.REPORTING_VERBS
    if name.startswith(("may", "march")) and text.written[begin].islower():
        return bool(governor) and (not text.word_after(stop) or not name.isalpha())
    return governor in ("in", "on", "during", "since", "until") or not text.capital_after(stop)


def _is_attribute(text: Text, point: Point, begin: int) -> bool:
    """Whether a date describes the noun after it: "the March 2010 election"."""
    if point.period is None or (point.period.grain is Grain.YEAR and point.stop - begin > 4):
        return False
    after = text.word_after(point.stop)
    if not after or after in words.FUNCTION_WORDS:
        return False
    return text.word_before(begin) in words.ARTICLES or _THE_DAY.match(text.low, begin) is not None
