"""Numbers, money, measures and versions, read so that they compare by value."""

import math
import re
from collections.abc import Iterable
from decimal import Context, Decimal, localcontext
from typing import NamedTuple

from nuggetindex_common.language.units import (
    CURRENCY_SIGNS,
    MONEY_SCALES,
    NUMBER_WORDS,
    RATE_UNITS,
    RATE_WORDS,
    SCALES,
    SHORT_SCALES,
    UNITS,
    VERSIONED_NAMES,
    Unit,
)


class Quantity(NamedTuple):
    """A figure in a text. The span includes its hedge, currency, scale and unit, but not a counted noun."""

    begin: int
    stop: int
    amount: str  # a canonical decimal in the base unit (the lower end of a range), or a version
    dimension: str  # empty for a bare count
    low: float  # the wording allows any true value from `low` to `high`
    high: float


class _Figure(NamedTuple):
    """One number as written, before its scale and unit apply."""

    stop: int
    value: Decimal
    step: Decimal  # the place of the last digit that carries information
    scale: int
    unit: Unit | None


_ABOUT = (
    "about|around|approximately|approx.|roughly|nearly|almost|some|circa|close to|an estimated|just over|just under"
)
_AT_LEAST = (
    "more than|over|at least|above|greater than|in excess of|upwards of|no less than|no fewer than|not less than"
)
_AT_MOST = "less than|fewer than|under|below|up to|at most|no more than|not more than|not exceeding"
# How far below and above its figure a hedge reaches, as a share of the figure.
_HEDGES = {
    **dict.fromkeys([*_ABOUT.split("|"), "~", "≈"], (0.1, 0.1)),
    **dict.fromkeys([*_AT_LEAST.split("|"), ">", ">=", "≥", "+", "or more", "or higher"], (0.0, math.inf)),
    **dict.fromkeys([*_AT_MOST.split("|"), "<", "<=", "≤", "or less", "or fewer", "or lower"], (math.inf, 0.0)),
    "exactly": (0.0, 0.0),
    "or so": (0.1, 0.1),
}
_FRACTIONS = {"½": "0.5", "¼": "0.25", "¾": "0.75"}
_COUNT = Unit("", Decimal(1))
_HALF_STEP = Decimal("0.4999")  # so that "$2 million" and "$3 million" do not touch
_ARITHMETIC = Context(prec=60)
_ROUNDING = Context(prec=30)
_LONGEST_QUANTITY = 200


def _any_of(words: Iterable[str]) -> str:
    return "(?:" + "|".join(re.escape(word) for word in sorted(words, key=lambda word: (-len(word), word))) + ")"


