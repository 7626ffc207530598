"""A person's decisions: their effect, and what they survive."""

import itertools
import sqlite3
from contextlib import closing
from datetime import date

import pytest

from nuggetindex_common import Document, Fact, NuggetIndex, NuggetIndexError, Review

NEXT_YEAR = date.today().year + 1


def ceo(name, source, when="2024-03-01", company="Norvik"):
    return Document(source, f"{name} is the CEO of {company}.", when)


DISPUTE = [ceo("Maria Keller", "ledger"), ceo("Tomas Brandt", "weekly")]
CONSENSUS = [ceo("Maria Keller", "ledger"), Document("post", "Norvik's CEO is Maria Keller.", "2024-03-01")]
CHANGE = Document("wire", "Ines Duarte became CEO of Norvik in June 2025.", "2025-06-20")


@pytest.fixture
def index(tmp_path):
    with NuggetIndex(tmp_path / "kb", mode="lexical") as index:
        yield index


@pytest.fixture
def review(index):
    return Review(index, by="editor")


def the(index, target):
    return next(nugget for nugget in index.nuggets() if target in nugget.object)


def answers(index, as_of=None, query="Who is the CEO of Norvik?"):
    hits = index.search(query, as_of=as_of, strict=True).hits
    return {side.object: hit.status.value for hit in hits for side in (hit.nugget, *hit.rivals)}


def kinds(review):
    return [case.kind for case in review.queue()]


def assert_same_when_resolved_afresh(index):
    before = index.nuggets()
    with index._projection.lock.held():
        index._projection.catch_up(rebuild=True)
    assert index.nuggets() == before


def test_a_winner_is_seen_at_once_by_another_reader_and_undone(index, review, tmp_path):
    index.add(DISPUTE)
    before = index.nuggets()
    assert kinds(review) == ["dispute"]
    with NuggetIndex(tmp_path / "kb") as reader:
        decision = review.prefer(the(index, "Keller").id)
        assert answers(reader) == {"Maria Keller": "active"}
    assert the(index, "Keller").rank == "preferred"
    assert the(index, "Brandt").reason.startswith("Decided by editor")
    assert (review.queue(), review.decisions(), decision.by) == ([], [decision], "editor")
    assert review.undo() == decision
    assert index.nuggets() == before


@pytest.mark.parametrize(
    "evidence",
    [
        [
            Document(name, f"Norvik's {role} is Tomas Brandt.", "2024-05-01")
            for name, role in (("a", "CEO"), ("b", "chief executive"))
        ],
        [CHANGE],
        [Document("wire", "Maria Keller is no longer the CEO of Norvik.", "2025-01-01")],
    ],
)
def test_a_decision_stands_and_new_evidence_goes_to_review(index, review, evidence):
    index.add(DISPUTE)
    review.prefer(the(index, "Keller").id)
    index.add(evidence)
    assert answers(index) == {"Maria Keller": "active"}
    assert kinds(review) == ["against_decision"]
    review.prefer(next(nugget.id for nugget in index.nuggets() if nugget.rank == "preferred"))
    assert kinds(review) == []


def test_a_change_from_after_the_decision_ends_the_preferred_value(index, review):
    index.add(DISPUTE)
    review.prefer(the(index, "Keller").id)
    index.add([Document("wire", f"Ines Duarte became CEO of Norvik in June {NEXT_YEAR}.", f"{NEXT_YEAR}-06-20")])
    assert answers(index, f"{NEXT_YEAR}-08-01") == {"Ines Duarte": "active"}
    assert answers(index, "2025-01-01") == {"Maria Keller": "active"}
    assert kinds(review) == ["against_decision"]


def test_a_loser_stays_out_when_the_winning_source_is_revised(index, review):
    index.add(DISPUTE)
    review.prefer(the(index, "Keller").id)
    index.add([ceo("Ines Duarte", "ledger", f"{NEXT_YEAR}-06-20")])
    assert answers(index, f"{NEXT_YEAR}-08-01") == {"Ines Duarte": "active"}


def test_settling_a_past_dispute_leaves_the_successor(index, review):
    index.add([*DISPUTE, CHANGE])
    review.prefer(the(index, "Keller").id)
    assert answers(index) == {"Ines Duarte": "active"}
    assert answers(index, "2024-06-01") == {"Maria Keller": "active"}


@pytest.mark.parametrize(
    ("rival", "kind"), [(CHANGE, "overturn"), (ceo("Ines Duarte", "blog", "2024-04-01"), "challenge")]
)
@pytest.mark.parametrize("winner", ["Maria Keller", "Ines Duarte"])
def test_either_side_of_an_overturn_or_a_challenge_can_win(index, review, rival, kind, winner):
    index.add([*CONSENSUS, rival])
    (case,) = review.queue()
    assert (case.kind, [side.object for side in case.sides]) == (kind, ["Maria Keller", "Ines Duarte"])
    review.prefer(the(index, winner).id)
    assert (answers(index), kinds(review)) == ({winner: "active"}, [])
    assert answers(index, "2024-03-15") == {"Maria Keller": "active"}


