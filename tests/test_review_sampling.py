"""Samples of each stage, and the table that judging them gives."""

import pytest
from review_corpus import DOCUMENTS

from nuggetindex_common import Document, NuggetIndex, NuggetIndexError, Review
from nuggetindex_common.review.page.api import Api
from nuggetindex_common.review.sampling import STAGES

NAMES = ["Diane Holt", "Elizabeth Diane Holt", "Jim Gale", "Jim Thorn"]
PEOPLE = [Document(name, f"{name} was born in 1955.") for name in NAMES]


@pytest.fixture
def index():
    with NuggetIndex(mode="lexical") as index:
        index.add(DOCUMENTS + PEOPLE)
        yield index


@pytest.fixture
def api(index):
    return Api(index, "editor")


def judge_all(api, stage, answer=lambda item, question: True):
    items = []
    while item := api.sample(stage)["item"]:
        api.judge(stage, item["id"], {one["name"]: answer(item, one["name"]) for one in item["questions"]})
        items.append(item)
    return items


def table(api):
    return {row["metric"]: (row["value"], row["judged"]) for row in api.sample(STAGES[0])["table"] if row["judged"]}


def test_every_nugget_comes_up_once_and_judging_changes_none(index, api):
    before = index.nuggets()
    items = judge_all(api, "extraction", lambda item, asked: asked == "atomic" or "Lisbon" not in str(item["sides"]))
    assert sorted(item["sides"][0]["id"] for item in items) == sorted(nugget.id for nugget in before)
    count = len(before)
    assert table(api) == {"Precision": ((count - 1) / count, count), "Atomicity": (1, count)}
    assert (index.nuggets(), Review(index).decisions()) == (before, [])


def test_pairs_of_names_are_likely_aliases_and_are_scored_against_what_was_merged(index, api):
    index.add([Document("more", "Belmar Ltd has 90 employees.")])
    items = judge_all(api, "normalisation")
    assert {frozenset(item["names"]) for item in items} == {frozenset(NAMES[:2]), frozenset(["Belmar", "Belmar Ltd"])}
    assert table(api) == {"Alias resolution recall": (0.5, 2)}


def test_an_end_that_was_not_found_lowers_recall(api):
    def answer(item, question):
        return question != "ended" or item["sides"][0]["object"] in ("Maria Keller", "Tomas Brandt")

    judge_all(api, "validity", answer)
    assert table(api)["End time detection recall"] == (0.5, 2)


def test_conflicts_are_asked_about_as_the_rules_left_them(api):
    asked = {
        (item["questions"][0]["name"], frozenset(side["object"] for side in item["sides"]))
        for item in judge_all(api, "conflicts")
    }
    assert ("rightly_contested", frozenset(["4,200", "5,100"])) in asked
    assert ("rightly_deprecated", frozenset(["Lisbon", "Porto"])) in asked


def test_people_get_the_same_samples_and_a_judgement_can_be_undone(index, api):
    first = api.sample("extraction")["item"]["id"]
    assert api.sample("extraction", skip=first)["item"]["id"] != first
    mine = api.judge("extraction", first, {"correct": True, "atomic": True})
    other = Api(index, "another")
    assert other.sample("extraction")["item"]["id"] == first
    other.judge("extraction", first, {"correct": False, "atomic": True})
    row = api.sample("extraction")["table"][0]
    assert (row["value"], row["interval"]) == (0.5, pytest.approx((0.0945, 0.9055), abs=1e-4))
    api.undo(mine["id"])
    assert (api.sample("extraction")["item"]["id"], table(api)["Precision"]) == (first, (0, 1))


def test_half_an_answer_is_refused(api):
    with pytest.raises(NuggetIndexError, match="correct, atomic"):
        api.judge("extraction", api.sample("extraction")["item"]["id"], {"correct": True})
    assert table(api) == {}


@pytest.mark.parametrize("stage", STAGES)
def test_an_empty_index_has_no_sample(stage):
    with NuggetIndex(mode="lexical") as index:
        assert Api(index).sample(stage)["item"] is None
