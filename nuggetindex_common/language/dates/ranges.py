"""Join two dates into a range, whose ends lend each other what they leave out: "3–5 May 2020", "1994-99"."""

from nuggetindex_common.language.dates import periods, words
from nuggetindex_common.language.dates.context import counts_something
from nuggetindex_common.language.dates.patterns import EVENT, GLUED_DATE, grammar
from nuggetindex_common.language.dates.points import read_point, with_year
from nuggetindex_common.language.dates.text import Form, Point, Text
from nuggetindex_common.language.dates.words import Relation
from nuggetindex_common.model.time import DAY, YEAR, Grain, Period

_LONGEST_RANGE = 1000 * YEAR
_CONNECTOR = grammar(
    r"(?:~(?P<dash>--?|/)~|(?:~,)? (?:and (?=to|until|till|through))?"
    rf"(?P<word>until {EVENT}|up to|up until|through to|to|until|till?|through|thru|and ending(?: in| on)?|and) )"
    r"(?:(?:about|around|circa|at least) |(?:ca?|d)~\.~|died )?"
    rf"|(?<=\d{{4}})(?={GLUED_DATE})"
)
_IN_YEAR = grammar(r" (?:in|by) \d{4}")
_SHORT_YEAR = grammar(r"\d\d?(?![\w%]|[-/.,:]\d)")
_OPENING_DAY = grammar(
    r"(?:the )?([0-3]?\d)(?:st|nd|rd|th)?(?:~[-/]~| (?:to|until|till|through|(and)) )(?=(?:the )?\d)"
)
_CLOSING_DAY = grammar(r"([0-3]?\d)(?:st|nd|rd|th)?(?![\w%]|[.:]\d)")


def read_opening_day(text: Text, begin: int) -> Point | None:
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


def read_range(text: Text, point: Point, begin: int, governor: str) -> Point | None:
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
    if link["word"] == "to" and governor == "in" and _IN_YEAR.match(text.low, closing.stop):
        return None  # "from 500 in 1990 to 2000 in 1995"
    is_amount = closing.number % 10 == 0 and counts_something(text, closing.stop, closing.number)
    if closing.form is Form.NUMBER and point.form is not Form.NUMBER and (point.in_year or is_amount):
        return None
    if first and closing.period:
        length = closing.period.end - first.start
        # "From 1998 to 1993" is a range written backwards; "1998-1993" is no range.
        backwards = length <= 0 and governor in ("from", "between") and link["word"] is not None
        if abs(length) >= _LONGEST_RANGE or (length <= 0 and not backwards):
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
        year = periods.closing_year(point.number, short[0])
        is_year = dashed or (governor in ("from", "between") and len(short[0]) == 2)
        is_year = is_year and text.word_after(short.end()) not in words.COUNTED_NOUNS
        if is_year and 0 < year - point.number < 90:
            return Point(short.end(), Form.NUMBER, periods.whole_year(year), number=year)
    sample = point.in_year(2000) if point.in_year else None
    if sample and sample.end - sample.start == DAY and (day := _CLOSING_DAY.match(text.low, begin)):
        first, last = periods.calendar_day(sample.start), int(day[1])
        if last > first.day and not counts_something(text, day.end(), last):
            return with_year(text, day.end(), lambda year: periods.one_day(year, first.month, last), Form.YEARLESS)
    return None


def first_after(closing: Point, first: Period) -> Period | None:
    """Place an end that has no year: the "June" of "from March 2010 to June"."""
    year = periods.calendar_day(first.start).year
    candidates = (closing.in_year(year + step) for step in (0, 1) if closing.in_year)
    return next((period for period in candidates if period and period.end > first.start), None)
