"""The frameworks' own retrievers, over passages of 100 words and with the same embedding model."""

from functools import cache

from langchain_chroma import Chroma
from langchain_community.retrievers import BM25Retriever
from langchain_core.embeddings import Embeddings
from llama_index.core import VectorStoreIndex
from llama_index.core.embeddings import BaseEmbedding
from llama_index.core.schema import TextNode
from llama_index.retrievers import bm25


def retrievers(documents, embedder, k):
    bodies = [document.text.split() for document in documents]
    passages = [" ".join(body[at : at + 100]) for body in bodies for at in range(0, len(body), 100)]

    @cache
    def passage_vector(text):
        return embedder.embed_documents([text])[0].tolist()

    def query_vector(text):
        return embedder.embed_query(text).tolist()

    class ForLangChain(Embeddings):
        embed_query = staticmethod(query_vector)

        def embed_documents(self, texts):
            return [passage_vector(text) for text in texts]

    class ForLlamaIndex(BaseEmbedding):
        def _get_text_embedding(self, text):
            return passage_vector(text)

        def _get_query_embedding(self, query):
            return query_vector(query)

        async def _aget_query_embedding(self, query):
            return query_vector(query)

    nodes = [TextNode(text=passage) for passage in passages]
    vectors = VectorStoreIndex(nodes, embed_model=ForLlamaIndex())
    return {
        "LangChain, Chroma": Chroma.from_texts(passages, ForLangChain()).as_retriever(search_kwargs={"k": k}).invoke,
        "LangChain, BM25": BM25Retriever.from_texts(passages, k=k).invoke,
        "LlamaIndex, vectors": vectors.as_retriever(similarity_top_k=k).retrieve,
        "LlamaIndex, BM25": bm25.BM25Retriever.from_defaults(nodes=nodes, similarity_top_k=k).retrieve,
    }
