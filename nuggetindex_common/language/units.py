"""Number words, currencies and units of measure, with the size of each in its dimension's base unit."""

from decimal import Context, Decimal
from typing import NamedTuple


class Unit(NamedTuple):
    dimension: str
    size: Decimal
    system: str = ""  # set where a figure is usually a rounded conversion from the metric one
    zero: Decimal = Decimal(0)


_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_VERSIONED = (
    "release firmware kernel build api sdk python java node.js ruby php perl postgresql postgres mysql kubernetes "
    "android ios macos ubuntu debian linux tls cuda"
)
NUMBER_WORDS: dict[str, float] = {
    **{word: value for value, word in enumerate(_SMALL.split())},
    **{word: value * 10 for value, word in enumerate(_TENS.split(), 2)},
}
SCALES = {
    "dozen": 12,
    "hundred": 100,
    "thousand": 10**3,
    "lakh": 10**5,
    "million": 10**6,
    "crore": 10**7,
    "billion": 10**9,
    "trillion": 10**12,
}
SHORT_SCALES = {"k": 10**3, "mn": 10**6, "mln": 10**6, "bn": 10**9, "bln": 10**9, "tn": 10**12}
# Without a currency these are metres, bytes and tonnes.
MONEY_SCALES = {"m": 10**6, "mm": 10**6, "b": 10**9, "t": 10**12}

# A decimal after one of these is a version.
VERSIONED_NAMES = _VERSIONED.split()

_CODES = "USD EUR GBP JPY CNY INR CHF CAD AUD NZD HKD SGD SEK NOK DKK PLN CZK HUF RUB BRL MXN ZAR KRW AED ILS BTC"
CURRENCY_SIGNS = {code: code for code in _CODES.split()} | {
    "$": "USD",
    "US$": "USD",
    "U.S.$": "USD",
    "C$": "CAD",
    "CA$": "CAD",
    "A$": "AUD",
    "AU$": "AUD",
    "NZ$": "NZD",
    "HK$": "HKD",
    "S$": "SGD",
    "R$": "BRL",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY",
    "₹": "INR",
    "Rs": "INR",
    "Rs.": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "RMB": "CNY",
}

