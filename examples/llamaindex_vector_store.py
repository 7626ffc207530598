"""Governance added to an existing LlamaIndex vector index, in one line."""

from llama_index.core import MockEmbedding, VectorStoreIndex
from llama_index.core.llms import MockLLM
from llama_index.core.schema import TextNode

from nuggetindex_llamaindex import GovernancePostprocessor

nodes = [
    TextNode(text="Ingrid Keller is the CEO of Norvik. Norvik makes pumps.", metadata={"date": "2009-01-01"}),
    TextNode(text="Tomas Brandt became CEO of Norvik in March 2014.", metadata={"date": "2014-03-20"}),
    TextNode(text="Norvik has 4,200 employees.", metadata={"url": "https://ledger.example/1", "date": "2024-01-05"}),
    TextNode(text="Norvik has 5,100 employees.", metadata={"url": "https://weekly.example/9", "date": "2024-01-09"}),
]
store = VectorStoreIndex(nodes, embed_model=MockEmbedding(embed_dim=8))  # your index goes here

plain = store.as_query_engine(llm=MockLLM(), similarity_top_k=4)
governed = store.as_query_engine(llm=MockLLM(), similarity_top_k=4, node_postprocessors=[GovernancePostprocessor()])

for name, engine in [("plain", plain), ("governed", governed)]:
    print(f"=== {name}")
    for node in engine.query("Who is the CEO of Norvik?").source_nodes:
        print("-", node.text)
