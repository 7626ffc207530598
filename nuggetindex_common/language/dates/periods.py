"""Calendar arithmetic on periods. A date that does not exist gives None."""

from datetime import date
from functools import lru_cache

from nuggetindex_common.language.dates.words import MONTH_NAMES, UNIT_GRAINS, UNIT_SECONDS
from nuggetindex_common.model.time import DAY, Grain, Period

_EPOCH = date(1970, 1, 1).toordinal()
_LAST_DAY = date.max.toordinal()
_MONTH_TITLES = [name.title() for name in MONTH_NAMES]
_SEASON_OPENS = 7


def calendar_day(seconds: int) -> date:
    """The day a moment falls on, held within the years 1 to 9999."""
    return date.fromordinal(min(max(seconds // DAY + _EPOCH, 1), _LAST_DAY))


def middle(period: Period) -> int:
    return (period.start + period.end - 1) // 2


def _month_start(index: int) -> int:
    year, month = divmod(index, 12)
    ordinal = _LAST_DAY + 1 if year > 9999 else date(year, month + 1, 1).toordinal() if year else 1
    return (ordinal - _EPOCH) * DAY


@lru_cache(maxsize=8192)
def months(year: int, month: int, count: int, grain: Grain) -> Period | None:
    """`count` months from the given one, which may lie outside 1 to 12."""
    first = year * 12 + month - 1
    if first < 0 or first + count <= 12 or first >= 120_000:
        return None
    return Period(_month_start(first), _month_start(first + count), grain)


def whole_year(year: int) -> Period | None:
    return months(year, 1, 12, Grain.YEAR)


def full_year(written: str) -> int:
    """A two-digit year is read as 1940 to 2039."""
    year = int(written)
    return year if len(written) > 2 else year + (2000 if year < 40 else 1900)


def closing_year(opening: int, written: str) -> int:
    """The year that "99" means in "1994-99"."""
    if len(written) > 2:
        return int(written)
    modulus: int = 10 ** len(written)
    return opening + (int(written) - opening) % modulus


def playing_season(opening_year: int) -> Period | None:
    return months(opening_year, _SEASON_OPENS, 12, Grain.YEAR)


def one_day(year: int, month: int, day: int) -> Period | None:
    try:
        start = (date(year, month, day).toordinal() - _EPOCH) * DAY
    except ValueError:
        return None
    return Period(start, start + DAY, Grain.DAY)


def days(moment: int, offset: int, count: int = 1) -> Period | None:
    first = moment // DAY + offset
    return Period(first * DAY, (first + count) * DAY, Grain.DAY) if 1 <= first + _EPOCH <= _LAST_DAY else None


def shift(moment: int, unit: str, count: int) -> Period | None:
    """The calendar unit that lies `count` units from the one holding `moment`."""
    day = calendar_day(moment)
    grain = UNIT_GRAINS[unit]
    if unit == "day":
        return days(moment, count)
    if grain is Grain.DAY:
        return days(moment, count * UNIT_SECONDS[unit] // DAY - day.weekday(), 7)
    if unit == "season":
        return playing_season(day.year - (day.month < _SEASON_OPENS) + count)
    size = UNIT_SECONDS[unit] // UNIT_SECONDS["month"]
    index = day.year * 12 + day.month - 1
    return months(0, index - index % size + count * size + 1, size, grain)


@lru_cache(maxsize=1024)
def part_of(period: Period, first: int, last: int) -> Period:
    """The twelfths `first` to `last` of a period, on whole days, months or years."""
    if last - first == 12 or period.grain <= Grain.DAY:
        return period
    if period.grain is Grain.MONTH:
        length = (period.end - period.start) // DAY
        return Period(period.start + length * first // 12 * DAY, period.start - length * last // -12 * DAY, Grain.MONTH)
    opening = calendar_day(period.start)
    step = 12 if period.grain > Grain.YEAR else 1
    length = round((period.end - period.start) / UNIT_SECONDS["month"] / step)
    skipped, taken = length * first // 12, -(length * last // -12)
    grain = Grain.QUARTER if period.grain is Grain.YEAR else period.grain
    return months(opening.year, opening.month + skipped * step, (taken - skipped) * step, grain) or period


def format_period(period: Period) -> str:
    """A period in words, as precise as its grain: "1 March 2014", "March 2014", "2014", "the 1990s"."""
    first, last = calendar_day(period.start), calendar_day(period.end - 1)
    month = _MONTH_TITLES[first.month - 1]
    if period.grain <= Grain.DAY:
        return f"{first.day} {month} {first.year}"
    if period.grain is Grain.MONTH:
        return f"{month} {first.year}"
    if period.grain is Grain.QUARTER:
        if first.month % 3 == 1 and (last.year, last.month) == (first.year, first.month + 2):
            return f"Q{last.month // 3} {first.year}"
        opening = month if first.year == last.year else f"{month} {first.year}"
        return f"{opening} to {_MONTH_TITLES[last.month - 1]} {last.year}"
    if period.grain is Grain.YEAR:
        if last.year == first.year + 1 and first.month > 1:
            return f"{first.year}–{last.year % 100:02}"
        return str(first.year) if last.year <= first.year else f"{first.year} to {last.year}"
    if period.grain is Grain.DECADE:
        return f"the {_part_name(first.year, last.year, 10)}{first.year // 10 * 10}s"
    century = first.year // 100 + 1
    ending = "th" if 11 <= century <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(century % 10, "th")
    return f"the {_part_name(first.year, last.year, 100)}{century}{ending} century"


def _part_name(first: int, last: int, length: int) -> str:
    opens, closes = first % length == 0 or first == 1, last % length == length - 1
    return "" if opens and closes else "early " if opens else "late " if closes else "mid-"