# Dimension, then size: spellings. "+" allows a plural, "_" is a space, and a spelling with a capital keeps its case.
_METRIC = {
    "USD": {"1": "dollar+ us_dollar+ u.s._dollar+", "0.01": "cent+ ¢"},
    "CAD": {"1": "canadian_dollar+"},
    "AUD": {"1": "australian_dollar+"},
    "EUR": {"1": "euro+"},
    "GBP": {"1": "pound+ pounds_sterling british_pound+", "0.01": "pence"},
    "JPY": {"1": "yen"},
    "CNY": {"1": "yuan renminbi"},
    "INR": {"1": "rupee+"},
    "CHF": {"1": "swiss_franc+"},
    "RUB": {"1": "ruble+ rouble+"},
    "percent": {"1": "% percent per_cent pct"},
    "percentage points": {"1": "percentage_point+", "0.01": "basis_point+"},
    "length": {
        "1e-9": "nm nanometre+ nanometer+",
        "1e-6": "µm μm micron+ micrometre+ micrometer+",
        "0.001": "mm millimetre+ millimeter+",
        "0.01": "cm centimetre+ centimeter+",
        "1": "m metre+ meter+",
        "1000": "km kilometre+ kilometer+",
    },
    "area": {"10000": "ha hectare+"},
    "volume": {"0.001": "ml cc millilitre+ milliliter+", "1": "l litre+ liter+"},
    "mass": {
        "1e-9": "µg μg mcg microgram+",
        "1e-6": "mg milligram+",
        "0.001": "g gram+",
        "1": "kg kilo+ kilogram+",
        "1000": "t tonne+ ton+ metric_ton+",
    },
    "duration": {
        "0.001": "ms millisecond+",
        "1": "s sec+ second+",
        "60": "min+ minute+",
        "3600": "h hr+ hour+",
        "86400": "day+ calendar_day+",
        "604800": "wk+ week+",
        "1209600": "fortnight+",
        "2629746": "mo month+ calendar_month+",
        "31556952": "yr+ year+ calendar_year+",
        "315569520": "decade+",
        "3155695200": "century centuries",
    },
    "business days": {"1": "business_day+ working_day+ work_day+ workday+"},
    "business hours": {"1": "business_hour+ working_hour+"},
    "bytes": {
        "1": "byte+",
        "1e3": "kb kilobyte+",
        "1e6": "mb megabyte+",
        "1e9": "gb gigabyte+",
        "1e12": "tb terabyte+",
        "1e15": "pb petabyte+",
        "1024": "kib",
        "1048576": "mib",
        "1073741824": "gib",
        "1099511627776": "tib",
    },
    "bits": {"1": "bit+", "1e3": "kbit kilobit+", "1e6": "mbit megabit+", "1e9": "gbit gigabit+"},
    "power": {"0.001": "mW", "1": "W watt+", "1e3": "kw kilowatt+", "1e6": "MW megawatt+", "1e9": "gw gigawatt+"},
    "energy": {"1": "wh", "1e3": "kwh kilowatt_hour+", "1e6": "mwh megawatt_hour+", "1e9": "gwh", "1e12": "twh"},
    "frequency": {"1": "hz hertz", "1e3": "khz", "1e6": "mhz", "1e9": "ghz"},
    "voltage": {"1": "V volt+", "1e3": "kv kilovolt+"},
    "pressure": {"1": "Pa pascal+", "1e3": "kpa", "1e5": "bar", "1e6": "mpa"},
    "temperature": {"1": "°c °_c ℃ celsius degree_celsius degrees_celsius degrees_c"},
}
_IMPERIAL = {
    "length": {
        "0.0254": "inch inches",
        "0.3048": "ft foot feet",
        "0.9144": "yd yard+",
        "1609.344": "mi mile+",
        "1852": "nmi nautical_mile+",
    },
    "area": {"4046.8564224": "acre+"},
    "volume": {"3.785411784": "gal gallon+"},
    "mass": {
        "0.028349523125": "oz ounce+",
        "0.45359237": "lb+",
        "907.18474": "short_ton+",
        "1016.0469088": "long_ton+",
    },
    "power": {"745.7": "hp bhp horsepower"},
    "pressure": {"6894.757": "psi"},
}
_FAHRENHEIT = "°f °_f ℉ fahrenheit degrees_fahrenheit degrees_f"
# Units that are a rate in one word.
RATE_UNITS = {"mph": ("mi", "h"), "kph": ("km", "h"), "kmh": ("km", "h"), "knots": ("nmi", "h")} | {
    f"{prefix}bps": (f"{prefix}bit", "s") for prefix in "kmg"
}
RATE_WORDS = {
    "hourly": "hour",
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "yearly": "year",
    "annually": "year",
    "annum": "year",
    "p.a.": "year",
}


def _spellings(entry: str) -> list[str]:
    words = [word.replace("_", " ") for word in entry.split()]
    return [word.rstrip("+") for word in words] + [word[:-1] + "s" for word in words if word.endswith("+")]


def _units() -> dict[str, Unit]:
    units = {
        spelling: Unit(dimension, Decimal(size), system)
        for system, table in (("", _METRIC), ("imperial", _IMPERIAL))
        for dimension, sizes in table.items()
        for size, entry in sizes.items()
        for spelling in _spellings(entry)
    }
    for name, unit in list(units.items()):
        if unit.dimension == "length":
            area = Unit("area", unit.size**2, unit.system)
            volume = Unit("volume", unit.size**3 * 1000, unit.system)
            units |= dict.fromkeys((f"square {name}", f"sq {name}", f"sq. {name}", f"{name}2", f"{name}²"), area)
            units |= dict.fromkeys((f"cubic {name}", f"cu {name}", f"{name}3", f"{name}³"), volume)
    units |= dict.fromkeys(
        _spellings(_FAHRENHEIT), Unit("temperature", Context(prec=60).divide(5, 9), "imperial", Decimal(32))
    )
    return units | {sign.lower(): Unit(code, Decimal(1)) for sign, code in CURRENCY_SIGNS.items() if sign != "RUB"}


UNITS = _units()
