"""What governance costs beside the bare engines, and beside the retrievers that a user would pick instead.

    python examples/benchmarks/speed.py [FILE]

FILE is anything that `nuggets eval` reads. Without one, the corpus is made up. It needs the `bench` extra.
"""

import dataclasses
import re
import statistics
import sys
import tempfile
from pathlib import Path

import chromadb
import numpy as np
import rivals
import tantivy
from common import heading, latencies, profile, questions, row, timed
from tantivy import FieldType, Occur, Query

import nuggetindex_langchain
import nuggetindex_llamaindex
from nuggetindex_common import NuggetIndex
from nuggetindex_common.evaluation.benchmarks import read_dataset
from nuggetindex_common.indexing.rows import vector_row
from nuggetindex_common.model.time import now
from nuggetindex_common.retrieval.question import content_words, read_question
from nuggetindex_common.storage.embedders import as_embedder
from nuggetindex_common.storage.sparse import SparseFilter
from nuggetindex_common.storage.sparse.fields import metadata_tag, number_of

K = 20


def period(question):
    asked = read_question(question, None, now())
    return asked.start, asked.end


class BareTantivy:
    def __init__(self, rows):
        schema = tantivy.SchemaBuilder().add_text_field("text", tokenizer_name="en_stem", index_option="freq")
        self.schema = schema.add_integer_field("start", fast=True).add_integer_field("end", fast=True).build()
        self.index = tantivy.Index(self.schema)
        self.seconds = timed(self.add, rows)

    def add(self, rows):
        with self.index.writer(500_000_000, num_threads=1) as writer:
            for own in rows:
                document = tantivy.Document(text=own.text)
                document.add_integer("start", own.start)
                document.add_integer("end", own.end)
                writer.add_document(document)
        self.index.reload()
        self.searcher = self.index.searcher()

    def search(self, words, start, end):
        clauses = [(Occur.Must, self.index.parse_query(words, ["text"]))]
        for field, low, high in (("start", -(2**62), end), ("end", start, 2**62)):
            valid = Query.range_query(self.schema, field, FieldType.Integer, low, high)
            clauses.append((Occur.Must, Query.const_score_query(valid, 0.0)))
        self.searcher.search(Query.boolean_query(clauses), K, count=False)


class BareChroma:
    def __init__(self, folder, rows, vectors, rare, embedder):
        client = chromadb.PersistentClient(folder, chromadb.Settings(anonymized_telemetry=False))
        hnsw = {"space": "cosine", "max_neighbors": 32, "ef_construction": 200}
        self.rows = client.create_collection("bare", configuration={"hnsw": hnsw}, embedding_function=None)
        self.embedder = embedder
        labels = [{"start": r.start, "end": r.end, "status": r.status, "rare": r.id in rare} for r in rows]
        for at in range(0, len(rows), 5000):
            self.rows.add([r.id for r in rows[at : at + 5000]], vectors[at : at + 5000], labels[at : at + 5000])

    def search(self, question, start=None, end=None, *more):
        valid = [{"start": {"$lt": end}}, {"end": {"$gt": start}}, {"status": {"$ne": "withdrawn"}}, *more]
        where = None if start is None else {"$and": valid}
        self.rows.query(self.embedder.embed_query(question), n_results=K, where=where, include=["distances"])


def recall(index, rows, vectors, asked, rare=None):
    """The share of an exact filtered search's top 20 that the vector side of a search finds."""
    dense, snapshot = index._projection.dense, index._projection.current()
    starts, ends = np.array([(own.start, own.end) for own in rows]).T
    wanted = np.array([rare is None or own.id in rare for own in rows])
    shares = []
    for question in asked:
        start, end = period(question)
        scores = vectors @ dense.embedder.embed_query(question)
        passing = np.flatnonzero(wanted & (starts < end) & (ends > start))
        exact = {number_of(rows[at].id) for at in passing[np.argsort(-scores[passing])[:K]]}
        only = SparseFilter(("global",), start, end, ((metadata_tag("rare", True),),) if rare else ())
        found = {near.number for near in dense.nearest(question, only, snapshot, K)[:K]}
        shares += [len(exact & found) / len(exact)] if exact else []
    return statistics.mean(shares)


