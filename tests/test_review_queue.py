"""What waits for review, and in which order."""

import pytest
from review_corpus import DOCUMENTS

from nuggetindex_common import Document, NuggetIndex, Review
from nuggetindex_common.review.page.api import Api


@pytest.fixture
def index():
    with NuggetIndex(mode="lexical") as index:
        index.add(DOCUMENTS)
        yield index


def cases(index, **options):
    return [(case.kind, [side.object for side in case.sides]) for case in Review(index).queue(**options)]


def test_each_case_has_its_sides_and_a_plain_succession_is_none(index):
    assert cases(index) == [
        ("dispute", ["4,200", "5,100"]),
        ("overturn", ["Ana Ruiz", "Olaf Lind"]),
        ("challenge", ["Porto", "Lisbon"]),
    ]


def test_a_dispute_of_three_is_one_case(index):
    index.add([Document("third", "Norvik has 6,000 employees.", "2024-03-20")])
    assert [sides for kind, sides in cases(index) if kind == "dispute"] == [["4,200", "5,100", "6,000"]]


def test_a_case_leaves_when_the_evidence_settles_it(index):
    index.add([Document("second", "Olaf Lind is the CFO of Halden Works.", "2023-10-01")])
    index.delete("Trade Weekly")
    assert [kind for kind, _ in cases(index)] == ["challenge"]


def test_a_dispute_over_an_often_retrieved_fact_comes_before_a_newer_one(index):
    index.add([Document("a", "Kestrel has 90 employees.", "2020-01-01")])
    for _ in range(3):
        index.search("Kestrel", k=1)
    index.add([Document("b", "Kestrel has 75 employees.", "2020-01-02")])
    assert [(case.sides[0].subject, case.retrievals) for case in Review(index).queue()[:2]] == [
        ("Kestrel", 3),
        ("Norvik", 0),
    ]


def test_searching_in_the_page_is_not_counted(index):
    assert Api(index).search("Who is the CEO of Norvik?")["hits"]
    assert index._retrievals.counts() == {}


def test_a_scope_has_its_own_cases(index):
    index.add([Document(str(n), f"Kestrel has {n} employees.", "2024-01-01", scope="group:hr") for n in (75, 90)])
    assert (len(cases(index)), len(cases(index, scopes=["group:hr"]))) == (3, 4)
