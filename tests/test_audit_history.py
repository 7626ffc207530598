"""What changed between two times, and what was known at one."""

import gc
import random
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest

from nuggetindex_common import Document, Fact, NuggetIndex, NuggetIndexError, Policy
from nuggetindex_common.audit import diff, known_at
from nuggetindex_common.review.review import Review

DOCUMENTS = [
    Document("old", "Maria Keller is the CEO of Norvik.", date="2009-05-01"),
    Document("new", "Tomas Brandt became CEO of Norvik in March 2014.", date="2015-03-20"),
    Document("rules", "Visitors sign the blue book at the front desk. Dogs are welcome.", date="2016-01-01"),
    Document("rules", "Visitors sign the green book at the front desk. Parking is free.", date="2017-01-01"),
    Document("a", "Norvik has 4,200 employees.", date="2024-01-10"),
    Document("b", "Norvik employs 5,100 people.", date="2024-02-01"),
    Document("mine", "I live in Leeds.", date="2020-01-01", scope="user:ana"),
]


@pytest.fixture
def index():
    with NuggetIndex(mode="lexical") as index:
        index.add(DOCUMENTS)
        yield index


def told(changes):
    return [(c.kind, str(c.at.date()), *(n.evidence[0].quote for n in (c.nugget, *c.others))) for c in changes]


def test_diff_tells_each_kind_of_change(index):
    index.retract("b", at="2024-06-01")
    keller, brandt, _, _, fewer, more, _ = (document.text for document in DOCUMENTS)
    assert told(diff(index, "2009-05-01", "2015")) == [("changed", "2014-03-01", brandt, keller)]
    assert sorted(told(diff(index, "2016-06-01", "2017-01-01"))) == [
        ("began", "2017-01-01", "Parking is free."),
        ("changed", "2017-01-01", *(f"Visitors sign the {c} book at the front desk." for c in ("green", "blue"))),
        ("ended", "2017-01-01", "Dogs are welcome."),
    ]
    assert told(diff(index, "2018")) == [
        ("began", "2024-01-10", fewer),
        ("disputed", "2024-02-01", more, fewer),
        ("settled", "2024-06-01", fewer, more),
        ("ended", "2024-06-01", more),
    ]


def test_diff_sees_only_the_scopes_named_and_refuses_a_backward_period(index):
    assert diff(index, "2019", "2021") == []
    assert [change.kind for change in diff(index, "2019", "2021", scopes=["user:ana"])] == ["began"]
    with pytest.raises(NuggetIndexError, match="earlier date first"):
        diff(index, "2021", "2019")


def test_a_new_title_changes_no_fact(index):
    index.add([Document("rules", DOCUMENTS[3].text, date="2018-01-01", title="House rules")])
    assert diff(index, "2017", "2019") == []


def test_diffs_of_adjoining_periods_add_up(index):
    index.add([Document("vague", "Ines Roth became CEO of Norvik in 2021.", date="2023-01-01")])
    whole = diff(index, "2000", "2025")
    assert [change.kind for change in diff(index, "2020-06", "2023")] == ["changed"]
    for middle in ("2014-03-01", "2017", "2021-06-01", "2024-01-20"):
        assert diff(index, "2000", middle) + diff(index, middle, "2025") == whole


def test_known_at_gives_the_answer_from_before_the_news(index):
    def ceo(**options):
        return [hit.nugget.object for hit in index.search("CEO", as_of="2014-06-01", **options).hits]

    assert ceo(known_at="2015-03-19") == ["Maria Keller"]
    assert ceo(known_at="2015-03-20") == ceo() == ["Tomas Brandt"]
    assert ceo(known_at="1990") == []
    index.delete("old")
    assert ceo(known_at="2015-03-19") == []


@pytest.mark.parametrize("seed", range(2))
def test_known_at_equals_an_index_of_just_those_documents(seed):
    chance = random.Random(seed)
    sentences = ["{} is the CEO of Norvik.", "{} became CEO of Norvik.", "{} visited Norvik.", "{} lives in Graz."]
    documents = [
        Document(
            f"source {chance.randrange(6)}",
            " ".join(s.format(chance.choice(["Ana Roth", "Ben Falk", "Cy Lund"])) for s in chance.sample(sentences, 2)),
            date=f"{year}-01-01",
            metadata={"year": year},
        )
        for year in range(2000, 2020)
    ]
    facts = [Fact("Norvik", "renamed to", "Zenit", date=str(chance.randrange(2000, 2020)))]
    options = {"mode": "lexical", "policy": Policy(stated_change_wins=bool(seed))}
    with NuggetIndex(**options) as whole:
        whole.add(documents)
        whole.add_facts(facts)
        whole.retract(documents[0].id, at="2010-06-01")
        for year in (2006, 2013):
            with NuggetIndex(**options) as part:
                part.add(document for document in documents if document.date.year <= year)
                part.add_facts(fact for fact in facts if fact.date.year <= year)
                if year > 2010:
                    part.retract(documents[0].id, at="2010-06-01")
                part._projection.catch_up(rebuild=True)  # term statistics without replaced rows
                for question in ("Who is the CEO of Zenit?", "Who was CEO of Norvik in 2004?", "Ana Roth"):
                    for view in ("full", "all"):
                        found = whole.search(question, view=view, known_at=str(year))
                        expected = part.search(question, view=view)
                        assert found.context == expected.context
                        assert [hit.nugget for hit in found.hits] == [hit.nugget for hit in expected.hits]


def test_undated_documents_are_left_out_with_a_warning(index):
    index.add([Document("note", "I like tea.", scope="user:ana")])
    assert index.search("tea", known_at="2030").warnings == ()
    result = index.search("tea", known_at="2030", scopes=["user:ana"])
    assert result.hits == [] and "no date" in result.warnings[0]


def test_a_decision_counts_from_when_it_was_made(index):
    [dispute] = index.disputes()
    Review(index, by="editor").prefer(dispute.nugget.id)
    assert [hit.status for hit in index.search("employees", known_at="2024-06-01").hits] == ["contested"]
    assert [hit.status for hit in index.search("employees", known_at="9000").hits] == ["active"]
    assert index.disputes() == []
    assert {index.explain(side.id).rule for side in (dispute.nugget, *dispute.rivals)} == {"decision"}


class CountingEmbeddings:
    def __init__(self):
        self.embedded = []

    def embed_documents(self, texts):
        self.embedded += texts
        return [self.embed_query(text) for text in texts]

    def embed_query(self, text):
        chance = random.Random(zlib.crc32(text.encode()))
        return [chance.random() for _ in range(8)]


def test_known_at_reuses_vectors():
    embeddings = CountingEmbeddings()
    with NuggetIndex(embedder=embeddings) as whole, NuggetIndex(embedder=CountingEmbeddings()) as part:
        whole.add(DOCUMENTS)
        part.add(DOCUMENTS[:3])
        embeddings.embedded.clear()
        assert whole.search("Who runs Norvik?", known_at="2016").hits == part.search("Who runs Norvik?").hits != []
        assert embeddings.embedded == []


def test_copies_are_shared_bounded_and_removed(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    index = NuggetIndex(tmp_path / "kb", mode="lexical")
    index.add(DOCUMENTS)
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda year: index.search("CEO", known_at=str(year)), range(2010, 2014)))
    assert len(list(tmp_path.glob("nuggets-*"))) == 1
    for year in ("2016", "2017", "2025"):
        index.search("CEO", known_at=year)
    assert len(list(tmp_path.glob("nuggets-*"))) == known_at._KEPT
    index.close()
    index = None
    gc.collect()
    assert list(tmp_path.glob("nuggets-*")) == []
