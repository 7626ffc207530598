"""Fixtures that the tests of the LLM extractor and of reindexing import."""

import pytest
from llm_server import MARK, Server

from nuggetindex_common import NuggetIndex
from nuggetindex_common.construction.extract.llm import asking


@pytest.fixture(name="server")
def server_fixture(monkeypatch):
    monkeypatch.setattr(asking, "FIRST_BACKOFF_SECONDS", 0.001)
    for name in ("OPENAI_API_KEY", "OPENAI_BASE_URL", "NUGGETS_LLM_API_KEY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Server() as server:
        yield server


def llm_index(server, location=None, **options):
    return NuggetIndex(location, mode="lexical", extractor=server.extractor(**options))


def read_by_llm(index):
    return sorted(nugget.text for nugget in index.nuggets() if nugget.predicate == MARK)


def sentences(count, subject="Crate"):
    return [f"{subject} {number} stands in the northern yard." for number in range(count)]


def cached_rows(index):
    with index._ledger.database.reading() as connection:
        return [source_id for (source_id,) in connection.execute("SELECT source_id FROM extractions")]
