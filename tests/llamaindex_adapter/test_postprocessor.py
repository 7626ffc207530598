from llama_index.core import Document, MockEmbedding, VectorStoreIndex
from llama_index.core.llms import MockLLM
from llama_index.core.node_parser import MarkdownNodeParser
from llama_index.core.schema import MetadataMode, NodeWithScore

from nuggetindex_llamaindex import GovernancePostprocessor, NuggetQuery

CEO = "Who is the CEO of Norvik?"


async def test_governs_a_vector_index_and_leaves_its_nodes_alone(corpus):
    store = VectorStoreIndex(MarkdownNodeParser()(corpus), embed_model=MockEmbedding(embed_dim=8))
    engine = store.as_query_engine(llm=MockLLM(), similarity_top_k=9, node_postprocessors=[GovernancePostprocessor()])
    now, then = str(engine.query(CEO)), str(await engine.aquery(NuggetQuery(CEO, as_of="2010-06-01")))
    assert "Brandt" in now and "Keller" not in now and "[Disputed: weekly says" in now
    assert "Keller" in then and "Brandt" not in then
    assert not any("Disputed" in node.text or "governance" in node.metadata for node in store.docstore.docs.values())


def test_what_was_cut_reaches_no_prompt_and_the_rest_keeps_its_score(retriever):
    stale = Document(text="Ingrid Keller is the CEO of Norvik. Norvik ships oil.", metadata={"team": "hr"})
    (kept,) = GovernancePostprocessor(index=retriever.index).postprocess_nodes([NodeWithScore(node=stale, score=0.4)])
    assert kept.node.get_content(MetadataMode.LLM) == "team: hr\n\nNorvik ships oil."
    assert (kept.score, kept.node_id) == (0.4, stale.node_id)
    assert "Keller" in kept.metadata["governance"]["removed"][0]["text"] and "Keller" in stale.text
