"""The text around a date: what anchors a relative date, and whether a number is a year at all."""

import re
from collections.abc import Callable

from nuggetindex_common.language.dates import periods, words
from nuggetindex_common.language.dates.words import Relation, any_of, grammar
from nuggetindex_common.model.time import DAY, YEAR, Grain, Period

_PLAIN = {"İ": "i", "\xa0": " ", "\u2009": " ", "\u202f": " "} | dict.fromkeys("‐‑‒–—−", "-")
_REACH = 48
_WORD_AFTER = grammar(r"~([^\W\d_]{1,24})")
# Patterns that look backwards match the reversed text.
_WORD_BEFORE = grammar(r"~(s['’]|[^\W\d_]{1,24}|\.(?:on|pp?|txe|let|tse|lf|[bdr])\b)")
_GOVERNOR = grammar(
    rf"(?:~|-|:~)(?:{any_of(re.escape(word[::-1]).replace(chr(92) + ' ', ' ') for word in words.APPROXIMATIONS)} )?"
    rf"({any_of(word[::-1].replace('.', '[.]') for word in words.GOVERNORS)})(?![\w'’]|-\w)"
)
_AMOUNT_SIGN = grammar(r"~[%°€£$×+]|-(?!present|onward|now|current|date|to\b|era)[a-z]{1,12}\b(?!~\d)|/[a-z]")
_FUTURE = re.compile(r"\b(?:will|shall|won't|(?:going|due|scheduled|expected|plans?|set) to|starts|begins|expires)\b")
_HABIT = re.compile(rf"\b{any_of(words.HABITS)}\b")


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
        if match := _GOVERNOR.match(self.behind(position)):
            return " ".join(match[1][::-1].split()), position - match.end()
        return "", position

    def _near(self, pattern: re.Pattern[str], position: int) -> bool:
        return pattern.search(self.low, max(0, position - 2 * _REACH), position + _REACH) is not None

    def place(self, in_year: Callable[[int], Period | None], position: int, ahead: bool) -> Period | None:
        """Choose the year of a date written without one. `ahead` says that its governor looks forward."""
        if self._near(_HABIT, position):
            return None
        if (previous := self.previous) and previous.grain <= Grain.YEAR:
            year = periods.calendar_day(previous.start).year
            period = in_year(year)
            # A story moves forward: after November comes the next year's January.
            if period and period.end <= previous.start - (0 if ahead else YEAR // 3):
                return in_year(year + 1)
            if period and previous.grain is Grain.YEAR and period.end <= previous.start:
                return in_year(year + 1)
            return period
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


def _is_plural(word: str) -> bool:
    return word.endswith("s") and len(word) > 3 and word not in words.NOT_PLURALS and word[-2] not in "sui"


def _is_likely_year(number: int) -> bool:
    return 1700 < number < 2100 and number % 100 != 0


def _is_measure(text: Text, stop: int) -> bool:
    if _AMOUNT_SIGN.match(text.low, stop):
        return True
    word = text.word_after(stop)
    return word in words.MEASURES and not (text.capital_after(stop) and (len(word) == 1 or len(word) > 3))


def counts_something(text: Text, stop: int, number: int) -> bool:
    """Whether the word after a number makes it an amount: "1500 valves", but not "1998 elections"."""
    if _is_measure(text, stop):
        return True
    word = text.word_after(stop)
    if text.capital_after(stop):
        return False
    return word in words.COUNTED_NOUNS or (_is_plural(word) and not _is_likely_year(number))


def judge_governed(text: Text, governor: str, begin: int, stop: int, year: int) -> bool:
    """Whether a number after a governing word, which starts at `begin`, is a year."""
    if year >= 2200 or _is_measure(text, stop):
        return False
    after = text.word_after(stop)
    if governor not in words.LOOSE_GOVERNORS:
        return 1700 < year < 2100 or not (
            counts_something(text, stop, year) or (year < 1000 and _names_noun(text, stop))
        )
    before = text.word_before(begin)
    if governor in words.AMOUNT_GOVERNORS or governor == "around":
        if _is_plural(after) or after in words.COUNTED_NOUNS or year < 1000:
            return False
        return _is_likely_year(year) or (governor == "around" and before not in ("is", "of", "to", *words.AMOUNT_LEADS))
    if year % 50 == 0 and year != 1950 and (before in words.CHANGE_VERBS or before in words.AMOUNT_NOUNS):
        return False
    if year < 1000:
        return governor in ("from", "between", "c", "ca") and year % 10 != 0 and not _names_noun(text, stop)
    return (not before and 1700 < year < 2100) or not counts_something(text, stop, year)


def _names_noun(text: Text, stop: int) -> bool:
    word = text.word_after(stop)
    return bool(word) and (word == "of" or word not in words.FUNCTION_WORDS) and not text.capital_after(stop)


def judge_bare(text: Text, begin: int, stop: int, year: int, is_range: bool) -> Relation | None:
    """What a number with no governing word is: a time, a label, or no year at all."""
    before, mark = text.word_before(begin), text.mark_before(begin)
    if not 1000 <= year < 2100 or before in words.IDENTIFIERS or counts_something(text, stop, year):
        return None
    after = text.word_after(stop)
    if before in words.DETERMINERS:
        return Relation.LABEL if after or is_range or _is_likely_year(year) else None
    if before in words.DATING_WORDS:
        return Relation.AT
    if before in words.AMOUNT_LEADS or mark == "=":
        return None
    if is_range:
        return Relation.AT
    if before == "of":
        head = text.word_before(text.low.rfind("of", 0, begin))
        if head in words.AMOUNT_NOUNS:
            return None
        return Relation.AT if head in words.PERIOD_SHARES else Relation.LABEL
    if before in words.EVENT_NAMES:
        return Relation.LABEL
    if mark == "(" and text.low[stop : stop + 3].lstrip().startswith(")"):
        return Relation.LABEL if text.mark_before(text.low.rfind("(", 0, begin)) else Relation.AT
    if mark == ":":
        field = text.word_before(text.low.rfind(":", 0, begin))
        if field in words.IDENTIFIERS or field in words.AMOUNT_NOUNS or field in words.COUNTED_NOUNS:
            return None
        if field in words.DATING_WORDS or field.endswith("ed"):
            return Relation.AT
    if not before:
        if after and after not in words.FUNCTION_WORDS:
            return Relation.LABEL if _is_likely_year(year) or (year > 1700 and text.capital_after(stop)) else None
        return Relation.AT if _is_likely_year(year) or year % 50 or (not mark and year > 1700) else None
    if before.endswith("ed") and (not after or after in words.FUNCTION_WORDS) and _is_likely_year(year):
        return Relation.AT
    return Relation.LABEL if _is_likely_year(year) else None