_GAP = r"[ \xa0\u202f\u2009]"
_SIGN = _any_of(CURRENCY_SIGNS)
_WORD = _any_of([*NUMBER_WORDS, *SCALES])
_FIRST_WORD = (
    rf"(?ai:{_any_of(NUMBER_WORDS)}|(?:half an?|an?)(?= {_any_of(SCALES)}\b)|half an?(?= (?:hour|day|year|mile)))\b"
)
_VERSIONED = _any_of(VERSIONED_NAMES)
_START = re.compile(
    rf"(?<![\w.])(?:(?P<version>(?ai:v\.?|(?:version|ver\.|(?P<product>{_VERSIONED})(?= \d+\.\d)):? v?))\d"
    rf"|[-−]?(?:{_SIGN}{_GAP}?[-−]?)?\.?[0-9]|{_FIRST_WORD}|[½¼¾])"
)
_VERSION = re.compile(r"[0-9]{1,9}(?:\.(?:[0-9]{1,9}|x\b)){0,5}(?:-?(?:alpha|beta|rc|a|b)\.?[0-9]{0,4})?(?!\w|\.\d)")
_LARGE = re.compile(rf" {_any_of(SCALES)}")
_DOTTED = re.compile(r"[0-9]{1,9}\.[0-9]{1,9}\.[0-9]")
_NUMBER = re.compile(
    rf"(?P<minus>[-−])?(?:(?P<sign>{_SIGN}){_GAP}?(?P<debt>[-−])?)?"
    r"(?:(?P<digits>(?:[0-9]{1,3}(?:(?:[,\xa0\u202f\u2009]| (?=0))[0-9]{3}){1,8}"
    r"|[0-9]{1,2}(?:,[0-9]{2}){1,4},[0-9]{3}|[0-9]{1,24})"
    r"(?:\.[0-9]{1,24})?(?:[eE][-+]?[0-9]{1,2}\b)?|\.[0-9]{1,24})(?![0-9]|[.:][0-9])"
    r"(?: ?(?P<fraction>[½¼¾]))?|(?P<alone>[½¼¾])"
    rf"|(?P<words>{_FIRST_WORD}(?ai:(?:[ -]|(?<=hundred) and |(?<=thousand) and |(?<=illion) and ){_WORD}\b){{0,16}}))"
)
_HALF = re.compile(r"(?ai)[ -]and[ -]a[ -]half\b")
_REPEATED = re.compile(r" ?\(\$?[0-9][0-9,.]{0,20}(%?)\)")
_SCALE = re.compile(rf"(?:{_GAP}|-)?([A-Za-z]{{1,8}})\b")
_UNIT = re.compile(
    rf"(?:{_GAP}|-)?((?:[^\W\d]|[%°℃℉¢$€£¥₹])(?:[\w$]|\.(?=\w\.| \w)){{0,16}})(?:[ -]([^\W\d]\w{{0,16}}))?"
)
_RATE = re.compile(r"(?ai)(?: ?/ ?|,? (per|an?|each|every) )([a-z]{1,16})\b| (p\.a\.|[a-z]{3,6}ly\b)")
_LINK = re.compile(r" ?[-–—] ?| (to|and) ")
_HEDGE_BEFORE = re.compile(rf"(?ai)(?<![\w-])({_any_of([*_HEDGES, 'between', 'from'])}) ?$")
_HEDGE_AFTER = re.compile(r"\+(?!\d)| or (?:more|higher|less|fewer|lower|so)\b")
_CODE_BEFORE = re.compile(r"(?:\d[-/:,]|[A-Za-z]-)$")
_CODE_AFTER = re.compile(r"\w|[-/]\d")
_PRONOUN_BEFORE = re.compile(r"(?i)\b(?:no|the|this|that|which|any|each|every) $")
_PRONOUN_AFTER = re.compile(r" (?:of|another|who|that|can|must|should|may)\b|['’]s")
_WEIGHT = re.compile(r"(?i)weigh|heavy|mass\b|pounds? of\b|kg\b|load")
_CONVERSION = re.compile(r"\s?[(\[][^()\[\]]*\d[^()\[\]]*[)\]]")
_INCHES = re.compile(r",? ([0-9]{1,2}(?:\.[0-9])?) ?(?:inches|inch|in)\b")


def find_quantities(text: str) -> list[Quantity]:
    """Every figure in a text, in order. A year is a bare count here: `find_times` tells which numbers are dates."""
    quantities: list[Quantity] = []
    position = 0
    while start := _START.search(text, position):
        with localcontext(_ARITHMETIC):
            quantity = _read_version(text, start) or _read_quantity(text, start.start(), position)
        if quantity:
            quantities.append(quantity)
        position = quantity.stop if quantity else start.end("product") if start["product"] else start.end()
    return quantities


def parse_quantity(text: str) -> Quantity | None:
    """The quantity of a string that is one figure and nothing else, but for a conversion in brackets after it."""
    found = find_quantities(text) if len(text) <= _LONGEST_QUANTITY else None
    if not found or text[: found[0].begin].strip():
        return None
    rest = text[found[0].stop :].rstrip().removesuffix(".")
    return found[0] if not rest or _CONVERSION.fullmatch(rest) else None


def _read_version(text: str, start: re.Match[str]) -> Quantity | None:
    begin = start.end("version") if start["version"] else start.start()
    version = _VERSION.match(text, begin) if start["version"] or _DOTTED.match(text, begin) else None
    if version is None or (start["version"] == "V" and "." not in version[0]):
        return None
    if start["product"] and (_read_unit(text, version.end()) or _LARGE.match(text, version.end())):
        return None
    if not start["version"] and re.fullmatch(r"\d\d?\.\d\d?\.\d{4}|\d{1,3}(?:\.\d{3}){2,}", version[0]):
        return None
    # Each part has its own four digits, so versions keep their order and 3.10 is not 3.1.
    parts = [int(part) for part in re.findall(r"\d+", version[0])]
    rank = sum(part / 10_000**place for place, part in enumerate(parts))
    return Quantity(begin if start["product"] else start.start(), version.end(), version[0], "version", rank, rank)


