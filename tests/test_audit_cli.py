"""The audit commands."""

import json

import pytest
from typer.testing import CliRunner

from nuggetindex_common import Document, NuggetIndex, NuggetIndexError
from nuggetindex_common.cli import app


def nuggets(*arguments, stdin=None):
    result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture
def kb(tmp_path):
    with NuggetIndex(tmp_path / "kb", mode="lexical") as index:
        index.add(
            [
                Document("old", "Maria Keller is the CEO of Norvik.", date="2009-05-01"),
                Document("new", "Tomas Brandt became CEO of Norvik in March 2014.", date="2014-03-20"),
                Document("a", "Norvik has 4,200 employees.", date="2024-01-10", publisher="Daily \x1b[2JLedger"),
                Document("b", "Norvik employs 5,100 people.", date="2024-02-01"),
            ]
        )
    return tmp_path / "kb"


def test_an_id_from_a_timeline_can_be_explained(kb):
    first, _ = nuggets("timeline", kb, "Norvik", "chief executive").splitlines()
    assert "Tomas Brandt became" in nuggets("explain", kb, first.split()[0])
    assert json.loads(nuggets("explain", kb, first.split()[0], "--json"))["rule"] == "stated_change"
    assert len(json.loads(nuggets("timeline", kb, "Norvik", "--json"))) == 4


def test_disputes_and_diff(kb):
    shown = nuggets("disputes", kb)
    assert "4,200" in shown and "5,100" in shown and "\x1b" not in shown
    assert json.loads(nuggets("disputes", kb, "--as-of", "2020", "--json")) == []
    assert [line.split()[:2][-1] for line in nuggets("diff", kb, "--from", "2024").splitlines()][:2] == [
        "began",
        "disputed",
    ]
    [change] = json.loads(nuggets("diff", kb, "--from", "2010", "--to", "2020", "--json"))
    assert (change["kind"], change["others"][0]["object"]) == ("changed", "Maria Keller")


def test_search_known_at(kb):
    assert "Keller" in nuggets("search", kb, "Who is the CEO of Norvik?", "--known-at", "2012")


def test_retract_keeps_history_and_delete_does_not(kb):
    nuggets("retract", kb, "b", "--at", "2024-06-01")
    assert nuggets("disputes", kb) == "" != nuggets("disputes", kb, "--as-of", "2024-03-01")
    with pytest.raises(NuggetIndexError, match="'typo'"):
        nuggets("delete", kb, "new", "typo")
    nuggets("delete", kb, "new", "b")
    assert nuggets("disputes", kb, "--as-of", "2024-03-01") == ""
    assert "Keller" in nuggets("search", kb, "Who is the CEO of Norvik?")


def test_export_and_import_through_pipes_and_files(kb, tmp_path):
    piped = nuggets("export", kb)
    assert nuggets("import", tmp_path / "copy", "-", stdin=piped) == "Imported 4 documents.\n"
    for _ in range(2):
        nuggets("export", tmp_path / "copy", tmp_path / "copy.jsonl")
    assert (tmp_path / "copy.jsonl").read_text() == piped


def test_failed_transfers_leave_nothing_behind(kb, tmp_path):
    with pytest.raises(NuggetIndexError, match="cut short"):
        nuggets("import", tmp_path / "copy", "-", stdin=nuggets("export", kb)[:-200])
    with pytest.raises(NuggetIndexError, match="Cannot read"):
        nuggets("import", tmp_path / "copy", tmp_path / "missing.jsonl")
    with pytest.raises(NuggetIndexError, match="Cannot write"):
        nuggets("export", kb, tmp_path / "missing" / "kb.jsonl")
    with pytest.raises(NuggetIndexError, match="not an export"):
        nuggets("export", kb, kb / "ledger.sqlite")
    assert list(tmp_path.iterdir()) == [kb]


class Embeddings:
    def embed_documents(self, texts):
        return [self.embed_query(text) for text in texts]

    def embed_query(self, text):
        return [1.0, len(text)]


def test_an_import_remembers_an_embedder_that_only_the_user_has(tmp_path):
    with NuggetIndex(tmp_path / "kb", embedder=Embeddings()) as index:
        index.add([Document("old", "Maria Keller is the CEO of Norvik.")])
    nuggets("import", tmp_path / "copy", "-", stdin=nuggets("export", tmp_path / "kb"))
    with NuggetIndex(tmp_path / "copy", embedder=Embeddings()) as copy:
        assert list(copy._projection.dense.index.ids()) == [nugget.id for nugget in copy.nuggets()]


def test_a_file_is_deleted_by_the_path_that_added_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.md").write_text("The gate code is 4471.")
    nuggets("add", "kb", "notes.md", "--mode", "lexical")
    nuggets("delete", "kb", "notes.md")
    assert "4471" not in nuggets("search", "kb", "gate code")
