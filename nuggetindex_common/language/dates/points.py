"""Read the one date that begins at a position: its forms, and what each means."""

import re
from collections.abc import Callable, Iterable
from functools import partial

from nuggetindex_common.language.dates import periods, words
from nuggetindex_common.language.dates.context import counts_something
from nuggetindex_common.language.dates.patterns import (
    COUNT,
    DAY_NUMBER,
    END,
    ERA,
    GLUED_DATE,
    HEDGE,
    MONTH,
    PART,
    SEASON,
    STEP,
    UNIT,
    any_of,
    grammar,
)
from nuggetindex_common.language.dates.relative import counted_from, offset_from, step_from
from nuggetindex_common.language.dates.text import Form, Point, Text
from nuggetindex_common.model.time import DAY, Grain, Period

Reader = Callable[[re.Match[str], Text], Point | None]
_RULES: dict[str, list[tuple[re.Pattern[str], Reader]]] = {}

_DIGIT = ("0",)
_YEAR = ("0000",)

_FIRST_WORD = re.compile(r"([a-z]{1,12})|\d{4}")
_YEAR_TAIL = grammar(
    rf"(?:~,~| of |-|~)(?:ad )?(\d{{4}}(?={GLUED_DATE})|\d{{4}}(?![.,:]?\d|s\b)|\d{{3}}(?!-\d{{4}}|[.,:]?\d|s\b))"
    rf"(?: {ERA}{END})?|~['’](\d\d){END}"
)
_RELATIVE_YEAR_TAIL = grammar(rf"(?:~,)?(?: of| in)? (?=(?:the )?{STEP} (?:same )?year\b)")
_SHORT_DECADE = grammar(rf"['’]?([2-9])0['’]?s\b|{any_of(words.DECADES)}\b")
_THE_UNIT = grammar(r"the (year|month)\b(?! of)")
_BEFORE_CHRIST = grammar(r"(?:~(?:-|to|and|or)~\d{1,4}(?:s|th century)?)?~(?:bce?\b|b\.c\b)")


def read_point(text: Text, begin: int) -> Point | None:
    low = text.low
    word = _FIRST_WORD.match(low, begin)
    for pattern, reader in _RULES.get(word[1] or "0000" if word else "0", ()):
        if (match := pattern.match(low, begin)) and (point := reader(match, text)):
            if _BEFORE_CHRIST.match(low, point.stop):
                return Point(point.stop, Form.DATE)
            return point
    return None


def _rule(openers: Iterable[str], pattern: str) -> Callable[[Reader], Reader]:
    """Register a form under the words it can open with (0 is any digit). Earlier forms are tried first."""

    def register(reader: Reader) -> Reader:
        compiled = grammar(pattern)
        for opener in {re.split("[ -]", opener)[0] for opener in openers}:
            _RULES.setdefault(opener, []).append((compiled, reader))
        return reader

    return register


def _date(match: re.Match[str], period: Period | None, form: Form = Form.DATE) -> Point:
    return Point(match.end(), form, period)


def _count(match: re.Match[str]) -> float:
    written = " ".join(match["count"].split())
    count = words.COUNTS[written] if written in words.COUNTS else float(written)
    return count + words.COUNTS.get(match["ones"], 0) + (0.5 if match["half"] else 0)


def _ordinal(written: str) -> int:
    return int(written[:-2]) if written[0].isdigit() else words.ORDINALS["-".join(written.split())]


def with_year(text: Text, stop: int, in_year: Callable[[int], Period | None], form: Form) -> Point:
    """Complete a day, month or season with the year that follows it, if one does."""
    if tail := _YEAR_TAIL.match(text.low, stop):
        year = periods.full_year(tail[1] or tail[2])
        if 1800 < year < 2100 or not (counts_something(text, tail.end(), year) or (form is Form.NAME and year > 2999)):
            return Point(tail.end(), Form.DATE, in_year(year))
    elif (tail := _RELATIVE_YEAR_TAIL.match(text.low, stop)) and (named := read_point(text, tail.end())):
        period = named.period and in_year(periods.calendar_day(named.period.start).year)
        return Point(named.stop, Form.RELATIVE, period)
    return Point(stop, form, None, in_year)


