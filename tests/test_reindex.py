"""Moving an index to another mode, embedder, schema or extractor."""

import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from llm_fixtures import cached_rows, llm_index, read_by_llm, server_fixture  # noqa: F401
from llm_server import error
from reindex_parts import SCHEMA, Hashing
from typer.testing import CliRunner

from nuggetindex_common import Document, Fact, IngestError, NuggetIndex, NuggetIndexError
from nuggetindex_common.cli import app
from nuggetindex_common.construction.extract.rules import RuleExtractor
from nuggetindex_common.indexing import staging
from nuggetindex_common.model.claim import Origin
from nuggetindex_common.review.review import Review

LATE = Document("late", "Belmar is steered by Ana Ruiz.", "2024-01-01")


def fill(index):
    """Revisions, parts, a scope, a retraction, a web source and facts."""
    index.add(
        [
            Document("page", "Norvik is steered by Maria Keller. Norvik is in Oslo.", "2010-01-01"),
            Document("page", "Norvik is steered by Tomas Brandt. Norvik is in Oslo.", "2015-01-01"),
            Document("page", "Norvik is steered by Maria Keller.", "2020-01-01", part=1),
            Document("page", "Norvik has 4,200 employees.", "2020-01-01", part=2),
            Document("gone", "Norvik has 5,100 employees.", "2020-01-01", metadata={"desk": "trade"}),
            Document("mine", "I like tea.", scope="user:ana"),
        ]
    )
    index.retract("gone", at="2022-01-01")
    index._ingest.add([Document("web", "Norvik is steered by Eve Lund.", "2023-01-01")], Origin.WEB)
    index.add_facts([Fact("Helix", "steered by", "Omar Said", start="2001", end="2009"), ("Helix", "ceo", "Li Na")])
    return index


def state(index):
    return sorted(nugget.model_dump_json() for nugget in index.nuggets())


def fresh_state(*more, **options):
    with fill(NuggetIndex(mode="lexical", **options)) as index:
        index.add(more)
        return state(index)


def assert_vectors_are_from(index, embedder):
    index._projection.current()
    store = index._projection.dense.index
    texts = [nugget.text for nugget in index.nuggets()]
    held = store.vectors_for(texts)
    assert len(list(store.ids())) == len(texts) and held
    for text, vector in held.items():
        expected = np.array(embedder.embed_query(text))
        assert np.allclose(vector, expected / np.linalg.norm(expected), atol=1e-5)


@pytest.mark.parametrize("batch", [1, 1000])
def test_a_new_schema_gives_what_a_fresh_index_would(tmp_path, monkeypatch, batch):
    monkeypatch.setattr(staging, "_BATCH_ENTRIES", batch)
    with fill(NuggetIndex(tmp_path, mode="lexical")) as index, NuggetIndex(tmp_path) as other:
        with index._ledger.database.writing() as connection:
            connection.execute("INSERT INTO notes VALUES ('files:docs', '{}')")
        before = state(other)
        assert index.reindex(schema=SCHEMA).documents == 9
        assert before != state(index) == state(other) == fresh_state(schema=SCHEMA)
        assert index._ledger.get_note("files:docs") == "{}"
        other.delete("page")
        index.reindex(schema={})
        fill(index)
        assert state(index) == before


def test_to_an_llm_and_back(server):
    with fill(NuggetIndex(mode="lexical")) as index:
        report = index.reindex(extractor=server.extractor())
        assert report.usage.calls == len(server.requests) > 0
        assert state(index) == fresh_state(extractor=server.extractor())
        index.add([LATE])
        assert LATE.text in read_by_llm(index)
        index.reindex(extractor="rules")
        assert state(index) == fresh_state(LATE)


def test_decisions_follow_their_claims_to_an_extractor_that_quotes_differently(server):
    def staff(count):
        return {"quote": f"has {count} employees", "text": f"Norvik has {count} employees.", "subject": "Norvik"} | {
            "predicate": "employees",
            "object": count,
            "types": ["organization", "quantity"],
        }

    server.readings = {
        "Norvik has 4,200 employees.": [staff("4,200")],
        "Norvik has 5,100 employees.": [staff("5,100")],
        "Belmar sings loudly.": [{"quote": "Belmar sings", "text": "Belmar sings."}, {"quote": "loudly"}],
    }

    def statuses(index, word):
        return {nugget.status for nugget in index.nuggets() if word in nugget.text}

    with NuggetIndex(mode="lexical") as index:
        index.add([Document(text, text, "2024-01-01") for text in server.readings])
        review, ids = Review(index, by="editor"), {nugget.text: nugget.id for nugget in index.nuggets()}
        review.prefer(ids["Norvik has 4,200 employees."])
        review.reject(ids["Belmar sings loudly."])
        for move in ({"extractor": server.extractor()}, {"schema": SCHEMA}, {"extractor": "rules"}):
            index.reindex(**move)
            assert statuses(index, "4,200") == {"active"}
            assert statuses(index, "5,100") == statuses(index, "Belmar") == {"deprecated"}
        assert len(review.decisions()) == 2


