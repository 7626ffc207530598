"""Move an index to your own embedder and schema, from the text that it has stored. Needs no key."""

import zlib

from nuggetindex_common import Document, NuggetIndex


class TrigramEmbeddings:
    """Has the two methods of a LangChain `Embeddings`. Any LangChain or LlamaIndex embedding class fits here."""

    name = "trigrams-256"

    def embed_query(self, text: str) -> list[float]:
        vector = [0.0] * 256
        for start in range(len(text) - 2):
            vector[zlib.crc32(text[start : start + 3].lower().encode()) % 256] += 1
        return vector

    def embed_documents(self, texts: list[str]) -> list[list[float]]:
        return [self.embed_query(text) for text in texts]


SCHEMA = {"predicates": {"host": {"cardinality": "functional", "object": "name", "aliases": ["hosted by"]}}}

with NuggetIndex(mode="lexical") as index:
    index.add(
        [
            Document("wiki", "Atlas is hosted by Northcloud.", date="2025-01-10"),
            Document("runbook", "Atlas is hosted by Stratus.", date="2025-01-12"),
        ]
    )
    print(f"Lexical, default schema:\n{index.search('Who hosts Atlas?').context}\n")

    index.reindex(embedder=TrigramEmbeddings(), schema=SCHEMA)
    print(f"{index.mode.capitalize()}, with one host at a time:\n{index.search('Who hosts Atlas?').context}")