def _read_quantity(text: str, begin: int, floor: int) -> Quantity | None:
    if _CODE_BEFORE.search(text, max(0, begin - 2), begin) or not (first := _read_figure(text, begin)):
        return None
    lead = _HEDGE_BEFORE.search(text, max(floor, begin - 16), begin)
    hedge = lead[1].lower() if lead else ""
    first, last = _read_range(text, first, hedge)
    unit, stop = _read_rate(text, last.unit or _COUNT, last.stop)
    if _CODE_AFTER.match(text, stop) or (unit is _COUNT and _is_pronoun(text, begin, stop)):
        return None
    if lead and (hedge in _HEDGES or last is not first):
        begin = lead.start()
    if trailing := _HEDGE_AFTER.match(text, stop):
        hedge, stop = trailing[0].strip(), trailing.end()
        if unit is _COUNT:
            unit, stop = _read_unit(text, stop) or (unit, stop)

    rate = unit.size / last.unit.size if last.unit else unit.size
    amount, low, _ = _in_base_units(first, rate)
    upper, _, high = _in_base_units(last, rate)
    if reach := _HEDGES.get(hedge):
        low = -math.inf if reach[0] == math.inf else min(low, amount - abs(amount) * Decimal(reach[0]))
        high = math.inf if reach[1] == math.inf else max(high, upper + abs(upper) * Decimal(reach[1]))
    return Quantity(begin, stop, f"{_ROUNDING.normalize(amount) + 0:f}", unit.dimension, float(low), float(high))


def _in_base_units(figure: _Figure, rate: Decimal) -> tuple[Decimal, Decimal | float, Decimal | float]:
    """The figure, and the least and most it may have been rounded from."""
    unit = figure.unit or _COUNT
    size = figure.scale * unit.size * rate
    amount = (figure.value * figure.scale - unit.zero) * unit.size * rate
    physical = unit.dimension in ("length", "area", "volume", "mass")
    rounded = figure.scale >= 1000 or unit.system or (physical and figure.step < 1)
    slack = figure.step * size * _HALF_STEP if rounded else 0
    return amount, amount - slack, amount + slack


def _read_figure(text: str, begin: int) -> _Figure | None:
    match = _NUMBER.match(text, begin)
    if match is None:
        return None
    stop, scale = match.end(), 1
    if match["words"]:
        value, scale, length = _add_words(match["words"].lower())
        stop = match.start("words") + length
        if half := _HALF.match(text, stop):
            value, stop = value + Decimal("0.5"), half.end()
        if (repeated := _REPEATED.match(text, stop)) and not repeated[1]:
            stop = repeated.end()
    else:
        value = Decimal(re.sub(r"[,\s]", "", match["digits"] or "0"))
        value += Decimal(_FRACTIONS.get(match["fraction"] or match["alone"], 0))
    step = Decimal(1).scaleb(min(0, int(value.as_tuple().exponent)))
    unit = Unit(CURRENCY_SIGNS[match["sign"]], Decimal(1)) if match["sign"] else None
    for _ in range(2):
        if (word := _SCALE.match(text, stop)) and (factor := _scale(text, word, unit is not None)):
            scale, stop = scale * factor, word.end()
    if named := _read_unit(text, stop):
        if unit is None or (named[0].dimension in CURRENCY_SIGNS and named[0].size == 1):
            unit, stop = named
        if unit is UNITS["ft"] and (inches := _INCHES.match(text, stop)):
            value, unit, stop = value * 12 + Decimal(inches[1]), UNITS["inch"], inches.end()
        elif match["words"] and (repeated := _REPEATED.match(text, stop)):
            stop = repeated.end()
    return _Figure(stop, -value if match["minus"] or match["debt"] else value, step, scale, unit)


def _add_words(phrase: str) -> tuple[Decimal, int, int]:
    """The value and final scale of the number that opens a run of number words, and its length."""
    total = group = Decimal(0)
    room, scale, largest, length = math.inf, 1, math.inf, 0
    for token in re.finditer(r"half an?\b|[a-z]+", phrase):
        word = token[0]
        if word == "and":
            continue
        if factor := SCALES.get(word):
            if factor >= largest or not group:
                break
            group, room, scale = group * factor, factor, factor
            if factor >= 1000:
                total, group, largest = total + group, Decimal(0), factor
        else:
            value = NUMBER_WORDS.get(word, 0.5 if word.startswith("half") else 1)
            if value >= room:
                break
            group, room, scale = group + Decimal(value), 10 if value >= 20 else 0, 1
        length = token.end()
    return (total + group) / scale, scale, length