@_rule(_YEAR, r"[1-9]\d{3}(?=~(?:[,.;)?](?!\d)|$)| (?:to|and|in|the|when|he|she|it|as|was)\b)")
def _plain_year(match: re.Match[str], text: Text) -> Point | None:
    """The commonest date, tried first to spare the other patterns."""
    return _number(match, text)


@_rule(
    _YEAR,
    r"(\d{4})([-/.])(\d\d?)\2(\d\d?)"
    r"(?:[t\x20](\d\d):(\d\d)(?::(\d\d)(?:\.\d{1,9})?)?(?:z| utc|([+-])(\d\d):?(\d\d)?)?)?"
    rf"{END}(?![-.]\d(?!\d{{3}}-))",
)
def _iso(match: re.Match[str], text: Text) -> Point | None:
    day = periods.one_day(int(match[1]), int(match[3]), int(match[4]))
    hour, minute, second, zone_hours, zone_minutes = (int(part or 0) for part in match.group(5, 6, 7, 9, 10))
    if day is None or not match[5] or hour > 23 or minute > 59 or second > 59:
        return _date(match, day)
    zone = (zone_hours * 60 + zone_minutes) * (-60 if match[8] == "-" else 60)
    moment = day.start + hour * 3600 + minute * 60 + second - zone
    return _date(match, Period(moment, moment + 1, Grain.SECOND))


@_rule(_DIGIT, rf"(\d\d?)([-/.])(\d\d?)\2([12]\d{{3}}|(?<=/)\d\d){END}(?![./]\d)")
def _numeric(match: re.Match[str], text: Text) -> Point | None:
    first, second, year = int(match[1]), int(match[3]), periods.full_year(match[4])
    if len(match[4]) == 2 and len(match[0]) < 7:
        return None
    day = periods.one_day(year, min(first, second), max(first, second))
    return _date(match, periods.whole_year(year) if day and first != second and max(first, second) <= 12 else day)


@_rule(_DIGIT, rf"(0[1-9]|1[0-2])/((?:19|20)\d\d){END}(?!/)")
def _numeric_month(match: re.Match[str], text: Text) -> Point | None:
    return _date(match, periods.months(int(match[2]), int(match[1]), 1, Grain.MONTH))


@_rule(
    [*_YEAR, "the"],
    r"(?:the (?=[-/\d\x20]{4,15}(?:\w{2,12} )?(?:season|year)\b))?(\d{4})(?:~([-/])~(\d{4}|\d\d)(?![-/.,]?\d))?"
    r"( (?:[a-z]{2,12} )??(?:season|academic year|school year)\b)?",
)
def _year_or_season(match: re.Match[str], text: Text) -> Point | None:
    year = int(match[1])
    if match[3] and 1000 <= year < 2200:
        short = len(match[3]) == 2
        if periods.closing_year(year, match[3]) == year + 1 and (short or match[4] or match[2] == "/"):
            # "From 1994-95" names two years, unless it opens a range of seasons.
            if not match[4] and text.word_before(match.start()) == "from" and text.word_after(match.end()) != "to":
                return None
            return _date(match, periods.playing_season(year))
        is_month = short and 1 <= int(match[3]) <= min(12, year % 100)
        if is_month and text.written[match.start(2)] in "-/":
            return Point(match.end(3), Form.NUMBER, periods.months(year, int(match[3]), 1, Grain.MONTH), number=year)
    elif match[4] and 1800 <= year < 2200 and match[4].endswith("season"):
        return _date(match, periods.whole_year(year))
    return None


@_rule(
    [*_DIGIT, "the", *words.ORDINALS],
    rf"(?:the )?(?:{DAY_NUMBER}|({any_of(words.ORDINALS)})(?= of))(?: day)?(?: of |-|\. |~){MONTH}",
)
@_rule(words.MONTHS, rf"{MONTH}~(?:the )?{DAY_NUMBER}(?![.:]\d|,\d{{3}}\b|[^\W\d]|%)")
def _day_and_month(match: re.Match[str], text: Text) -> Point | None:
    month, day = words.MONTHS[match["month"]], int(match["day"] or words.ORDINALS[match[2]])
    point = with_year(text, match.end(), partial(periods.one_day, month=month, day=day), Form.YEARLESS)
    if point.form is Form.YEARLESS and text.written[match.start("month")].islower():
        point.form = Form.NAME
    return point


