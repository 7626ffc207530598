"""Timelines, disputes and explanations."""

import pytest

from nuggetindex_common import Document, Fact, NuggetIndex, NuggetIndexError

DOCUMENTS = [
    Document("old", "Maria Keller is the CEO of Norvik.", date="2009-05-01", publisher="Daily Ledger"),
    Document("new", "Tomas Brandt became CEO of Norvik in March 2014.", date="2014-03-20", publisher="Trade Weekly"),
    Document("a", "Norvik has 4,200 employees.", date="2024-01-10", publisher="Daily Ledger", metadata={"desk": "biz"}),
    Document("b", "Norvik employs 5,100 people.", date="2024-02-01", publisher="Trade Weekly"),
    Document("plant", "Norvik opened a plant in 2018.", date="2018-06-01"),
    Document("page", "Ines Roth is the CEO of Belmar.", date="2020-01-01", title="Norvik"),
    Document("mine", "Norvik is based in Oslo.", date="2024-01-01", scope="user:ana"),
    Document("mine too", "Norvik is based in Bergen.", date="2024-01-02", scope="user:ana"),
]


@pytest.fixture(scope="module")
def index():
    with NuggetIndex(mode="lexical") as index:
        index.add(DOCUMENTS)
        yield index


@pytest.mark.parametrize("predicate", ["ceo", "CEO of", "chief executive", "is the chief executive officer of"])
def test_timeline_takes_a_predicate_in_any_wording(index, predicate):
    found = index.timeline("NORVIK Inc.", predicate)
    assert [(n.object, n.status) for n in found] == [("Maria Keller", "deprecated"), ("Tomas Brandt", "active")]


def test_timeline_is_in_order_and_holds_sentences_without_a_typed_triple(index):
    assert [n.evidence[0].source_id for n in index.timeline("Norvik")] == ["old", "new", "plant", "a", "b"]


@pytest.mark.parametrize("name", ["Maria Keller", "keller", "Dr. Maria Keller"])
def test_timeline_finds_a_name_that_is_the_value(index, name):
    assert [n.subject for n in index.timeline(name)] == ["Norvik"]


def test_timeline_sees_only_the_scopes_named(index):
    assert index.timeline("Norvik", "based in") == index.timeline("Norvik", "based in", scopes=["user:bo"]) == []
    assert [n.object for n in index.timeline("Norvik", "based in", scopes=["user:ana"])] == ["Oslo", "Bergen"]


def test_timeline_follows_renames_and_predicates_outside_the_schema():
    with NuggetIndex(mode="lexical") as index:
        index.add_facts(
            [
                Fact("Altra", "renamed to", "Zenit", date="2020"),
                Fact("Altra", "supplies", "Belmar", date="2015"),
                Fact("Corvo", "owner", "Zenit", date="2021"),
            ]
        )
        assert len(index.timeline("Zenit")) == 3
        assert index.timeline("Zenit") == index.timeline("Altra")
        assert [n.object for n in index.timeline("Zenit", "supply")] == ["Belmar"]


def test_timeline_of_nothing(index):
    assert index.timeline("Nobody") == index.timeline("?!") == index.timeline("Norvik", "the") == []
    for bad in ("", " ", None, 7):
        with pytest.raises(NuggetIndexError, match="subject"):
            index.timeline(bad)


def test_a_dispute_is_one_hit_with_every_side(index):
    [hit] = index.disputes()
    assert hit.status == "contested"
    assert [side.evidence[0].source_id for side in (hit.nugget, *hit.rivals)] == ["a", "b"]
    assert hit.nugget.evidence[0].metadata == {"desk": "biz"}
    assert "4,200" in hit.text and "5,100" in hit.text


def test_disputes_are_judged_at_a_time_and_in_scopes(index):
    assert index.disputes(as_of="2024-01-20") == index.disputes(as_of="2000") == []
    assert len(index.disputes(as_of="2024-02-01")) == 1
    assert len(index.disputes(scopes=["user:ana"])) == 2


def test_explanation_gives_the_rule_the_rivals_and_the_quotes(index):
    keller, brandt = index.timeline("Norvik", "ceo")
    explanation = index.explain(keller.id)
    assert (explanation.rule, explanation.rivals) == ("stated_change", (brandt,))
    assert explanation.history[-1].end == keller.validity.end
    assert all(document.text in str(explanation) for document in DOCUMENTS[:2])
    [hit] = index.disputes()
    assert (index.explain(hit.nugget.id).rule, index.explain(hit.nugget.id).rivals) == ("no_winner", hit.rivals)


def staff(number, source, date, **options):
    return Document(source, f"Norvik has {number} employees.", date=date, **options)


@pytest.mark.parametrize(
    ("rule", "others"),
    [
        ("unopposed", []),
        ("revision", [Document("first", "The page has moved.", date="2024-02-01")]),
        ("later_word", [staff(200, "second", "2024-02-01", publisher="first")]),
        ("no_winner", [staff(200, "second", "2024-02-01")]),
        ("vote", [staff(200, "second", "2024-02-01"), Document("third", "Norvik employs 200 people.", "2024-02-01")]),
    ],
)
def test_each_rule_is_named(rule, others):
    with NuggetIndex(mode="lexical") as index:
        index.add([staff(100, "first", "2024-01-01"), *others])
        assert index.explain(index.timeline("Norvik", "employees")[0].id).rule == rule


@pytest.mark.parametrize("id", ["", "nope", "f" * 28, "0" * 28, None])
def test_explaining_an_unknown_id_says_where_to_get_one(index, id):
    with pytest.raises(NuggetIndexError, match="search or timeline"):
        index.explain(id)