def test_the_later_of_two_decisions_holds(index, review):
    index.add(DISPUTE)
    review.reject(the(index, "Brandt").id)
    review.prefer(the(index, "Keller").id)
    review.prefer(the(index, "Brandt").id)
    assert answers(index) == {"Tomas Brandt": "active"}
    review.undo()
    assert answers(index) == {"Maria Keller": "active"}


def test_keep_both_is_for_one_subject_and_multi_valued_for_all(index, review):
    index.add([*DISPUTE, ceo("Ana Ruiz", "c", company="Belmar"), ceo("Olaf Lind", "d", company="Belmar")])
    review.keep_both(the(index, "Keller").id)
    assert [the(index, name).status for name in ("Keller", "Brandt", "Ruiz")] == ["active", "active", "contested"]
    review.mark_multi_valued("chief executive")
    assert {nugget.status for nugget in index.nuggets()} == {"active"}
    review.undo()
    assert kinds(review) == ["dispute"]
    review.prefer(the(index, "Brandt").id)
    assert the(index, "Keller").status == "deprecated"


def test_yielding_to_new_evidence_leaves_the_earlier_dispute_settled(index, review):
    index.add(DISPUTE)
    review.prefer(the(index, "Keller").id)
    index.add([CHANGE])
    review.prefer(the(index, "Duarte").id)
    assert (answers(index, "2024-06-01"), answers(index)) == ({"Maria Keller": "active"}, {"Ines Duarte": "active"})
    assert kinds(review) == []


def test_a_rejected_claim_ends_nothing_and_stays_rejected(index, review):
    index.add([DISPUTE[0], CHANGE])
    review.reject(the(index, "Duarte").id)
    assert answers(index) == {"Maria Keller": "active"}
    index.add([ceo("Ines Duarte", "blog", "2025-07-01")])
    assert (answers(index), kinds(review)) == ({"Maria Keller": "active"}, ["against_decision"])


def test_rejecting_one_claim_of_a_sentence_leaves_the_others(index, review):
    index.add(
        [Document("a", "Maria Keller was CEO of Norvik from 2005 to 2010 and chair of Belmar from 2011 to 2014.")]
    )
    first, *others = index.nuggets()
    review.reject(first.id)
    assert others
    assert [nugget for nugget in index.nuggets() if not nugget.reason.startswith("Decided")] == others


def test_an_accepted_case_returns_with_new_evidence(index, review):
    index.add(DISPUTE)
    review.accept(the(index, "Keller").id)
    assert (kinds(review), set(answers(index).values())) == ([], {"contested"})
    index.add([ceo("Ines Duarte", "blog")])
    assert kinds(review) == ["dispute"]


def test_a_corrected_value_keeps_its_evidence_and_meets_the_rules(index, review):
    index.add(DISPUTE)
    review.correct(the(index, "Brandt").id, object="Maria Keller")
    (nugget,) = index.nuggets()
    assert (nugget.text, nugget.status) == ("Maria Keller is the CEO of Norvik.", "active")
    assert {evidence.quote for evidence in nugget.evidence} == {document.text for document in DISPUTE}


def test_corrected_dates(index, review):
    index.add([CHANGE])
    review.correct(the(index, "Duarte").id, start="2015-06-01", end="2020-01-01")
    assert (answers(index, "2016-01-01"), answers(index)) == ({"Ines Duarte": "active"}, {})
    assert "2025" not in index.search("CEO of Norvik", as_of="2016-01-01").context
    review.correct(the(index, "Duarte").id, end="open")
    assert answers(index) == {"Ines Duarte": "active"}


def test_a_claim_moved_to_another_key_follows_its_document(index, review):
    index.add(DISPUTE)
    before = index.nuggets()
    moved = review.correct(the(index, "Brandt").id, subject="Belmar")
    assert the(index, "Brandt").text == "Tomas Brandt is the CEO of Belmar."
    review.correct(the(index, "Brandt").id, predicate="chairman")
    assert (the(index, "Brandt").subject, the(index, "Brandt").predicate) == ("Belmar", "chair")
    assert [nugget.status for nugget in index.nuggets()] == ["active", "active"]
    assert_same_when_resolved_afresh(index)
    review.undo()
    review.undo(moved.id)
    assert index.nuggets() == before
    review.correct(the(index, "Brandt").id, subject="Belmar")
    index.retract("weekly", "2025-01-01")
    assert the(index, "Brandt").validity.end.year == 2025


def test_a_sentence_can_be_given_a_triple(index, review):
    index.add([DISPUTE[0], Document("memo", "All roads there lead to Brandt.", "2024-03-01")])
    review.correct(the(index, "Brandt").id, subject="Norvik", predicate="ceo", object="Tomas Brandt")
    assert answers(index) == {"Maria Keller": "contested", "Tomas Brandt": "contested"}