@_rule(_YEAR, rf"([12]\d{{3}})(?:-| ){MONTH}(?:-| ){DAY_NUMBER}{END}(?!~,?~\d)")
def _year_month_day(match: re.Match[str], text: Text) -> Point | None:
    return _date(match, periods.one_day(int(match[1]), words.MONTHS[match["month"]], int(match["day"])))


@_rule(words.MONTHS, MONTH)
def _month(match: re.Match[str], text: Text) -> Point | None:
    in_year = partial(periods.months, month=words.MONTHS[match["month"]], count=1, grain=Grain.MONTH)
    return with_year(text, match.end(), in_year, Form.NAME)


@_rule(
    [*_DIGIT, *_YEAR, "the"],
    rf"(?:the )?(?:([12]\d\d0|(?<=the\x20)\d\d0)|(?:['’]|(?<=the\x20)|(?<=['’]))([2-9]0))['’]?s{END}",
)
def _decade(match: re.Match[str], text: Text) -> Point | None:
    year = int(match[1]) if match[1] else 1900 + int(match[2])
    if year % 100 == 0 and year < 2000:
        return _date(match, periods.months(year, 1, 1200, Grain.CENTURY))
    return _date(match, periods.months(year, 1, 120, Grain.DECADE)) if year < 2200 else None


@_rule(["the"], rf"the ({any_of(words.DECADES)})\b")
def _spelled_decade(match: re.Match[str], text: Text) -> Point | None:
    return _date(match, periods.months(1900 + 10 * words.DECADES[match[1]], 1, 120, Grain.DECADE))


@_rule(
    [*_DIGIT, "the", *words.ORDINALS],
    rf"(?:the )?([12]?\d(?:st|nd|rd|th)|twenty first|{any_of(words.ORDINALS)})(?:-| )century\b"
    rf"(?! fox| of)(?: {ERA}{END})?",
)
def _century(match: re.Match[str], text: Text) -> Point | None:
    return _date(match, periods.months((_ordinal(match[1]) - 1) * 100, 1, 1200, Grain.CENTURY))


@_rule(["q", "h"], r"(?P<kind>[qh])(?P<nth>[1-4])(?:(?: of)? (?:fy|fiscal)(?=~\d))?(?![a-z]|\d(?!\d{3}))")
@_rule(
    [*_DIGIT, "the", "first", "second", "third", "fourth", "last", "final"],
    r"(?:the )?(?P<nth>first|second|third|fourth|1st|2nd|3rd|4th|(?:last|final)(?= quarter of))"
    r"(?:-| )(?P<kind>q)uarter\b(?: of (?:fy|fiscal)(?=~\d))?",
)
def _quarter(match: re.Match[str], text: Text) -> Point | None:
    written, size = match["nth"], 3 if match["kind"] == "q" else 6
    nth = int(written[0]) if written[0].isdigit() else words.ORDINALS.get(written, 4)
    in_year = partial(periods.months, month=(nth - 1) * size + 1, count=size, grain=Grain.QUARTER)
    point = with_year(text, match.end(), in_year, Form.NAME)
    # With no year, "the third quarter" may be part of a game and "H1" a heading.
    return point if nth * size <= 12 and (point.in_year is None or match[0][0] == "q") else None


@_rule(_YEAR, rf"((?:19|20)\d\d)(?:-|~)q([1-4]){END}")
def _year_and_quarter(match: re.Match[str], text: Text) -> Point | None:
    return _date(match, periods.months(int(match[1]), int(match[2]) * 3 - 2, 3, Grain.QUARTER))


@_rule(
    ["fy", "fiscal", "financial", "the"],
    rf"(?:the )?(?:fy~['’]?|fiscal (?=\d{{4}})|(?:fiscal|financial) year )"
    rf"([12]\d{{3}}|\d\d)([-/](?:\d\d){{1,2}})?{END}",
)
def _fiscal_year(match: re.Match[str], text: Text) -> Point | None:
    year = periods.full_year(match[1])
    return _date(match, periods.playing_season(year) if match[2] else periods.whole_year(year))


