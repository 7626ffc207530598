"""Writes format-N/ledger.sqlite, for the present format. Once a format is released, its file must never change."""

import shutil
from pathlib import Path

from nuggetindex_common import Document, Fact, NuggetIndex, Policy, Review
from nuggetindex_common.storage.ledger.database import FORMAT_VERSION

SCHEMA = {"predicates": {"berth": {"cardinality": "functional"}}}
DOCUMENTS = [
    Document("old", "Maria Keller is the CEO of Norvik.", "2006-04-01", uri="https://example.org/a"),
    Document("new", "Tomas Brandt became CEO of Norvik in March 2014.", "2015-02-01", metadata={"team": "hr"}),
    Document("handbook", "The upload limit is 10 MB. Badges are blue.", "2020-01-01", "Handbook"),
    Document("handbook", "The upload limit is 25 MB.", "2022-01-01", "Handbook", part=0),
    Document("handbook", "Badges are blue.", "2022-01-01", "Handbook", part=1),
    Document("ledger", "Norvik has 4,200 employees.", "2023-03-01", publisher="Daily Ledger"),
    Document("weekly", "Norvik employs 5,100 people.", "2023-03-04", publisher="Trade Weekly"),
    Document("atlas", "Kestrel is headquartered in Bergen.", "2021-01-01"),
    Document("guide", "Kestrel is headquartered in Tallinn.", "2021-02-01"),
    Document("gossip", "Altair is headquartered in Atlantis.", "2021-01-01"),
    Document("typo", "Osprey is headquartered in Olso.", "2021-01-01"),
    Document("menu", "The canteen serves soup.", "2019-01-01"),
    Document("rename", "Petrel was renamed Fulmar in 2018. Petrel is headquartered in Tromsø."),
    Document("note", "The locker code is 4471.", scope="user:ana"),
    Document("plan", "The merger is secret.", "2024-01-01", scope="group:legal"),
]
FACTS = [
    Fact("Gannet", "berth", "Pier 3", source="harbour", start="2019-01-01", end="2021-01-01"),
    Fact("Gannet", "berth", "Pier 9", source="harbour", start="2021-01-01"),
]


def make(folder):
    with NuggetIndex(mode="lexical", schema=SCHEMA, policy=Policy(vote_window_days=90)) as index:
        index.add(DOCUMENTS)
        index.add_facts(FACTS)
        index.retract("menu", "2020-01-01")
        review, ids = Review(index, by="script"), {nugget.object: nugget.id for nugget in index.nuggets()}
        review.prefer(ids["Bergen"])
        review.reject(ids["Atlantis"])
        review.correct(ids["Olso"], object="Oslo")
        review.merge_names("Norvik", "Northern Vik")
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        index._stores.database.copy_to(folder / "ledger.sqlite")


if __name__ == "__main__":
    make(Path(__file__).with_name(f"format-{FORMAT_VERSION}"))