def test_deleting_a_source_leaves_none_of_it_in_a_decision(index, review, tmp_path):
    index.add(DISPUTE)
    review.prefer(the(index, "Keller").id)
    review.correct(the(index, "Brandt").id, subject="Belmar")
    index.delete("weekly")
    with closing(sqlite3.connect(tmp_path / "kb" / "ledger.sqlite")) as ledger:
        (body,) = [body for (body,) in ledger.execute("SELECT body FROM decisions")]
    assert not any(word in body for word in ("Brandt", "Keller", "weekly", "against"))
    assert [(nugget.object, nugget.rank) for nugget in index.nuggets()] == [("Maria Keller", "preferred")]


def test_merging_and_splitting_subjects(index, review):
    index.add([DISPUTE[0], ceo("Tomas Brandt", "weekly", company="Belmar")])
    before = index.nuggets()
    review.merge_names("Norvik", "Belmar")
    assert kinds(review) == ["dispute"]
    review.split_names("Belmar", "Norvik")
    assert index.nuggets() == before
    review.undo()
    assert_same_when_resolved_afresh(index)
    review.undo()
    assert index.nuggets() == before


def test_merging_and_splitting_values(index, review):
    index.add([*DISPUTE, ceo("Ana Ruiz", "c", company="Belmar"), ceo("Ana Maria Ruiz", "d", company="Belmar")])
    review.merge_names("Maria Keller", "Tomas Brandt")
    assert kinds(review) == []
    review.split_names("Ana Ruiz", "Ana Maria Ruiz")
    assert [case.sides[0].subject for case in review.queue()] == ["Belmar"]


def test_splitting_names_that_differ_only_in_a_legal_suffix(index, review):
    index.add([ceo("Maria Keller", "a", company="Norvik AB"), ceo("Tomas Brandt", "b", company="Norvik GmbH")])
    assert kinds(review) == ["dispute"]
    review.split_names("Norvik AB", "Norvik GmbH")
    assert kinds(review) == []


def test_rejecting_a_rename_parts_its_names(index, review):
    index.add([DISPUTE[0], ceo("Tomas Brandt", "weekly", company="Belmar")])
    index.add_facts([Fact("Norvik", "renamed_to", "Belmar")])
    assert kinds(review) == ["dispute"]
    review.reject(the(index, "Belmar").id)
    assert kinds(review) == []


def test_the_order_of_ingest_does_not_matter(index, review):
    index.add(DISPUTE)
    decision = review.prefer(the(index, "Keller").id)
    index.add([CHANGE])
    for order in itertools.permutations([*DISPUTE, CHANGE]):
        with NuggetIndex(mode="lexical") as other:
            with other._ledger.writing() as transaction:
                transaction.decide(decision)
            for document in order:
                other.add([document])
            assert other.nuggets() == index.nuggets()


def test_a_decision_survives_new_revisions_and_another_schema(index, review):
    index.add(DISPUTE)
    review.prefer(the(index, "Keller").id)
    index.add([Document("ledger", f"Profits rose. {DISPUTE[0].text}", "2024-09-01")])
    index.reindex(schema={"names": {"Norvik Group": ["Norvik"]}})
    assert (the(index, "Keller").rank, the(index, "Brandt").status) == ("preferred", "deprecated")


def test_a_change_to_an_often_retrieved_fact_is_queued(index, review, tmp_path):
    index.add([DISPUTE[0], ceo("Ana Ruiz", "c", company="Belmar")])
    position = index._ledger.position()
    for _ in range(2):
        with NuggetIndex(tmp_path / "kb") as reader:
            for _ in range(3):
                reader.search("Maria Keller", k=1)
    assert index._ledger.position() == position
    index.add([CHANGE, Document("d", "Olaf Lind became CEO of Belmar in June 2025.", "2025-06-20")])
    (case,) = review.queue()
    assert (case.kind, case.retrievals) == ("change", 6)
    assert [side.object for side in case.sides] == ["Maria Keller", "Ines Duarte"]
    review.accept(case.sides[0].id)
    assert review.queue() == []


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda review, id: review.prefer("nonsense"), "no nugget"),
        (lambda review, id: review.keep_both(id), "no rival"),
        (lambda review, id: review.accept(id), "not in the queue"),
        (lambda review, id: review.correct(id), "changes nothing"),
        (lambda review, id: review.correct(id, object=" "), "empty"),
        (lambda review, id: review.correct(id, start="2020", end="2010"), "before the end"),
        (lambda review, id: review.correct(id, start="soon"), "Cannot read"),
        (lambda review, id: review.merge_names("Norvik", "norvik"), "same name"),
        (lambda review, id: review.mark_multi_valued(None), "Give a string"),
        (lambda review, id: review.undo(), "no decision"),
    ],
)
def test_a_mistake_is_refused_and_records_nothing(index, review, act, message):
    index.add([DISPUTE[0]])
    with pytest.raises(NuggetIndexError, match=message):
        act(review, the(index, "Keller").id)
    assert review.decisions() == []
