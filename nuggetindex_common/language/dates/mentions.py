"""Find dates in a text, join them into ranges, and read the words that govern them.

A cheap scan finds digits and trigger words. The grammar runs only there, on a bounded stretch of text.
"""

import re
from string import ascii_letters, digits
from typing import NamedTuple

from nuggetindex_common.language.dates import periods, words
from nuggetindex_common.language.dates.context import Text, counts_something, judge_bare, judge_governed
from nuggetindex_common.language.dates.points import Form, Point, closing_year, read_point, with_year
from nuggetindex_common.language.dates.words import Relation, any_of, grammar
from nuggetindex_common.model.time import DAY, YEAR, Grain, Period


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
_DIGITS = re.compile(b"00*")
_MOST_LEADS = 8
_LONGEST_DATE = 100
_LONGEST_RANGE = 1000 * YEAR

_CONNECTOR = grammar(
    r"(?:~(?P<dash>--?|/)~|(?:~,)? (?:and (?=to|until|till|through))?(?P<word>up to|up until|through to|to|until|till?"
    r"|through|thru|and ending(?: in| on)?|and) )(?:(?:about|around|circa|at least) |ca?\.~|(?:d\.|died) )?"
    rf"|(?<=\d{{4}})(?P<glued>~)(?={any_of(words.MONTH_NAMES)} \d)"
)
_OPEN_END = grammar(
    r"(?:~--?~| (?:to|until|till|through|and) )(?:the )?(?:present(?: day)?|now|today|date|current|ongoing)\b"
    r"|(?:~,| and)? (?:onwards?|forward)\b| (?:and|or) (?:later|after|beyond)(?=~(?:[,.;?)]|$))"
    r"|(?P<on> on(?=~(?:[,.;?)]|$)))|(?:-|~-(?=~[)\]|]))(?=~(?:[)\]|,;]|$))"
)
_SHORT_YEAR = grammar(r"\d\d?(?![\w%]|[-/.,:]\d)")
_OPENING_DAY = grammar(
    r"(?:the )?([0-3]?\d)(?:st|nd|rd|th)?(?:~[-/]~| (?:to|until|till|through|(and)) )(?=(?:the )?\d)"
)
_CLOSING_DAY = grammar(r"([0-3]?\d)(?:st|nd|rd|th)?(?![\w%]|[.:]\d)")
_LIST_GAP = grammar(r"~(?:,|,?~(?:and|or|&)(?: again| then)?)~")
_SERIAL_BEFORE = re.compile(r"[$€£¥₹#§_@=+\\]|[^\W\d]|[-/.,:]\d|\x20[$€£¥₹#§]|\x20?\)\d{3}\(|\x20\d{2,4}\x20\d")
_SERIAL_AFTER = re.compile(r"[-/]\d|\x20\d{3,4}\x20\d{3,4}\b|\.[a-z]{2,4}\b|_")
_PREPOSITION = grammar(r"(?:in|on) ")
_ISO_MONTH = re.compile(r"(\d{4})-(0[1-9]|1[0-2])")


def find_times(text: str, *, today: int | None = None, previous: Period | None = None) -> list[TimeMention]:
    """Every time in a text, in order.

    "Last year" counts from `today`. "The following year" counts from the mention before it, or else from `previous`.
    """
    folded = text.encode("ascii", "replace").translate(_FOLD)
    found = _TRIGGERS.intersection(folded.split())
    if not found and 48 not in folded:
        return []
    triggers = [run.start() for run in _DIGITS.finditer(folded)]
    if found:
        padded = b" " + folded + b" "
        for word in found:
            needle, position = b" " + word + b" ", -1
            while (position := padded.find(needle, position + 1)) >= 0:
                triggers.append(position)
        triggers.sort()

    reading = Text(text, today, previous)
    mentions: list[TimeMention] = []
    done = tried = 0
    for trigger in triggers:
        if trigger < done:
            continue
        for begin in _openings(folded, trigger, max(done, tried)):
            stop, mention = _read_mention(reading, begin, trigger, mentions[-1] if mentions else None)
            if mention:
                if mention.begin < done:
                    mention = mention._replace(begin=begin)
                mentions.append(mention)
                if mention.last and (mention.last.grain <= Grain.YEAR or reading.previous is None):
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


