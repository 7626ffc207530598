"""Every release opens the indexes of all earlier ones. tests/formats/make_index.py makes one for each format."""

import shutil
from pathlib import Path

import pytest
from index_faults import is_sound

from nuggetindex_common import Document, Fact, NuggetIndex, Review
from nuggetindex_common.storage.ledger.database import FORMAT_VERSION

ANSWERS = [
    # The question, its options, what the context has, and what it lacks.
    ("CEO of Norvik", {}, "Brandt", "Keller"),
    ("CEO of Norvik", {"as_of": "2010"}, "Keller", "Brandt"),
    ("Norvik", {"where": {"team": "hr"}}, "Brandt", "4,200"),
    ("Northern Vik CEO", {}, "Brandt", "Keller"),
    ("upload limit", {}, "25 MB", "10 MB"),
    ("upload limit", {"as_of": "2021"}, "10 MB", "25 MB"),
    ("Norvik employees", {}, "Trade Weekly says", "Superseded"),
    ("Kestrel headquarters", {}, "Bergen", "Tallinn"),
    ("Altair Osprey headquarters", {}, "Oslo", "Atlantis"),
    ("Fulmar headquarters", {}, "Tromsø", "Atlantis"),
    ("soup badges", {}, "blue", "soup"),
    ("soup", {"as_of": "2019-06-01"}, "soup", "not known"),
    ("locker merger", {"scopes": ["user:ana"]}, "4471", "secret"),
    ("locker merger", {"scopes": ["group:legal"]}, "secret", "4471"),
    ("Gannet berth", {"as_of": "2020"}, "Pier 3", "Pier 9"),
]


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def kb(request, tmp_path):
    return shutil.copytree(Path(__file__).parent / f"formats/format-{request.param}", tmp_path / "kb")


@pytest.mark.parametrize("reindexed", [False, True])
def test_an_old_index_gives_its_answers(kb, reindexed):
    with NuggetIndex(kb) as index:
        if reindexed:
            index.reindex()
        for question, options, has, lacks in ANSWERS:
            context = index.search(question, **options).context
            assert has in context and lacks not in context, question
        assert (index.mode, index._projection.settings.policy.vote_window_days) == ("lexical", 90)
    assert is_sound(kb)


def test_new_writes_meet_what_an_old_index_holds(kb):
    with NuggetIndex(kb) as index:
        assert not index.add(
            [Document("ledger", "Norvik has 4,200 employees.", "2023-03-01", publisher="Daily Ledger")]
        ).documents
        assert index.add([Document("next", "Ada Lund became CEO of Norvik in May 2024.", "2024-06-01")]).superseded == 1
        assert index.add([Document("handbook", "Badges are blue.", "2024-01-01", "Handbook")]).superseded == 1
        assert index.add_facts([Fact("Gannet", "berth", "Pier 1", source="port", start="2024-01-01")]).superseded == 1
        assert index.delete("weekly") and not index.disputes()
        review = Review(index)
        assert len(review.decisions()) == 4
        for decision in review.decisions():
            review.undo(decision)
        assert len(index.disputes()) == 1
