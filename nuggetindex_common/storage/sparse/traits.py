"""What ranking needs to know of a nugget, packed into one integer.

Tantivy reads a hundred such integers in the time that it takes to read one stored record.
"""

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nuggetindex_common.language.themes import themes_of
from nuggetindex_common.language.words import stem, table, words
from nuggetindex_common.model.claim import STATES, Anchor, Aspect, Stance
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.time import YEAR

_MONTH = YEAR // 12
_MONTHS_BEFORE_1970 = 1970 * 12
_LAST_MONTH = 2**17 - 1
_NAME_AFTER_PREPOSITION = re.compile(r" (?:at|for|to|as|with|by|of|in) (?:the )?[A-Z]")
_CAPITALISED = re.compile(r"(?<= )[A-Z]\w*")
_MONTH_NAMES = table("January February March April May June July August September October November December")
_PRONOUNS = table("He She It They he she it they")


class Dating(IntEnum):
    """What kind of period a nugget is about."""

    NONE = 0
    NEIGHBOURS = 1
    MOMENT = 2
    MOVE = 3
    ENDING = 4
    SPAN = 5


class Traits(NamedTuple):
    """A column for each trait, with a row for each nugget."""

    start: NDArray[np.float64]  # in years since 1970
    end: NDArray[np.float64]
    dating: NDArray[np.int64]
    words: NDArray[np.int64]
    capitals: NDArray[np.int64]  # capitalised words that are not its topic or a month, up to four
    opens: NDArray[np.int64]  # it is the first sentence of its document
    in_section: NDArray[np.int64]
    has_verb: NDArray[np.int64]
    of_topic: NDArray[np.int64]  # its subject is its document's topic
    points_at_name: NDArray[np.int64]
    has_theme: NDArray[np.int64]  # its verb belongs to some theme


_WIDTHS = np.array([17, 17, 3, 7, 3, 1, 1, 1, 1, 1, 1])
_SHIFTS = (np.cumsum(_WIDTHS) - _WIDTHS)[:, None]
_MASKS = ((1 << _WIDTHS) - 1)[:, None]


def pack(record: Record) -> int:
    text, has_verb = record.text, record.predicate != STATES
    names = [word for word in _CAPITALISED.findall(text) if word not in _MONTH_NAMES and word not in record.topic]
    start = max(record.focus_start // _MONTH + _MONTHS_BEFORE_1970, 0)
    end = min(record.focus_end // _MONTH + _MONTHS_BEFORE_1970, _LAST_MONTH)
    return (
        min(start, _LAST_MONTH)
        | max(end, 0) << 17
        | _dating(record) << 34
        | min(text.count(" ") + 1, 127) << 37
        | min(len(names), 4) << 44
        | record.opens_document << 47
        | bool(record.section) << 48
        | has_verb << 49
        | (has_verb and (record.subject in record.topic or record.subject in _PRONOUNS)) << 50
        | bool(_NAME_AFTER_PREPOSITION.search(text)) << 51
        | _has_theme(record.predicate) << 52
    )


def unpack(packed: list[int]) -> Traits:
    columns = (np.array(packed, dtype=np.int64) >> _SHIFTS) & _MASKS
    start, end = (columns[:2] - _MONTHS_BEFORE_1970 + 0.5) / 12
    return Traits(start, end, *columns[2:])


@lru_cache(maxsize=4096)
def _has_theme(predicate: str) -> bool:
    return any(themes_of(stem(word)) for word in words(predicate))


def _dating(record: Record) -> int:
    if record.anchor < Anchor.OWN_DATE:
        return record.anchor
    if record.anchor == Anchor.UNTIL_NEXT:
        return Dating.MOVE
    if record.aspect == Aspect.SPAN:
        return Dating.SPAN
    return Dating.ENDING if record.stance == Stance.ENDS else Dating.MOMENT
