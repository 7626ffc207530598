"""Which of a key's values are the same, and which merely agree ("1930" and "2 June 1930")."""

import re
from collections.abc import Callable, Iterable, Mapping

from nuggetindex_common.construction.canonicalize import DATE, NAME, NUMBER
from nuggetindex_common.language.lexicon import NEGATIONS
from nuggetindex_common.language.names import SHORT_FOR
from nuggetindex_common.language.regions import breadth, may_contain
from nuggetindex_common.language.words import table

ABSTAINS = ""
"""The side of a coarse value that fits more than one finer one."""

_COMPARED = 50  # neighbours that a value is compared with, which keeps a key with thousands of values linear
_DIGITS_AND_NUMERALS = re.compile(r"\d+|\b[ivx]+\b")
_NEGATING = NEGATIONS | table("no non none without")
_GENERATIONS = table("jr sr junior senior")


def same_values(values: Iterable[str], renames: Mapping[str, str], similarity: float) -> dict[str, str]:
    """Map each value to the one that stands for all its spellings."""
    standing_for: dict[str, str] = {}
    blocks: dict[tuple[object, ...], list[tuple[str, set[str]]]] = {}
    for value in sorted(set(values)):
        if value[0] in (NUMBER, DATE):
            identity = value.rsplit(":", 2)[0] if value[0] == NUMBER else value
            standing_for[value] = standing_for.setdefault(identity, value)
            continue
        text = f"{NAME}:{renames.get(value[2:], value[2:])}" if value[0] == NAME else value
        grams = {text[index : index + 3] for index in range(2, max(len(text) - 2, 3))}
        block = blocks.setdefault((text[0], *_DIGITS_AND_NUMERALS.findall(text), *_negations(text)), [])
        near = (
            known for known, theirs in block[-_COMPARED:] if len(grams & theirs) >= similarity * len(grams | theirs)
        )
        standing_for[value] = next(near, text)
        if standing_for[value] == text:
            block.append((text, grams))
    return standing_for


def sides(values: Iterable[str]) -> dict[str, str]:
    """Map each value to the finest one that it agrees with."""
    side_of: dict[str, str] = {}
    finest: dict[str, list[str]] = {}
    for value in sorted(set(values), key=lambda value: (_coarseness(value), value)):
        agrees = _AGREEMENT.get(value[0], _one_contains_the_other)
        blocks = _blocks(value)
        is_exact = value[0] == NUMBER and _coarseness(value) == 0
        searched = [NAME] if value[0] == NAME and breadth(value[2:]) else blocks
        candidates = () if is_exact else {side for block in searched for side in finest.get(block, [])[-_COMPARED:]}
        matches = [side for side in candidates if side[0] == value[0] and agrees(value, side)]
        if matches:
            side_of[value] = matches[0] if len(matches) == 1 else ABSTAINS
            continue
        side_of[value] = value
        for block in {*blocks, value[0]}:
            finest.setdefault(block, []).append(value)
    return side_of


def _negations(text: str) -> list[str]:
    return [word for word in text[2:].split() if word in _NEGATING]


def _bounds(value: str) -> tuple[float, float]:
    low, high = value.split(":")[-2:]
    return float(low), float(high)


def _coarseness(value: str) -> float:
    if value[0] in (NUMBER, DATE):
        low, high = _bounds(value)
        return high - low
    return (value[0] == NAME and breadth(value[2:])) or -len(value)


def _blocks(value: str) -> list[str]:
    return [value[0]] if value[0] in (NUMBER, DATE) else value[2:].replace(",", " ").split()


def _ranges_meet(coarse: str, fine: str) -> bool:
    (low, high), (other_low, other_high) = _bounds(coarse), _bounds(fine)
    return low <= other_low <= high if other_low == other_high else max(low, other_low) < min(high, other_high)


def _names_agree(coarse: str, fine: str) -> bool:
    """ "Keller" and "M. Keller" agree with "Maria Keller", and "Norway" with "Bergen, Norway"."""
    if breadth(coarse[2:]):
        return may_contain(coarse[2:], fine[2:])
    if "," in coarse or "," in fine:
        own, theirs = coarse[2:].split(","), fine[2:].split(",")
        return own[0] in theirs or theirs[0] in own
    own, theirs = ([SHORT_FOR.get(word, word) for word in name[2:].split()] for name in (coarse, fine))
    extra = set(theirs) - set(own)
    if not _GENERATIONS.isdisjoint(extra) or any(map(_DIGITS_AND_NUMERALS.fullmatch, extra)):
        return False
    initials = {word[0] for word in theirs}
    return own[-1] in theirs and all(word in theirs or word in initials for word in own)


def _one_contains_the_other(coarse: str, fine: str) -> bool:
    is_minor_version = fine.startswith(f"{coarse}.")
    return is_minor_version or (f" {coarse[2:]} " in f" {fine[2:]} " and _negations(coarse) == _negations(fine))


_AGREEMENT: dict[str, Callable[[str, str], bool]] = {NUMBER: _ranges_meet, DATE: _ranges_meet, NAME: _names_agree}
