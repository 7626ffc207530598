import pytest
from reading import assertions, texts, triples

from nuggetindex_common.model.time import LATEST, to_datetime


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Ana Lund worked at Norvik from 1986 to 1994 and joined Belmar in 1995.",
            ["Ana Lund worked at Norvik from 1986 to 1994.", "Ana Lund joined Belmar in 1995."],
        ),
        ("Ana Lund (1993–1997), Piet Maas (1997–1999)", ["Ana Lund (1993–1997).", "Piet Maas (1997–1999)."]),
        ("Norvik, based in Bergen, makes engines.", ["Norvik makes engines.", "Norvik is based in Bergen."]),
        ("Norvik is a Bergen-based engine maker.", ["Norvik is an engine maker.", "Norvik is based in Bergen."]),
        ("Ana Lund is chair and CEO of Norvik.", ["Ana Lund is chair of Norvik.", "Ana Lund is CEO of Norvik."]),
        ("Ana Lund is a chemist. She lives in Ghent.", ["Ana Lund is a chemist.", "Ana Lund lives in Ghent."]),
        ("Ana Lund met Eva Roos. She left.", ["Ana Lund met Eva Roos.", "She left."]),
        ("See **the** [guide](https://example.org).", ["See the guide."]),
    ],
)
def test_each_statement_stands_alone(text, expected):
    assert texts(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Ana Lund might become CEO of Norvik.",
        "Is Ana Lund the CEO of Norvik?",
        "Ana Lund is the former CEO of Norvik.",
        "Ana Lund is a manager at Norvik and Belmar.",
        "The price may be $20.",
        "Norvik is one of the largest yards, with 400 cranes.",
        "Quill supports Python 3.11.",
    ],
)
def test_what_asserts_no_single_value(text):
    assert triples(text) == []


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Norvik makes engines.", "semantic_fact"),
        ("Norvik opened a plant in 2019.", "episodic_event"),
        ("Always answer in French.", "instruction"),
        ("I prefer short answers.", "user_preference"),
    ],
)
def test_kinds(text, kind):
    assert [found.kind for found in assertions(text, scope="user:ana")] == [kind]


def test_an_entry_in_a_list_holds_for_its_term():
    [entry] = assertions("- Ana Lund (1961–1966), minister in 1973")
    assert (to_datetime(entry.start).year, to_datetime(entry.end).year) == (1961, 1967)


def test_a_date_in_a_side_clause_does_not_hide_the_sentence():
    [sentence] = assertions("Lund began her career at Norvik, leaving for Belmar in 1994.")
    assert (to_datetime(sentence.start), sentence.end) == (None, LATEST)


def test_a_move_is_about_the_years_until_the_next():
    first, _ = assertions("Ana Lund joined Norvik in 1986. Lund moved to Belmar in 1994.", title="Ana Lund")
    assert [to_datetime(bound).year for bound in (first.focus_start, first.focus_end)] == [1986, 1994]