@_rule([*words.SEASONS, "the"], rf"(?:the )?({SEASON})\b(?:(?: of)? (\d{{4}})~[-/]~(?:\d\d){{1,2}}\b)?")
def _season_of_year(match: re.Match[str], text: Text) -> Point | None:
    month = words.SEASONS[match[1]]
    if match[2] and month == 12:
        return _date(match, periods.months(int(match[2]), month, 3, Grain.QUARTER))
    point = with_year(text, match.end(1), partial(periods.months, month=month, count=3, grain=Grain.QUARTER), Form.NAME)
    if point.in_year is None:
        return point
    # "in summer" is a habit and "the fall of Rome" no season.
    return None if text.word_after(point.stop) not in words.FUNCTION_WORDS - {"of"} | {""} else point


@_rule(["ad", "a", "the"], rf"(?:(ad|a\.d\.)~|the year )(\d{{1,4}}){END}(?![.,]\d)")
@_rule([*_DIGIT, *_YEAR], rf"(?=\d{{1,4}}~({ERA}))(\d{{1,4}})~{ERA}{END}")
def _marked_year(match: re.Match[str], text: Text) -> Point | None:
    marked = text.written[match.start(1)].isupper() if match[1] else len(match[2]) > 2
    return _date(match, periods.whole_year(int(match[2]))) if marked else None


@_rule([*words.WEEKDAYS, *words.SHORT_WEEKDAYS], r"([a-z]{3,9})\b(\.?~,?~)")
def _weekday(match: re.Match[str], text: Text) -> Point | None:
    opener = _FIRST_WORD.match(text.low, match.end())
    dated = opener is None or opener[1] in (None, "the") or opener[1] in words.MONTHS
    point = read_point(text, match.end()) if dated else None
    if point and (point.form is Form.YEARLESS or (point.period and point.period.grain <= Grain.DAY)):
        return point if match[1] in words.WEEKDAYS or "," in match[2] else None
    if match[1] not in words.WEEKDAYS:
        return None
    return Point(match.end(1), Form.NAME, text.place_weekday(words.WEEKDAYS[match[1]], match.start()))


@_rule(words.NEARBY_DAYS, rf"({any_of(words.NEARBY_DAYS)})\b(?!['’]s)")
def _nearby_day(match: re.Match[str], text: Text) -> Point | None:
    before, after = text.word_before(match.start()), text.word_after(match.end())
    if before and text.written[match.start()].isupper():
        return None  # part of a name: "USA Today"
    if match[1] == "today" and before not in words.DAY_MARKERS and after not in words.REPORTING_VERBS:
        return None  # nowadays
    period = None if text.today is None else periods.days(text.today, words.NEARBY_DAYS[match[1]])
    return _date(match, period, Form.RELATIVE)


@_rule(["the"], rf"the (?:last|past) (?:{COUNT} |(?<=past\x20)){UNIT}\b(?! of)")
def _recent(match: re.Match[str], text: Text) -> Point | None:
    count = _count(match) if match["count"] else 1
    period = None if text.today is None else counted_from(text.today, words.UNITS[match["unit"]], -count)
    return _date(match, period, Form.RECENT)


@_rule(
    [*words.STEPS, "the"],
    rf"(the |that (?=same)|this (?=past|coming))?(?:very )?({STEP}) (?:fiscal |financial |calendar )?"
    rf"({any_of([*words.UNIT_SECONDS, *words.TIMES_OF_DAY, *words.MONTH_NAMES, *words.SEASONS, *words.WEEKDAYS])})"
    r"\b(?!-| of\b| \d)",
)
def _stepped(match: re.Match[str], text: Text) -> Point | None:
    article, word, name = (match[1] or "").strip(), match[2], match[3]
    step = words.STEPS[word]
    if (name in ("may", "march") and text.written[match.start(3)].islower()) or (article == "the" and word == "last"):
        return None
    if not article and word != "that" and text.word_before(match.start()) in words.ARTICLES:
        return None
    anchor = text.previous
    if word == "this" and name == "day":
        return None  # "to this day"
    if word in ("this", "last", "current", "coming") or (word in ("next", "past") and article != "the"):
        anchor = None if text.today is None else periods.days(text.today, 0)
    elif not article and word != "that":
        return None
    return _date(match, anchor and step_from(anchor, name, step), Form.RELATIVE)


