import re
from decimal import Decimal
from itertools import pairwise
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nuggetindex_common.language.quantities import find_quantities, parse_quantity
from nuggetindex_common.language.units import CURRENCY_SIGNS, NUMBER_WORDS, SCALES, UNITS

seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)

SPELLINGS = {
    ("2500000", "USD"): ["$2.5 million", "$2,500,000", "US$2.5m", "USD 2.5 mn", "2.5 million dollars", "2.5m USD"],
    ("40000", "EUR"): ["€40k", "40,000 euros", "40 000 €", "forty thousand euros"],
    ("-5", "GBP"): ["-£5", "£-5"],
    ("20", "USD/month"): ["$20 a month", "$20/mo", "$20 per month", "20 dollars monthly"],
    ("20", "USD/user/year"): ["$20 per user per year", "$20/user/yr"],
    ("2000", "length"): ["2 km", "2000 m", "2km", "two kilometres", "2 km (1.2 mi)"],
    ("1.8796", "length"): ["6 ft 2 in", "74 inches"],
    ("10", "length/duration"): ["36 km/h", "10 metres per second", "36 kph"],
    ("2000000", "area"): ["2 km²", "2 square kilometres", "200 ha"],
    ("1500", "mass"): ["1.5 tonnes", "1,500 kg", "1½ t"],
    ("2592000", "duration"): ["30 days", "thirty (30) days", "30-day", "720 hours"],
    ("1800", "duration"): ["half an hour", "30 min"],
    ("5", "business days"): ["5 business days", "five working days"],
    ("500000000000", "bytes"): ["500 GB", "0.5TB"],
    ("12.5", "percent"): ["12.5%", "12.50 per cent", "twelve and a half percent"],
    ("20", "temperature"): ["20 °C", "68°F"],
    ("12", ""): ["12", "twelve", "a dozen", "12.0"],
    ("125", ""): ["one hundred and twenty-five", "A hundred twenty five"],
    ("2300000", ""): ["two million three hundred thousand", "2.3M", "23,00,000", "2.3e6"],
    ("3.11", "version"): ["v3.11", "version 3.11", "Version: 3.11"],
    ("3.10", "version"): ["v3.10"],
    ("3.11.2", "version"): ["3.11.2", "v3.11.2"],
}


@pytest.mark.parametrize(("text", "value"), [(text, value) for value, texts in SPELLINGS.items() for text in texts])
def test_spellings_of_one_figure_agree(text, value):
    quantity = parse_quantity(text)
    assert (quantity.amount, quantity.dimension) == value


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("4,200", 4200, 4200),
        ("$19.99", 19.99, 19.99),
        ("2.5 million", 2.45e6, 2.55e6),
        ("about 200", 180, 220),
        ("more than 200", 200, inf),
        ("no more than 200", -inf, 200),
        ("200+", 200, inf),
        ("10–20", 10, 20),
        ("between 1 and 2 km", 1000, 2000),
        ("$10-20 million", 9.5e6, 20.5e6),
    ],
)
def test_the_wording_sets_the_range(text, low, high):
    quantity = parse_quantity(text)
    assert (quantity.low, quantity.high) == pytest.approx((low, high), rel=1e-4)


@pytest.mark.parametrize(
    ("one", "other", "overlap"),
    [
        ("5 km", "3.1 miles", True),
        ("$2.5 million", "$2,512,000", True),
        ("$2 million", "$3 million", False),
        ("5 miles", "6 miles", False),
        ("v3.10", "v3.1", False),
    ],
)
def test_rounded_figures_overlap_and_different_ones_do_not(one, other, overlap):
    one, other = parse_quantity(one), parse_quantity(other)
    assert (one.low <= other.high and other.low <= one.high) == overlap


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("It costs about $2.5 million a month for 4,200 employees.", ["about $2.5 million a month", "4,200"]),
        ("The price rose from $20 to $35.", ["$20", "$35"]),
        ("Staff get 5 unused days, and 3 in May.", ["5", "3"]),
        ("It needs Python 3.10 or firmware 2.1.", ["3.10", "2.1"]),
        ("They release 2.5 million tonnes.", ["2.5 million tonnes"]),
        ("No one saw one of the B-52s on the 3rd, at 10:30, in the 1990s.", []),
        ("COVID-19, 5G, A4, 24/7 and 2021-03-04", []),
    ],
)
def test_spans_in_prose(text, spans):
    assert [text[quantity.begin : quantity.stop] for quantity in find_quantities(text)] == spans


def test_pounds_are_mass_only_beside_a_word_of_weight():
    assert [find_quantities(f"It {verb} 5 pounds.")[0].dimension for verb in ("weighs", "costs")] == ["mass", "GBP"]


@pytest.mark.parametrize("text", ["", "Bergen", "4,200 employees", "room 12", "5 or 6", "one two"])
def test_parse_quantity_takes_one_whole_figure(text):
    assert parse_quantity(text) is None


@seeded
@given(st.integers(1, 10**12))
def test_scales_and_separators_keep_the_value(number):
    forms = [f"${number}", f"${number:,}", f"${Decimal(number) / 10**6:f} million", f"{number * 100} cents"]
    assert {parse_quantity(form).amount for form in forms} == {str(number)}


VOCABULARY = [*NUMBER_WORDS, *SCALES, *CURRENCY_SIGNS, "about", "up to", "per", "a", "half a", "and", "to", "v", "e"]
tokens = st.one_of(
    st.sampled_from(VOCABULARY), st.sampled_from(sorted(UNITS)), st.integers(0, 10**30).map(str), st.text(max_size=2)
)


@seeded
@given(st.lists(st.tuples(tokens, st.sampled_from([" ", " ", "", "-", ",", ".", "/"])), max_size=12))
def test_any_text_gives_ordered_spans_and_canonical_amounts(parts):
    text = "".join(token + gap for token, gap in parts)
    parse_quantity(text)
    quantities = find_quantities(text)
    assert all(before.stop <= after.begin for before, after in pairwise(quantities))
    for quantity in quantities:
        assert 0 <= quantity.begin < quantity.stop <= len(text)
        if quantity.dimension != "version":
            assert re.fullmatch(r"0|-?(0|[1-9]\d*)(\.\d*[1-9])?", quantity.amount)
            assert quantity.low <= quantity.high


@pytest.mark.parametrize(("piece", "found"), [("9", 0), ("1.", 0), ("one ", 5000), ("$5; ", 5000)])
def test_a_long_run_is_read_to_its_end(piece, found):
    assert len(find_quantities(piece * 5000)) == found