def _scale(text: str, word: re.Match[str], is_money: bool) -> int | None:
    name, attached = word[1].lower(), word.start() == word.start(1)
    if name in MONEY_SCALES:
        following = _read_unit(text, word.end())
        is_money = is_money or (following is not None and following[0].dimension in CURRENCY_SIGNS)
        return MONEY_SCALES[name] if is_money or (attached and word[1] == "M") else None
    if name == "k" and not (attached or is_money):
        return None
    return SCALES.get(name) or SHORT_SCALES.get(name)


def _read_unit(text: str, position: int) -> tuple[Unit, int] | None:
    match = _UNIT.match(text, position)
    if match is None:
        return None
    if match[2] and (unit := UNITS.get(f"{match[1]} {match[2]}".lower())):
        return unit, match.end()
    written = match[1].rstrip(".")
    name, stop = written.lower(), match.start(1) + len(written)
    if name in RATE_UNITS:
        above, below = (UNITS[part] for part in RATE_UNITS[name])
        return Unit(f"{above.dimension}/duration", above.size / below.size, above.system), stop
    if name in ("pound", "pounds") and _WEIGHT.search(text, max(0, position - 48), stop + 16):
        return UNITS["lb"], stop
    # "5G" is no mass, and "the 1990s" no duration.
    if len(name) == 1 and name != "l" and written.isupper():
        return (UNITS[written], stop) if written in UNITS else None
    if name == "s" and re.fullmatch(r"[12]\d\d0", text[max(0, position - 4) : position]):
        return None
    unit = UNITS.get(written) or UNITS.get(name)
    return (unit, stop) if unit else None


def _read_range(text: str, first: _Figure, lead: str) -> tuple[_Figure, _Figure]:
    """Both ends, each with the scale and unit that were written once for the two. One figure is both of its ends."""
    link = _LINK.match(text, first.stop)
    last = _read_figure(text, link.end()) if link and (link[1] != "and" or lead == "between") else None
    if last is None or (first.unit and last.unit and first.unit.dimension != last.unit.dimension):
        return first, first
    lower, last = first._replace(unit=first.unit or last.unit), last._replace(unit=last.unit or first.unit)
    if first.scale == 1 and first.value < last.value:
        lower = lower._replace(scale=last.scale)
    ascending = _in_base_units(lower, Decimal(1))[0] < _in_base_units(last, Decimal(1))[0]
    # "From $20 to $35" is as often a change as a range, so it stays two figures.
    return (lower, last) if ascending and (lead != "from" or first.unit is None) else (first, first)


def _read_rate(text: str, unit: Unit, stop: int) -> tuple[Unit, int]:
    """Money keeps its period ("USD/month"), since a monthly price is not a twelfth of the yearly one."""
    for _ in range(2):
        match = _RATE.match(text, stop)
        if match is None or (match[3] and match[3].lower() not in RATE_WORDS):
            break
        name = (match[2] or match[3]).lower()
        per = UNITS.get(RATE_WORDS.get(name, name))
        timed = per is not None and per.dimension == "duration"
        if not timed and ((match[1] or "per").lower() != "per" or (unit is _COUNT and not match[1])):
            break
        if per and unit.dimension in ("length", "bytes", "bits") and per.size <= 3600:
            unit = Unit(f"{unit.dimension}/{per.dimension}", unit.size / per.size, unit.system)
        else:
            unit = unit._replace(dimension=f"{unit.dimension}/{_FULL_NAMES.get(per, name) if per else name}")
        stop = match.end()
    return unit, stop


_FULL_NAMES = {
    UNITS[name]: name for name in ("second", "minute", "hour", "day", "week", "month", "year", "kg", "km", "gb")
}


def _is_pronoun(text: str, begin: int, stop: int) -> bool:
    if text[begin:stop].lower() != "one":
        return False
    return bool(_PRONOUN_BEFORE.search(text, max(0, begin - 8), begin) or _PRONOUN_AFTER.match(text, stop))