@_rule(
    [*_DIGIT, *words.COUNTS, *words.HEDGES, "more", "less", "the"],
    rf"(?:{HEDGE}{COUNT}|the) {UNIT} (?P<way>ago|from (?:now|today)|later|earlier|afterwards?|thereafter|previously"
    r"|after that|(?:after|before)(?=~(?:[,.;]|$)))\b(?! than)",
)
def _offset(match: re.Match[str], text: Text) -> Point | None:
    way, unit = match["way"], words.UNITS[match["unit"]]
    if not match["count"] and unit != match["unit"]:
        return None
    count = (_count(match) if match["count"] else 1) * (-1 if way in ("ago", "earlier", "previously", "before") else 1)
    if way.startswith(("ago", "from")):
        period = None if text.today is None else counted_from(text.today, unit, count)
    else:
        period = text.previous and offset_from(text.previous, unit, count)
    return _date(match, period, Form.RELATIVE)


@_rule(
    ["for"],
    rf"for (?:a (?:period|term|total) of )?{HEDGE}(?:the (?:next|following|first) |another |a further )?{COUNT} "
    rf"(?:(?:more|further|consecutive|full|straight|successive) )?{UNIT}\b(?! (?:ago|later|earlier|old)\b|-)",
)
@_rule(
    [*_DIGIT, *words.COUNTS],
    rf"(?:an? (?:new |further )?)?{COUNT}(?:-| ){UNIT}(?<!s)"
    rf"(?:-long)?(?:~, \S{{1,12}})? (?:\S{{1,16}} )??{any_of(words.TERM_NOUNS)}\b",
)
def _duration(match: re.Match[str], text: Text) -> Point | None:
    seconds = int(_count(match) * words.UNIT_SECONDS[words.UNITS[match["unit"]]])
    return Point(match.end(), Form.DURATION, number=seconds) if seconds >= DAY else None


@_rule(
    [*words.PARTS, "the"],
    rf"(the )?(?:very )?({PART})(?:(?:-|~)(?:to|and|-)(?:-|~)({PART}))?"
    r"(?:(?: part| months| years| days)? (of|in) |~-~| )",
)
def _part(match: re.Match[str], text: Text) -> Point | None:
    opening, closing = (" ".join(word.split()) for word in (match[2], match[3] or match[2]))
    adverb = opening in ("early", "mid", "late", "earlier", "later")
    if text.nesting > 1 or not (adverb or match[4] == "of"):
        return None
    text.nesting += 1
    point = read_point(text, match.end())
    text.nesting -= 1
    if point is None and match[1] and (decade := _SHORT_DECADE.match(text.low, match.end())):
        tens = words.DECADES.get(decade[0]) or int(decade[1])
        point = Point(decade.end(), Form.DATE, periods.months(1900 + 10 * tens, 1, 120, Grain.DECADE))
    if point is None and (unit := _THE_UNIT.match(text.low, match.end())):
        anchor = text.previous or (None if text.today is None else periods.days(text.today, 0))
        point = Point(unit.end(), Form.RELATIVE, anchor and step_from(anchor, unit[1], 0))
    if point is None or point.form in (Form.DURATION, Form.RECENT):
        return None
    if opening in ("earlier", "later") and point.form is not Form.RELATIVE and not match[4]:
        return None
    first, last = words.PARTS[opening][0], words.PARTS[closing][1]
    if first >= last:
        return None
    if whole := point.in_year:
        point.in_year = lambda year: (period := whole(year)) and periods.part_of(period, first, last)
        point.form = Form.YEARLESS
    elif point.form is Form.NUMBER and 1000 <= point.number < 2200:
        point.form = Form.DATE
    point.period = point.period and periods.part_of(point.period, first, last)
    return point


@_rule([*_DIGIT, *_YEAR], rf"[1-9]\d{{2,3}}(?:{END}|(?<=\d{{4}})(?={GLUED_DATE}))(?![.,:]\d{{1,3}}\b)")
def _number(match: re.Match[str], text: Text) -> Point | None:
    year = int(match[0])
    return Point(match.end(), Form.NUMBER, periods.whole_year(year), number=year)
