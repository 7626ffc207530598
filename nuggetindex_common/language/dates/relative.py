"""Count from one date to another: "last March", "the next season", "two years later"."""

from nuggetindex_common.language.dates import periods, words
from nuggetindex_common.model.time import Grain, Period

_UNIT_OF_GRAIN = {Grain.MONTH: "month", Grain.QUARTER: "quarter", Grain.YEAR: "year"}


def step_from(anchor: Period, name: str, step: int) -> Period | None:
    """The last (-1), same (0) or next (1) unit, month, season or weekday. None if the anchor is too coarse."""
    moment = periods.middle(anchor)
    day = periods.calendar_day(moment)
    if name in words.WEEKDAYS:
        ahead = words.WEEKDAYS[name] - day.weekday()
        offset = step * ((step * ahead) % 7 or 7) if step else ahead
        return periods.days(moment, offset) if anchor.grain <= Grain.DAY else None
    if month := words.MONTHS.get(name) or words.SEASONS.get(name):
        count, grain = (1, Grain.MONTH) if name in words.MONTHS else (3, Grain.QUARTER)
        year = day.year + step
        if anchor.grain < Grain.YEAR:
            opened = day.year - (day.month < month)
            running = (day.month - month) % 12 < count
            year = opened + 1 if step > 0 else opened - running if step else opened if running else day.year
        return periods.months(year, month, count, grain) if anchor.grain <= Grain.YEAR else None
    unit = "day" if name in words.TIMES_OF_DAY else name
    if unit == "season" and anchor.grain is Grain.YEAR and periods.calendar_day(anchor.start).month == 1:
        unit = "year"
    if unit == "year" and anchor.grain is Grain.YEAR:
        moment = anchor.end - 1
    return periods.shift(moment, unit, step) if anchor.grain <= words.UNIT_GRAINS[unit] else None


def counted_from(moment: int, unit: str, count: float) -> Period | None:
    """The period `count` units from a moment. Weeks give a day, decades a year and centuries a decade."""
    if unit in ("decade", "century"):
        return periods.shift(
            moment + int(count * words.UNIT_SECONDS[unit]), "year" if unit == "decade" else "decade", 0
        )
    if count != int(count) or unit in ("week", "fortnight"):
        moment += int(count * words.UNIT_SECONDS[unit])
        return periods.days(moment, 0) if words.UNIT_GRAINS[unit] is Grain.DAY else periods.shift(moment, unit, 0)
    return periods.shift(moment, unit, int(count))


def offset_from(anchor: Period, unit: str, count: float) -> Period | None:
    """The period `count` units from an anchor, no more precise than the anchor is."""
    if anchor.grain > Grain.YEAR:
        return None
    moment = periods.middle(anchor)
    if anchor.grain > words.UNIT_GRAINS[unit]:
        return periods.shift(moment + int(count * words.UNIT_SECONDS[unit]), _UNIT_OF_GRAIN[anchor.grain], 0)
    if unit in ("season", "year") and anchor.grain is Grain.YEAR:
        unit = "year" if periods.calendar_day(anchor.start).month == 1 else "season"
    return counted_from(moment, unit, count)
