"""A text being read: the words around a position, and the dates that anchor a relative one."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from nuggetindex_common.language.dates import periods, words
from nuggetindex_common.language.dates.patterns import EVENT, any_of, grammar
from nuggetindex_common.model.time import DAY, YEAR, Grain, Period

_PLAIN = {"İ": "i", "\xa0": " ", "\u2009": " ", "\u202f": " "} | dict.fromkeys("‐‑‒–—−", "-")
_REACH = 48
_WORD_AFTER = grammar(r"~([^\W\d_]{1,24})")
# Patterns that look backwards match the reversed text.
_WORD_BEFORE = grammar(r"~(s['’]|[^\W\d_]{1,24}|\.(?:on|pp?|txe|let|tse|lf|[bdr])\b)")
_GOVERNOR = grammar(
    rf"(?:~|-|:~)(?:{any_of(word[::-1] for word in words.APPROXIMATIONS)} )?"
    rf"({any_of(word[::-1] for word in words.GOVERNORS)})(?![\w'’]|-\w)"
)
_BOUNDING_EVENT = grammar(rf"\b(until|since) {EVENT}$")
_FUTURE = re.compile(r"\b(?:will|shall|won't|(?:going|due|scheduled|expected|plans?|set) to|starts|begins|expires)\b")
_HABIT = re.compile(rf"\b{any_of(words.HABITS)}\b")


class Form(Enum):
    DATE = auto()  # can only be a date
    NUMBER = auto()  # a year or an amount: the words around it decide
    YEARLESS = auto()  # "5 June"
    NAME = auto()  # "June", "spring", "Monday": a date only after a governing word
    RELATIVE = auto()
    RECENT = auto()  # "the past three years"
    DURATION = auto()


@dataclass(slots=True)
class Point:
    """One date as written, before its governing words and any range are read."""

    stop: int
    form: Form
    period: Period | None = None
    in_year: Callable[[int], Period | None] | None = None  # places a date that was written with no year
    number: int = 0  # the year of a NUMBER, the seconds of a DURATION


class Text:
    """A text being read. `low` is its lower case with plain dashes and spaces, at the same offsets."""

    __slots__ = ("low", "nesting", "previous", "today", "written")

    def __init__(self, written: str, today: int | None, previous: Period | None) -> None:
        plain = written.replace("\n", " ").replace("\t", " ").replace("\r", " ")
        if not plain.isascii():
            for mark, replacement in _PLAIN.items():
                plain = plain.replace(mark, replacement)
        self.written = written
        self.low = plain.lower()
        self.today = today
        self.previous = previous
        self.nesting = 0

    def behind(self, position: int) -> str:
        return self.low[position - _REACH if position > _REACH else 0 : position][::-1]

    def word_before(self, position: int) -> str:
        """Empty after punctuation."""
        match = _WORD_BEFORE.match(self.behind(position))
        return match[1][::-1].rstrip(".").replace("’", "'") if match else ""

    def word_after(self, position: int) -> str:
        match = _WORD_AFTER.match(self.low, position)
        return match[1] if match else ""

    def capital_after(self, position: int) -> bool:
        return self.written[position : position + 4].lstrip()[:1].isupper()

    def mark_before(self, position: int) -> str:
        return self.low[max(0, position - 4) : position].rstrip()[-1:]

    def governor(self, position: int) -> tuple[str, int]:
        """The governing words that end at a position, and where they begin."""
        match = _GOVERNOR.match(self.behind(position))
        if match is None:
            return "", position
        begin = position - match.end()
        floor = max(0, begin - _REACH)
        before = self.low[floor:begin]
        if ("until" in before or "since" in before) and (event := _BOUNDING_EVENT.search(self.low, floor, begin + 2)):
            return event[1], event.start()
        return " ".join(match[1][::-1].split()), begin

    def _near(self, pattern: re.Pattern[str], position: int) -> bool:
        return pattern.search(self.low, max(0, position - 2 * _REACH), position + _REACH) is not None

    def place(self, in_year: Callable[[int], Period | None], position: int, ahead: bool) -> Period | None:
        """Choose the year of a date written without one. `ahead` says that its governor looks forward."""
        if self._near(_HABIT, position):
            return None
        if (previous := self.previous) and previous.grain <= Grain.YEAR:
            return _nearest(in_year, previous, ahead)
        if self.today is None or previous:
            return None
        year = periods.calendar_day(self.today).year
        period = in_year(year)
        if period and self._near(_FUTURE, position):
            return in_year(year + 1) if period.end <= self.today else period
        # A date just ahead is more likely an announcement than eleven months old.
        return in_year(year - 1) if period and not ahead and period.start > self.today + 31 * DAY else period

    def place_weekday(self, weekday: int, position: int) -> Period | None:
        if self._near(_HABIT, position):
            return None
        if self.previous:
            moment, forward = self.previous.start, True
            if self.previous.grain > Grain.DAY:
                return None
        elif self.today is not None:
            moment, forward = self.today, self._near(_FUTURE, position)
        else:
            return None
        ahead = weekday - periods.calendar_day(moment).weekday()
        return periods.days(moment, ahead % 7 if forward else -(-ahead % 7))


def _nearest(in_year: Callable[[int], Period | None], previous: Period, ahead: bool) -> Period | None:
    """The year of the date before, unless the story has crossed a new year: November, then January."""
    year = periods.calendar_day(previous.start).year
    period = in_year(year)
    if period is None:
        return None
    slack = 0 if ahead or previous.grain is Grain.YEAR else YEAR // 2
    return in_year(year + 1) if period.end <= previous.start - slack else period
