import subprocess
import sys

import pytest
from langchain_tests.integration_tests import RetrieversIntegrationTests
from langchain_tests.integration_tests.indexer import AsyncDocumentIndexTestSuite, DocumentIndexerTestSuite

import nuggetindex_langchain
from nuggetindex_langchain import NuggetDocumentIndex, NuggetRetriever


class TestRetriever(RetrieversIntegrationTests):
    @pytest.fixture(autouse=True)
    def _index(self, corpus, empty):
        self.index = NuggetRetriever.from_documents(corpus, index=empty).index

    @property
    def retriever_constructor(self):
        return NuggetRetriever

    @property
    def retriever_constructor_params(self):
        return {"index": self.index}

    @property
    def retriever_query_example(self):
        return "Norvik"


class TestIndexer(DocumentIndexerTestSuite):
    @pytest.fixture(params=[False, True], ids=["erasing", "keeping history"])
    def index(self, empty, request):
        return NuggetDocumentIndex(index=empty, keep_history=request.param)


class TestAsyncIndexer(AsyncDocumentIndexTestSuite):
    @pytest.fixture
    def index(self, empty):
        return NuggetDocumentIndex(index=empty)


def test_exported_names():
    assert sorted(nuggetindex_langchain.__all__) == [
        "GOVERNED_PROMPT",
        "GovernanceCompressor",
        "NuggetDocumentIndex",
        "NuggetRetriever",
        "NuggetToolkit",
        "cited_sources",
        "format_context",
    ]


def run_without(package):
    code = f"import sys; sys.modules[{package!r}] = None; import nuggetindex_langchain"
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_import_without_the_extra_names_it():
    assert "nuggetindex-retriever[langchain]" in run_without("langchain_core").stderr


def test_needs_no_llamaindex():
    assert run_without("llama_index").returncode == 0