def marked(documents):
    """Mark about a hundredth of the text as rare."""
    left = sum(len(own.text) for own in documents) / 100
    for own in documents:
        is_rare = len(own.text) <= left
        left -= is_rare * len(own.text)
        yield dataclasses.replace(own, metadata={"rare": is_rare})


def compare(label, ours, bare, asked):
    found = latencies({"ours": ours, "bare": bare}, asked)
    row(label, *found["ours"], found["bare"][0], f"{found['ours'][0] / found['bare'][0]:.3g}")


def main(documents, asked, folder):
    documents = list(marked(documents))
    periods = {question: period(question) for question in asked}
    words = {question: " ".join(re.findall(r"\w+", content_words(question).lower())) for question in asked}
    embedder = as_embedder(None)
    embedder.embed_query("ready")

    with NuggetIndex(folder / "lexical", mode="lexical") as index:
        lexical_seconds = timed(index.add, documents)
    disk = sum(file.stat().st_size for file in (folder / "lexical").rglob("*") if file.is_file())
    with NuggetIndex(folder / "lexical") as lexical, NuggetIndex(folder / "hybrid", embedder=embedder) as hybrid:
        hybrid_seconds = timed(hybrid.add, documents)
        rows = [vector_row(record) for record in lexical._projection.current().all()]
        rare = {own.id for own in lexical.nuggets() if any(cited.metadata["rare"] for cited in own.evidence)}
        embedded = []
        embedding_seconds = timed(lambda: embedded.append(embedder.embed_documents([own.text for own in rows])))
        bare, chroma = BareTantivy(rows), BareChroma(folder / "chroma", rows, embedded[0], rare, embedder)

        print(f"{len(documents):,} documents, {len(rows):,} nuggets, {len(asked):,} questions, k = {K}")
        heading("Build", "Ours", "Bare", "Ratio")
        row("Lexical, beside Tantivy, s", lexical_seconds, bare.seconds, lexical_seconds / bare.seconds)
        row("Hybrid, beside embedding alone, s", hybrid_seconds, embedding_seconds, hybrid_seconds / embedding_seconds)
        text = sum(len(own.text.encode()) for own in documents)
        row("Lexical index, beside the text, MB", disk / 1e6, text / 1e6, disk / text)

        heading("Search, ms", "p50", "p95", "Bare p50", "Ratio")
        compare("Lexical, beside filtered Tantivy", lexical.search, lambda q: bare.search(words[q], *periods[q]), asked)
        compare("Hybrid, beside unfiltered Chroma", hybrid.search, chroma.search, asked)
        few = asked[:150]
        compare("Hybrid, beside Chroma's `where`", hybrid.search, lambda q: chroma.search(q, *periods[q]), few)
        compare(
            f"The same, when {len(rare) / len(rows):.1%} pass",
            lambda question: hybrid.search(question, where={"rare": True}),
            lambda question: chroma.search(question, *periods[question], {"rare": True}),
            few,
        )
        shares = [recall(hybrid, rows, embedded[0], few, among) for among in (None, rare)]
        print(f"\nOf an exact filtered search's top {K}, the vector side finds {shares[0]:.3f} and {shares[1]:.3f}.")

        heading("Retriever, ms", "p50", "p95")
        searches = {
            "`NuggetIndex.search`, lexical": lexical.search,
            "Through LangChain": nuggetindex_langchain.NuggetRetriever(index=lexical, k=K).invoke,
            "Through LlamaIndex": nuggetindex_llamaindex.NuggetRetriever(lexical, similarity_top_k=K).retrieve,
        }
        others = {"`NuggetIndex.search`, hybrid": hybrid.search, **rivals.retrievers(documents, embedder, K)}
        for label, figures in (latencies(searches, asked) | latencies(others, few)).items():
            row(label, *figures)


if __name__ == "__main__":
    if sys.argv[1:]:
        data = read_dataset(Path(sys.argv[1]), inside=True)
        corpus = data.documents, [case.question for case in data.cases]
    else:
        corpus = [profile(number) for number in range(1500)], questions(500, firms=1500)
    with tempfile.TemporaryDirectory() as temporary:
        main(*corpus, Path(temporary))