def test_an_llm_built_index_is_never_handed_to_the_rules_unasked(server, tmp_path, caplog):
    with fill(llm_index(server, tmp_path)) as index:
        before = state(index)
    server.asked()
    with NuggetIndex(tmp_path) as index:
        index.reindex(embedder=Hashing("a"))
        index.reindex(mode="lexical")
        for arguments in ({}, {"schema": SCHEMA}):
            with pytest.raises(NuggetIndexError, match="llm:test-model"):
                index.reindex(**arguments)
        assert (state(index), server.asked()) == (before, [])
        index.add([LATE])
        assert "the rules read these documents" in caplog.text


def test_a_failed_extraction_changes_nothing_and_the_next_try_resumes(server):
    server.fault = lambda request: "I like tea." in request.texts and error(500, "Oops")
    with fill(NuggetIndex(mode="lexical")) as index:
        before = state(index)
        with pytest.raises(IngestError, match="index is unchanged"):
            index.reindex(extractor=server.extractor(), schema=SCHEMA)
        assert state(index) == before
        server.fault = lambda _: None
        assert index.reindex(extractor=server.extractor(), schema=SCHEMA).usage.calls == 1


def test_each_move_of_mode_or_embedder_leaves_only_its_own_vectors(tmp_path):
    first, second = Hashing("a"), Hashing("b")
    with fill(NuggetIndex(tmp_path, mode="lexical")) as index:
        for embedder in (first, second, Hashing("c", size=8), None, first):
            index.reindex(embedder=embedder, mode=None if embedder else "lexical")
            assert index.mode == ("hybrid" if embedder else "lexical")
            if embedder:
                assert_vectors_are_from(index, embedder)
        index.reindex(schema=SCHEMA)
        assert_vectors_are_from(index, first)
        with pytest.raises(NuggetIndexError, match="embedder"):
            index.reindex(embedder=Hashing("broken", size=0))
        assert_vectors_are_from(index, first)
    with NuggetIndex(tmp_path, mode="lexical") as index:
        index.reindex(embedder=second)
        assert_vectors_are_from(index, second)


class Meddling(RuleExtractor):
    """Lets another writer in during its first extraction."""

    def __init__(self, meanwhile):
        self.waiting = [meanwhile]

    def extract(self, documents, job):
        if self.waiting:
            self.waiting.pop()()
        return super().extract(documents, job)


def test_a_document_added_during_a_reindex_is_moved_too(tmp_path):
    with fill(NuggetIndex(tmp_path, mode="lexical")) as index, NuggetIndex(tmp_path) as other:
        index.reindex(schema=SCHEMA, extractor=Meddling(lambda: other.add([LATE])))
        assert state(index) == fresh_state(LATE, schema=SCHEMA)


def test_an_add_that_a_reindex_overtakes_uses_the_new_schema(tmp_path):
    with fill(NuggetIndex(tmp_path, mode="lexical")) as index:
        with NuggetIndex(tmp_path, extractor=Meddling(lambda: index.reindex(schema=SCHEMA))) as other:
            assert other.add([LATE]).documents == 1
        assert state(index) == fresh_state(LATE, schema=SCHEMA)


def test_a_source_deleted_during_a_reindex_stays_deleted(server):
    with fill(NuggetIndex(mode="lexical")) as index:
        server.fault = lambda request: "I like tea." in request.texts and index.delete("mine") and None
        index.reindex(extractor=server.extractor())
        assert "mine" not in cached_rows(index)
        assert not any("tea" in nugget.text for nugget in index.nuggets())


@pytest.mark.parametrize(("moment", "is_new"), [("before the commit", False), ("after the commit", True)])
def test_a_kill_leaves_the_old_index_or_the_new(tmp_path, moment, is_new):
    with fill(NuggetIndex(tmp_path, embedder=Hashing("a"))):
        pass
    script = Path(__file__).with_name("reindex_parts.py")
    assert subprocess.run([sys.executable, script, tmp_path, moment]).returncode == -signal.SIGKILL
    embedder = Hashing("b" if is_new else "a")
    with NuggetIndex(tmp_path, embedder=embedder) as index:
        assert state(index) == fresh_state(schema=SCHEMA if is_new else None)
        assert_vectors_are_from(index, embedder)


def test_the_command(server, tmp_path):
    fill(NuggetIndex(tmp_path, mode="lexical")).close()

    def reindex(*options):
        return CliRunner().invoke(app, ["reindex", str(tmp_path), *options], catch_exceptions=False).output

    llm = ["--extractor", "llm", "--model", "m", "--base-url", server.url]
    assert "6 calls" in reindex(*llm, "--dry-run") and not server.requests
    assert "LLM: 6 calls" in reindex(*llm)
    assert "embedder openai:e:1b" in reindex("--embedder", "openai:e:1b", "--embedder-base-url", server.url)
    assert "Extracted 9 documents again. The index is hybrid" in reindex("--extractor", "rules")
    assert "The index is lexical" in reindex("--mode", "lexical")
    with NuggetIndex(tmp_path) as index:
        assert state(index) == fresh_state()
