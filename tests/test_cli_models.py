"""Commands that read an index take the options that it was built with, and those of `search`."""

import json

import pytest
from llm_fixtures import server_fixture  # noqa: F401
from typer.testing import CliRunner

from nuggetindex_common import Document, NuggetIndex, NuggetIndexError, OpenAIEmbedder
from nuggetindex_common.cli import app
from nuggetindex_common.tools import mcp_server

DOCUMENTS = [
    Document("hr", "Norvik trains nurses.", date="2020-01-01", metadata={"team": "hr", "year": 2020, "code": "7"}),
    Document("it", "Norvik trains pilots.", date="2022-01-01", metadata={"team": "it", "year": 2022, "open": True}),
]


def nuggets(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.fixture
def served(server, tmp_path):
    with NuggetIndex(tmp_path, embedder=OpenAIEmbedder("small", server.url)) as index:
        index.add(DOCUMENTS)
    return [tmp_path, "--embedder", "openai:small", "--embedder-base-url", server.url]


def test_search_takes_the_embedder(served):
    assert "pilots" in nuggets("search", *served, "Who trains pilots?")
    with pytest.raises(NuggetIndexError, match="built with the embedder"):
        nuggets("search", served[0], "Who trains pilots?")


@pytest.mark.parametrize("flags", [[], ["--writable"]])
def test_mcp_takes_the_embedder(served, monkeypatch, flags):
    answers = []

    async def serve(tools):
        answers.append(tools[0].run({"query": "Who trains pilots?"}))

    monkeypatch.setattr(mcp_server, "serve", serve)
    nuggets("mcp", *served, *flags)
    assert "pilots" in answers[0]


@pytest.mark.parametrize(
    ("options", "sources"),
    [
        ("--where team=hr", ["hr"]),
        ("--where team=hr --where team=it", ["hr", "it"]),
        ("--where team=hr --where year=2022", []),
        ("--where year=2022", ["it"]),
        ("--where code=7", ["hr"]),
        ("--where open=true", ["it"]),
        ("--where team=NaN --where team=[1]", []),
        ("--known-at 2021-01-01", ["hr"]),
        ("--as-of 2021-01-01", ["hr", "it"]),
        ("--as-of 2021-01-01 --strict", ["hr"]),
    ],
)
def test_search_filters(tmp_path, options, sources):
    with NuggetIndex(tmp_path, mode="lexical") as index:
        index.add(DOCUMENTS)
    assert sorted(json.loads(nuggets("search", tmp_path, "Norvik", "--json", *options.split()))["sources"]) == sources


def test_a_condition_needs_a_key_and_a_value(tmp_path):
    with pytest.raises(NuggetIndexError, match="KEY=VALUE"):
        nuggets("search", tmp_path, "Norvik", "--where", "team")


def test_eval_takes_an_llm_and_an_embedder_and_extracts_once(server, tmp_path):
    lines = [{"id": "a", "text": "Norvik trains pilots."}, {"question": "Whom does Norvik train?", "answers": "pilots"}]
    (tmp_path / "set.jsonl").write_text("\n".join(map(json.dumps, lines)))
    command = ["eval", tmp_path / "set.jsonl", "--json", "--extractor", "llm", "--model", "m", "--base-url", server.url]
    command += ["--embedder", "openai:small", "--embedder-base-url", server.url]
    with pytest.raises(NuggetIndexError, match="Lexical mode uses no embedder"):
        nuggets(*command, "--mode", "lexical")
    assert not server.requests
    assert json.loads(nuggets(*command))["outcomes"][0]["at_k"]["recall"]["estimate"][0] == 1
    assert server.asked() == ["Norvik trains pilots."]