def _openings(folded: bytes, trigger: int, floor: int) -> list[int]:
    """Where a date that holds the trigger could begin, leftmost first."""
    openings = [trigger]
    floor = max(floor, trigger - _LONGEST_DATE)
    for _ in range(_MOST_LEADS):
        stretch = folded[floor : openings[-1]].rstrip()
        word = stretch[stretch.rfind(b" ") + 1 :]
        if word not in _LEADS:
            break
        openings.append(floor + len(stretch) - len(word))
    openings.reverse()
    return openings


def _read_mention(text: Text, begin: int, trigger: int, prior: TimeMention | None) -> tuple[int, TimeMention | None]:
    """How far the words from `begin` were understood (0 if not at all), and the mention they make."""
    point = read_point(text, begin) or _read_opening_day(text, begin)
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
        return point.stop, None
    listed = bool(prior and not governor and _LIST_GAP.fullmatch(text.low, prior.stop, begin))
    closing = _read_range(text, point, begin, governor)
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
        last = closing.period or _first_after(closing, first) or first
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
    return text.low.startswith("the ", begin) or text.word_before(begin) in words.DETERMINERS - {"that"}


def _read_opening_day(text: Text, begin: int) -> Point | None:
    """The "3" of "3–5 May 2020"."""
    match = _OPENING_DAY.match(text.low, begin)
    closing = match and read_point(text, match.end())
    if not match or not closing or closing.form not in (Form.DATE, Form.YEARLESS):
        return None
    sample = closing.in_year(2000) if closing.in_year else closing.period
    if sample is None or sample.grain is not Grain.DAY:
        return None
    last, day = periods.calendar_day(sample.start), int(match[1])
    if day >= last.day:
        return None
    stop = match.end(1) + 2 * text.low[match.end(1)].isalpha()
    if closing.period:
        return Point(stop, Form.DATE, periods.one_day(last.year, last.month, day))
    return Point(stop, Form.YEARLESS, None, lambda year: periods.one_day(year, last.month, day))


def _read_range(text: Text, point: Point, begin: int, governor: str) -> Point | None:
    """The date that closes a range opened by `point`. It lends its year to `point` if that has none."""
    link = _CONNECTOR.match(text.low, point.stop)
    if link is None:
        return None
    closing = _read_closing(text, point, link.end(), bool(link["dash"]), governor)
    if closing is None or closing.form in (Form.DURATION, Form.RECENT) or not (closing.period or closing.in_year):
        return None
    first = point.period
    if first is None and point.in_year and closing.period:
        year = periods.calendar_day(closing.period.start).year
        first = point.in_year(year)
        if first and first.start >= closing.period.end:
            first = point.in_year(year - 1)
    if link["word"] == "and" and governor != "between":
        if first and point.period is None and closing.form is Form.DATE:
            point.period, point.form = first, Form.DATE
        return None
    if link["word"] and words.GOVERNORS.get(governor) in (Relation.BEFORE, Relation.BY, Relation.UNTIL):
        return None
    if closing.form is Form.NUMBER and point.form is not Form.NUMBER:
        if point.in_year or (counts_something(text, closing.stop, closing.number) and closing.number % 10 == 0):
            return None
    if first and closing.period and not 0 < closing.period.end - first.start < _LONGEST_RANGE:
        return None
    if first and point.period is None:
        point.period, point.form = first, Form.DATE
    elif point.form is Form.NAME and not governor and text.written[begin].islower():
        return None
    return closing


def _read_closing(text: Text, point: Point, begin: int, dashed: bool, governor: str) -> Point | None:
    if closing := read_point(text, begin):
        return closing
    if point.form is Form.NUMBER and (short := _SHORT_YEAR.match(text.low, begin)):
        year = closing_year(point.number, short[0])
        if (dashed or (governor and len(short[0]) == 2)) and 0 < year - point.number < 90:
            return Point(short.end(), Form.NUMBER, periods.whole_year(year), number=year)
    sample = point.in_year(2000) if point.in_year else None
    if sample and sample.end - sample.start == DAY and (day := _CLOSING_DAY.match(text.low, begin)):
        first, last = periods.calendar_day(sample.start), int(day[1])
        if last > first.day and not counts_something(text, day.end(), last):
            return with_year(text, day.end(), lambda year: periods.one_day(year, first.month, last), Form.YEARLESS)
    return None


def _first_after(closing: Point, first: Period) -> Period | None:
    year = periods.calendar_day(first.start).year
    candidates = (closing.in_year(year + step) for step in (0, 1) if closing.in_year)
    return next((period for period in candidates if period and period.end > first.start), None)
