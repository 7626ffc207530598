"""Tell a year from an amount, a code or a name by the words around it."""

import re

from nuggetindex_common.language.dates import words
from nuggetindex_common.language.dates.patterns import any_of, grammar
from nuggetindex_common.language.dates.text import Text
from nuggetindex_common.language.dates.words import Relation

_CHANGE = re.compile(rf"\b{any_of(words.CHANGE_VERBS | words.AMOUNT_NOUNS)}\b")
_AMOUNT_SIGN = grammar(r"~[%°€£$×+]|-(?!present|onward|now|current|date|to\b|era)[a-z]{1,12}\b(?!~\d)|/[a-z]")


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
    if year % 100 == 0 and after in words.COUNTED_NOUNS and governor != "in" and not text.capital_after(stop):
        return False
    if governor in ("at", "on") and text.capital_after(stop):
        return False  # a street address
    if governor not in words.LOOSE_GOVERNORS:
        return 1700 < year < 2100 or not (
            counts_something(text, stop, year) or (year < 1000 and _names_noun(text, stop))
        )
    before = text.word_before(begin)
    if governor in words.AMOUNT_GOVERNORS or governor == "around":
        if _is_plural(after) or after in words.COUNTED_NOUNS or year < 1000:
            return False
        if governor == "up to" and year % 10:
            return True
        return _is_likely_year(year) or (governor == "around" and before not in ("is", "of", "to", *words.AMOUNT_LEADS))
    if (year < 1000 or (year % 50 == 0 and year != 1950)) and _CHANGE.search(text.low, max(0, begin - 32), begin):
        return False
    if year < 1000:
        is_round = year % 10 == 0 and text.low[stop - 1] in "05"
        return governor in ("from", "between", "c", "ca") and not is_round and not _names_noun(text, stop)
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
