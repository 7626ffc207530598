"""Time as the index holds it: whole seconds since 1970 in UTC, and half-open periods.

Integers reach back to the year 1, which Tantivy's dates do not, and they have infinities that Chroma accepts.
"""

import re
from datetime import UTC, date, datetime, timedelta
from enum import IntEnum
from typing import NamedTuple

from nuggetindex_common.model.errors import InputError, quoted

TimeLike = datetime | date | str

DAY = 86_400
YEAR = 31_556_952
EARLIEST = -(2**40)
LATEST = 2**40

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SECOND = timedelta(seconds=1)
_LAST_INSTANT = (datetime.max.replace(tzinfo=UTC) - _EPOCH) // _SECOND
_FIRST_INSTANT = (datetime.min.replace(tzinfo=UTC) - _EPOCH) // _SECOND
_YEAR_OR_MONTH = re.compile(r"(\d{4})(?:[-/](\d\d?))?")
_PDF_DATE = re.compile(r"D:(\d{4})(\d\d)?(\d\d)?(\d\d)?(\d\d)?(\d\d)?(?:Z.*|([+-]\d\d)'?(\d\d)?'?)?")
_YEAR_FIRST = re.compile(r"(\d{4})[ ,./-]+(\d\d?)[ ,./-]+(\d\d?)(?![\d:])")
_DAY_AND_MONTH = re.compile(r"(?<![\d:])(\d\d?)[ ,./-]+(\d\d?)[ ,./-]+\d{4}\b")
_MONTH_AND_YEAR = re.compile(r"\d\d?[./-]\d{4}|\d{4}\.\d\d?")
_MONTH_NAME = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_WRITTEN_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")
_LONGEST_DATE = 100


class Grain(IntEnum):
    """How precisely a date was given."""

    SECOND = 0
    DAY = 1
    MONTH = 2
    QUARTER = 3
    YEAR = 4
    DECADE = 5
    CENTURY = 6


class Period(NamedTuple):
    """All the time a date can mean: "March 2014" is [1 March, 1 April)."""

    start: int
    end: int
    grain: Grain


def to_seconds(moment: datetime) -> int:
    return (moment - _EPOCH) // _SECOND


def to_datetime(seconds: int) -> datetime | None:
    """None for an open bound."""
    return _EPOCH + timedelta(seconds=seconds) if _FIRST_INSTANT <= seconds <= _LAST_INSTANT else None


def now() -> int:
    return to_seconds(datetime.now(UTC))


def parse_time(value: TimeLike, what: str = "date") -> datetime:
    """Read a date argument as an aware datetime in UTC, to the second. No zone means UTC."""
    if isinstance(value, datetime):
        moment = value
    elif isinstance(value, date):
        moment = datetime(value.year, value.month, value.day)
    elif isinstance(value, str):
        moment = _parse_text(value.strip(), what)
    else:
        raise InputError(f"The {what} {quoted(value)} is a {type(value).__name__}. Give a datetime or a string.")
    try:
        return moment.replace(tzinfo=moment.tzinfo or UTC, microsecond=0).astimezone(UTC)
    except (OverflowError, ValueError):
        raise InputError(f"The {what} {value!r} is outside the years 1 to 9999. Give a date within them.") from None


def _parse_text(text: str, what: str) -> datetime:
    try:
        return _parse_standard(text)
    except ValueError:
        moment = _parse_written(text, what)
    if moment is None:
        raise InputError(f"Cannot read the {what} {quoted(text)}. Write it as 2024-03-01 or 1 March 2024.")
    return moment


def _parse_standard(text: str) -> datetime:
    if short := _YEAR_OR_MONTH.fullmatch(text):
        return datetime(int(short[1]), int(short[2] or 1), 1)
    if text.isdigit() and len(text) > len("20240301"):  # fromisoformat reads some Unix times as the 1700s
        raise ValueError(text)
    if pdf := _PDF_DATE.fullmatch(text):
        year, month, day, hour, minute, second, zone_hours, zone_minutes = pdf.groups()
        zone = f"{zone_hours}:{zone_minutes or '00'}" if zone_hours else ""
        text = f"{year}-{month or '01'}-{day or '01'}T{hour or '00'}:{minute or '00'}:{second or '00'}{zone}"
    return datetime.fromisoformat(text)


def _parse_written(text: str, what: str) -> datetime | None:
    # Without a four-digit year, dateparser would fill the gaps from today's date.
    if len(text) > _LONGEST_DATE or not _WRITTEN_YEAR.search(text):
        return None
    order = "YMD" if text[:4].isdigit() else "MDY"
    if numeric := _YEAR_FIRST.match(text):
        try:
            date(*map(int, numeric.groups()))  # dateparser would swap a month above 12 with the day
        except ValueError:
            return None
    elif numeric := _DAY_AND_MONTH.search(text):
        first, second = int(numeric[1]), int(numeric[2])
        if first != second and max(first, second) <= 12:
            raise InputError(
                f"The {what} {text!r} is ambiguous: day first or month first? Write it as year-month-day: 2024-03-01."
            )
        order = "DMY" if first > 12 else "MDY"
    elif not _MONTH_NAME.search(text) and not _MONTH_AND_YEAR.fullmatch(text):
        return None  # dateparser finds a month in "Q1 2024", and not the right one

    import dateparser

    settings = {
        "DATE_ORDER": order,
        "PARSERS": ["absolute-time"],
        "PREFER_DAY_OF_MONTH": "first",
        "REQUIRE_PARTS": ["year", "month"],
    }
    moment: datetime | None = dateparser.parse(text, languages=["en"], settings=settings)
    return moment
