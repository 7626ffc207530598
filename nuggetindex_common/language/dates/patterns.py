"""The notation of the date grammar, and the fragments that its patterns share. They match lower-case text."""

import re
from collections.abc import Iterable
from itertools import groupby

from nuggetindex_common.language.dates import words


def any_of(phrases: Iterable[str]) -> str:
    """A pattern for the longest of the phrases that fits. Shared beginnings are tested once."""
    ordered = sorted(set(phrases))
    branches = [
        (letter if letter == " " else re.escape(letter)) + any_of(phrase[1:] for phrase in group)
        for letter, group in groupby(filter(None, ordered), key=lambda phrase: phrase[0])
    ]
    if "" in ordered:
        return f"(?:{'|'.join(branches)}|)" if branches else ""
    return branches[0] if len(branches) == 1 else f"(?:{'|'.join(branches)})"


def grammar(pattern: str) -> re.Pattern[str]:
    """Compile a pattern in which a space is a gap and ~ an optional one. Gaps are bounded, so matching stays local."""
    return re.compile(pattern.replace(" ", "[ ]{1,3}+").replace("~", "[ ]{0,3}"))


END = r"(?![^\W_])"
MONTH = rf"(?P<month>{any_of(words.MONTHS)})(?![^\W\d_])(?:(?<![a-z]{{5}})(?<!june|july|.may)\.)?"
DAY_NUMBER = r"(?P<day>[0-3]?\d)(?:st|nd|rd|th)?(?!\d)"
SEASON = any_of(words.SEASONS)
UNIT = rf"(?P<unit>{any_of(words.UNITS)})"
COUNT = (
    rf"(?P<count>\d{{1,4}}(?:\.\d)?|{any_of(words.COUNTS)})"
    r"(?:(?:-| )(?P<ones>one|two|three|four|five|six|seven|eight|nine))?(?P<half>(?:-| )and(?:-| )a(?:-| )half)?"
)
HEDGE = rf"(?:(?:{any_of(words.HEDGES)}|more than|less than) ){{0,2}}"
PART = any_of(words.PARTS)
ERA = r"(?:ad|ce|a\.d\.?|c\.e\.?)"
STEP = any_of(words.STEPS)
# An event that carries a date: "until his death in 2015".
EVENT = r"(?:his|her|its|their|the) (?:[a-z]{2,16} ){1,2}?(?:in|on)"
# Text taken from a web page can lose the dash of life dates: "1929October 5, 2001", "19295 October 2001".
GLUED_DATE = rf"(?:\d\d? )?{any_of(words.MONTH_NAMES)} \d"
