"""One corpus, extracted once and embedded once, behind every way of searching it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from nuggetindex_common.evaluation.baselines import Collection, Unit, latest_revisions, passages, propositions
from nuggetindex_common.evaluation.measures import Shown
from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.model.claim import Entry
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.nugget import Status
from nuggetindex_common.model.schema import SchemaLike
from nuggetindex_common.model.time import now
from nuggetindex_common.retrieval.context import Lines
from nuggetindex_common.retrieval.filter import Filter
from nuggetindex_common.retrieval.question import read_question
from nuggetindex_common.retrieval.request import Request
from nuggetindex_common.retrieval.result import SearchResult
from nuggetindex_common.retrieval.search import search
from nuggetindex_common.storage.dense import VectorFilter
from nuggetindex_common.storage.embedders import Embedder, Vectors, as_embedder
from nuggetindex_common.storage.sparse import SparseIndex, SparseRow

Retriever = Callable[[Request], list[Shown]]

_DENSE_OVERFETCH = 4


class SharedEmbedder:
    """Embeds each document text once. A question is embedded every time, as part of a system's latency."""

    def __init__(self, embedder: Embedder) -> None:
        self.name = embedder.name
        self._embedder = embedder
        self._vectors: dict[str, Vectors] = {}

    def embed_documents(self, texts: Sequence[str]) -> Vectors:
        if new := [text for text in dict.fromkeys(texts) if text not in self._vectors]:
            self._vectors.update(zip(new, self._embedder.embed_documents(new), strict=True))
        return np.array([self._vectors[text] for text in texts], dtype=np.float32)

    def embed_query(self, text: str) -> Vectors:
        return self._embedder.embed_query(text)


class Bench(ExitStack):
    """Builds each index when a system first needs it, and removes them all on exit."""

    def __init__(
        self, documents: Sequence[Document], extractor: object, embedder: object, schema: SchemaLike | None
    ) -> None:
        super().__init__()
        self._documents, self._extractor, self._schema = documents, extractor, schema
        self._embedder = SharedEmbedder(as_embedder(embedder))

    @cached_property
    def passages(self) -> Collection:
        return Collection(passages(self._entries), self._embedder)

    @cached_property
    def latest_passages(self) -> Collection:
        return Collection(passages(latest_revisions(self._entries)), self._embedder)

    @cached_property
    def propositions(self) -> Collection:
        return Collection(propositions(self._entries), self._embedder)

    def nuggets(self, *, hybrid: bool = False, **options: Any) -> Retriever:
        index = self._hybrid if hybrid else self._lexical
        return lambda request: _shown(index._search(replace(request, **options)))

    def with_entries(self, change: Callable[[Entry], Entry]) -> Retriever:
        index = self._holding([change(entry) for entry in self._entries], mode="lexical")
        return lambda request: _shown(index._search(request))

    def with_rows(self, change: Callable[[SparseRow], SparseRow]) -> Retriever:
        sparse = SparseIndex(Path(self.enter_context(TemporaryDirectory())) / "tantivy", "ablation")
        self.callback(sparse.close)
        sparse.reset()
        with sparse.writing(0) as writer:
            writer.add([change(row) for row in self._rows])
        snapshot, metadata = sparse.snapshot, self._lexical._ledger.metadata
        assert snapshot is not None
        return lambda request: _shown(search(request, snapshot, None, metadata))

    def nuggets_as_passages(self) -> Retriever:
        """Governed search, with each hit replaced by the passage that it came from."""
        by_document: dict[int, list[Unit]] = defaultdict(list)
        for unit in self.passages.units:
            by_document[unit.source.id].append(unit)

        def retrieve(request: Request) -> list[Shown]:
            cited = (side.citations[0] for hit in self._lexical._search(request).hits for side in hit._sides)
            around = (next(u for u in by_document[cite.document] if cite.start <= u.end) for cite in cited)
            return list(dict.fromkeys(unit.shown for unit in around))

        return retrieve

    def nuggets_by_meaning(self) -> Retriever:
        return partial(_nearest, self._hybrid)

    @cached_property
    def _lexical(self) -> NuggetIndex:
        index = self.enter_context(NuggetIndex(mode="lexical", extractor=self._extractor, schema=self._schema))
        index.add(self._documents)
        return index

    @cached_property
    def _hybrid(self) -> NuggetIndex:
        return self._holding(self._entries, embedder=self._embedder)

    @cached_property
    def _entries(self) -> list[Entry]:
        return list(self._lexical._ledger.entries())

    @cached_property
    def _rows(self) -> list[SparseRow]:
        return [row for _, rows in self._lexical._projection.resolved() for row in rows]

    def _holding(self, entries: Sequence[Entry], **options: Any) -> NuggetIndex:
        index = self.enter_context(NuggetIndex(schema=self._schema, **options))
        with index._ledger.writing() as transaction:
            transaction.put(entries)
        index._projection.current()
        return index


def _shown(result: SearchResult) -> list[Shown]:
    return [
        Shown(
            hit.text, frozenset(cite.source_id for side in hit._sides for cite in side.citations), len(hit._sides) > 1
        )
        for hit in result.hits
    ]


def _nearest(index: NuggetIndex, request: Request) -> list[Shown]:
    """The nuggets that pass the filter, by cosine alone."""
    today, dense = now(), index._projection.dense
    assert dense is not None
    question = read_question(request.query, request.as_of, today)
    only = Filter(request, question, today, index._ledger.metadata)
    vector = dense.embedder.embed_query(question.text)
    cosines = dict(dense.index.search(vector, _DENSE_OVERFETCH * request.k, VectorFilter(*only.coarse[:3])))
    records = sorted(index._projection.current().with_ids(list(cosines)), key=lambda record: -cosines[record.id])
    lines = Lines(today)
    return [
        Shown(
            lines.fact(found.record, known=found.known),
            frozenset(cite.source_id for cite in found.record.citations),
            found.status == Status.CONTESTED,
        )
        for found in list(filter(None, map(only.admit, records)))[: request.k]
    ]
