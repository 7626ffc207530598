"""MockLLM answers with the prompt that it was given."""

import json
import subprocess
import sys
import threading

import pytest
from llama_index.core.callbacks import CallbackManager, CBEventType, LlamaDebugHandler
from llama_index.core.chat_engine import CondensePlusContextChatEngine, ContextChatEngine
from llama_index.core.llms import MockLLM
from llama_index.core.query_engine import RetrieverQueryEngine
from llama_index.core.retrievers import QueryFusionRetriever

import nuggetindex_llamaindex
from nuggetindex_common import NuggetIndexError
from nuggetindex_llamaindex import NuggetQuery, NuggetRetriever

CEO = "Who is the CEO of Norvik?"


def words(nodes):
    return " ".join(node.text for node in nodes)


async def test_the_time_can_be_set_per_retriever_and_per_query(retriever):
    then = NuggetQuery(CEO, as_of="2010-06-01")
    for found in (
        words(NuggetRetriever(retriever.index, as_of="2010-06-01").retrieve(CEO)),
        words(retriever.with_options(as_of="2010-06-01").retrieve(CEO)),
        words(await retriever.aretrieve(then)),
        str(retriever.as_query_engine(llm=MockLLM()).query(then)),
        str(RetrieverQueryEngine.from_args(retriever, llm=MockLLM()).query(then)),
    ):
        assert "Keller" in found and "Brandt" not in found
    assert "Keller" not in words(retriever.retrieve(CEO))
    assert len(retriever.with_options(similarity_top_k=2).retrieve("Norvik")) == 2


def test_scopes_are_seen_only_when_named(retriever):
    assert "merger" not in words(retriever.retrieve("Norvik merger"))
    assert "merger" in words(retriever.retrieve(NuggetQuery("Norvik merger", scopes=["group:board"])))


async def test_the_engine_shows_the_cores_context_and_keeps_its_source_nodes(retriever):
    engine, result = retriever.as_query_engine(llm=MockLLM()), retriever.index.search("Norvik")
    assert "Established facts:\n" in result.context and "disagree):\n" in result.context
    for response in (engine.query("Norvik"), await engine.aquery("Norvik")):
        assert result.context in str(response)
        assert [node.node_id for node in response.source_nodes] == [hit.nugget.id for hit in result.hits]
        assert response.metadata["sources"] == list(result.sources)
    assert engine.query("zzz").source_nodes == []


async def test_streaming(retriever):
    engine = retriever.as_query_engine(llm=MockLLM(), streaming=True)
    response = engine.query(CEO)
    assert "Brandt" in "".join(response.response_gen) and "Brandt" in words(response.source_nodes)
    response = await engine.aquery(CEO)
    assert "Brandt" in "".join([token async for token in response.async_response_gen()])


def test_a_stock_engine_sees_a_dispute_and_no_metadata(retriever):
    response = RetrieverQueryEngine.from_args(retriever, llm=MockLLM()).query("Norvik employees")
    assert "Disputed (sources disagree): " in str(response)
    assert "nugget_id" not in str(response) and "desk" not in str(response)
    assert json.loads(json.dumps(response.source_nodes[0].metadata))["desk"] == "b7"


@pytest.mark.parametrize("engine", [ContextChatEngine, CondensePlusContextChatEngine])
async def test_chat_engines(retriever, engine):
    chat = engine.from_defaults(retriever.with_options(as_of="2010-06-01"), llm=MockLLM())
    assert "Keller" in str(chat.chat(CEO))
    chat.reset()
    assert "Keller" in words((await chat.achat(CEO)).source_nodes)


@pytest.mark.parametrize("use_async", [False, True])
def test_fusion_knows_one_fact_from_two_searches(retriever, use_async):
    both = [retriever, retriever.with_options(view="active")]
    fusion = QueryFusionRetriever(both, llm=MockLLM(), num_queries=1, similarity_top_k=20, use_async=use_async)
    assert sorted(n.node_id for n in fusion.retrieve("Norvik")) == sorted(
        n.node_id for n in retriever.retrieve("Norvik")
    )


async def test_async_search_leaves_the_loop(retriever, monkeypatch):
    threads, search = [], retriever.index.search
    monkeypatch.setattr(
        retriever.index, "search", lambda *a, **k: threads.append(threading.get_ident()) or search(*a, **k)
    )
    await retriever.aretrieve(CEO)
    assert threads and threading.get_ident() not in threads


def test_calls_reach_callbacks(retriever):
    handler = LlamaDebugHandler(print_trace_on_end=False)
    traced = NuggetRetriever(retriever.index, callback_manager=CallbackManager([handler]))
    traced.as_query_engine(llm=MockLLM()).query(CEO)
    assert all(
        handler.get_event_pairs(kind) for kind in (CBEventType.RETRIEVE, CBEventType.SYNTHESIZE, CBEventType.LLM)
    )


def test_mistakes_are_named(retriever):
    for mistake, cause in [
        (retriever.as_query_engine, "llm="),
        (lambda: retriever.with_options(asof="2020"), "asof"),
        (lambda: NuggetRetriever(retriever.index, scopes=["ana"]), "not a scope"),
        (lambda: NuggetRetriever("kb"), "Give a NuggetIndex"),
        (lambda: retriever.add_documents(["text"]), "Document"),
    ]:
        with pytest.raises(NuggetIndexError, match=cause):
            mistake()


def test_exported_names():
    assert sorted(nuggetindex_llamaindex.__all__) == [
        "GovernancePostprocessor",
        "NuggetQuery",
        "NuggetRetriever",
        "NuggetToolSpec",
        "NuggetTransform",
    ]


def run_without(package):
    code = f"import sys; sys.modules[{package!r}] = None; import nuggetindex_llamaindex"
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_import_without_the_extra_names_it():
    assert "nuggetindex-retriever[llamaindex]" in run_without("llama_index").stderr


def test_needs_no_langchain():
    assert run_without("langchain_core").returncode == 0
