"""The `nuggets` command with a URL for its index."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from backends.hosts import DOCUMENTS, LATER, has_every_vector, nuggets, on_new_host
from backends.servers import PASSWORD, new_name
from llm_fixtures import cached_rows, llm_index, read_by_llm, server_fixture  # noqa: F401

from nuggetindex_common import NuggetIndex, NuggetIndexError
from nuggetindex_common.storage.ledger.extractions import Extractions

COMMAND = Path(sys.executable).with_name("nuggets")


@pytest.fixture
def file(tmp_path):
    (tmp_path / "gate.txt").write_text("The gate code is 4471.")
    return tmp_path / "gate.txt"


def test_every_command_takes_the_url(postgres, file):
    url = postgres.new_url()
    with on_new_host(url, mode="lexical") as index:
        index.add(DOCUMENTS)
        side = index.disputes()[0].nugget.id
    for command, arguments, expected in [
        ("add", [file, "--dry-run"], "1 documents to extract"),
        ("add", [file], "read"),
        ("search", ["gate code"], "4471"),
        ("search", ["CEO of Norvik", "--known-at", "2010"], "Keller"),
        ("timeline", ["Norvik"], "Brandt"),
        ("disputes", [], "5,100"),
        ("explain", [side], "5,100"),
        ("diff", ["--from", "2012"], "Brandt"),
        ("decide queue", [], side),
        ("decide prefer", [side, "--by", "ann"], ""),
        ("decide list", [], "ann"),
        ("reindex", ["--dry-run"], "5 documents to extract"),
        ("reindex", ["--mode", "hybrid"], "hybrid"),
        ("retract", ["new"], "Retracted"),
        ("delete", ["b"], "Deleted"),
        ("search", ["entrance PIN"], "4471"),
        ("stats", [], "hybrid"),
    ]:
        output = nuggets(*command.split(), url, *arguments)
        assert expected in output and PASSWORD not in output, command


def test_review_and_mcp_serve_the_url(postgres):
    url = postgres.new_url()
    on_new_host(url, mode="lexical").close()
    hello = {"protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": {"name": "test", "version": "1"}}
    request = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": hello})
    for arguments, expected in ((["review", url, "--no-browser"], "The review page is at"), (["mcp", url], '"result"')):
        with subprocess.Popen(
            [COMMAND, *arguments], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as process:
            try:
                print(request, file=process.stdin, flush=True)
                assert expected in process.stdout.readline()
            finally:
                process.kill()


@pytest.mark.parametrize("command", ["stats", "export", "review", "mcp", "reindex", "reindex --dry-run", "check"])
def test_a_mistyped_schema_makes_no_index(postgres, command):
    schema = new_name()
    with pytest.raises(NuggetIndexError, match="There is no index") as caught:
        nuggets(*command.split(), postgres.url(schema))
    assert PASSWORD not in str(caught.value)
    assert postgres.execute(f"SELECT 1 FROM pg_namespace WHERE nspname = '{schema}'") == []


def test_a_pipe_moves_an_index_there_and_back_with_no_llm_call(postgres, server, tmp_path):
    url = postgres.new_url()
    with llm_index(server, tmp_path / "kb") as index:
        index.add(DOCUMENTS)
        before = index.nuggets(), cached_rows(index), index._ledger.get_note("extractor")
        assert read_by_llm(index) and before[2]
    calls = len(server.requests)
    for source, target in ((tmp_path / "kb", url), (url, tmp_path / "back")):
        with subprocess.Popen([COMMAND, "export", source], stdout=subprocess.PIPE) as export:
            subprocess.run([COMMAND, "import", target, "-"], stdin=export.stdout, check=True)
        with llm_index(server, target) as index:
            index.reindex()
            assert (index.nuggets(), index._ledger.get_note("extractor")) == (before[0], before[2])
            assert sorted(cached_rows(index)) == sorted(before[1])
    assert len(server.requests) == calls


def test_the_vector_server_is_remembered_and_can_be_left(postgres, chroma, tmp_path, file):
    for location in (tmp_path / "kb", postgres.new_url()):
        nuggets("add", location, file, "--vectors", chroma.url)
        for move, expected in (
            ([], chroma.url),
            (["--vectors", "built-in"], None),
            (["--vectors", chroma.url], chroma.url),
        ):
            if move:
                nuggets("reindex", location, *move)
            assert json.loads(nuggets("stats", location, "--json")).get("vectors") == expected
            assert "4471" in nuggets("search", location, "entrance PIN")
        copy = postgres.new_url()
        nuggets("import", copy, "-", "--vectors", chroma.url, stdin=nuggets("export", location))
        with NuggetIndex(copy) as index:
            assert index._projection.settings.vectors == chroma.url and has_every_vector(index)


def test_delete_takes_an_id_that_only_the_cache_has(postgres):
    url = postgres.new_url()
    with on_new_host(url, mode="lexical") as index:
        Extractions(index._ledger.database).put("failed", {"digest": ["an answer"]})
        with pytest.raises(NuggetIndexError, match="no source"):
            nuggets("retract", url, "failed")
        assert "Deleted failed" in nuggets("delete", url, "failed")
        assert cached_rows(index) == []


def test_check_and_compact_work_on_every_backend(backend):
    location = backend()["location"]
    with NuggetIndex(**backend()) as index:
        index.add([*DOCUMENTS, LATER])
        index.delete("b")
        assert "failed" not in nuggets("check", location)
        index._projection.dense.index.replace([int(index.nuggets()[0].id[:16], 16)], [], None)
        with pytest.raises(AssertionError, match="differs from the ledger"):
            nuggets("check", location)
        nuggets("check", location, "--repair")
        nuggets("compact", location)
        assert has_every_vector(index)
        assert "failed" not in nuggets("check", location)


def test_backup_says_what_to_use_for_postgres(postgres, tmp_path):
    url = postgres.new_url()
    on_new_host(url, mode="lexical").close()
    with pytest.raises(NuggetIndexError, match="pg_dump"):
        nuggets("backup", url, tmp_path / "copy")
