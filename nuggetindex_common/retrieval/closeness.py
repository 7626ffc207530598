"""How near a nugget's own period is to the one that a question asks about."""

from nuggetindex_common.model.time import EARLIEST, LATEST, YEAR

_MOST_YEARS = 30


def year_tags(start: int, end: int) -> list[str]:
    if start == EARLIEST:
        start = end - _MOST_YEARS * YEAR // 3
    if end == LATEST:
        end = start + _MOST_YEARS * YEAR // 3
    margin = YEAR // 100  # a year of average length drifts by up to two days against the calendar
    first, last = (start + margin) // YEAR, (end - margin) // YEAR
    return [f"y{year}" for year in range(min(first, last), min(max(first, last), first + _MOST_YEARS) + 1)]
