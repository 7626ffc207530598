"""The paper's baselines: passages or propositions, ranked with no validity and no states."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nuggetindex_common.evaluation.bootstrap import Floats
from nuggetindex_common.evaluation.measures import Shown
from nuggetindex_common.model.claim import UNDATED, Entry, Source
from nuggetindex_common.model.time import DAY, now
from nuggetindex_common.retrieval.question import content_words, read_question
from nuggetindex_common.retrieval.request import Request
from nuggetindex_common.storage.embedders import Embedder, Vectors
from nuggetindex_common.storage.sparse.fields import terms

PASSAGE_WORDS = 100
LEXICAL_WEIGHT, DENSE_WEIGHT = 0.4, 0.5
TIME_WINDOW_DAYS = 180
DECAY_A_DAY = 0.001

_K1, _B = 1.2, 0.75
_PASSAGE = re.compile(rf"\S+(?:\s+\S+){{0,{PASSAGE_WORDS - 1}}}")


class Unit(NamedTuple):
    """What a baseline retrieves, and where in its document that ends."""

    text: str
    source: Source
    end: int

    @property
    def shown(self) -> Shown:
        return Shown(self.text, frozenset([self.source.source_id]))


def passages(entries: Iterable[Entry]) -> Iterator[Unit]:
    for entry in entries:
        title = f"{entry.source.title}: " if entry.source.title else ""
        for passage in _PASSAGE.finditer(entry.text):
            yield Unit(title + " ".join(passage[0].split()), entry.source, passage.end())


def propositions(entries: Iterable[Entry]) -> Iterator[Unit]:
    """What the extractor wrote, as plain text."""
    for entry in entries:
        for said in entry.assertions:
            yield Unit(
                said.text if said.topic in said.text else f"{said.topic}: {said.text}", entry.source, said.span_end
            )


def latest_revisions(entries: Sequence[Entry]) -> list[Entry]:
    latest: dict[int, int] = {}
    for source in (entry.source for entry in entries):
        latest[source.lineage] = max(source.date, latest.get(source.lineage, UNDATED))
    return [entry for entry in entries if entry.source.date == latest[entry.source.lineage]]


class Collection:
    """Units under exact BM25 and exact cosine search, with the index's own analyzer and embedder."""

    def __init__(self, units: Iterable[Unit], embedder: Embedder) -> None:
        self.units = list(units)
        self._embedder = embedder
        self._dates = np.array([unit.source.date for unit in self.units], dtype=np.int64)
        scopes = np.array([unit.source.scope for unit in self.units])
        self._in_scope = {str(scope): np.flatnonzero(scopes == scope) for scope in np.unique(scopes)}
        counts = [Counter(terms(unit.text)) for unit in self.units]
        lengths = np.array([own.total() for own in counts], dtype=np.float64)
        self._saturation = _K1 * (1 - _B + _B * lengths * len(lengths) / max(lengths.sum(), 1))
        postings: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for number, own in enumerate(counts):
            for term, frequency in own.items():
                postings[term].append((number, frequency))
        self._postings = {term: np.array(pairs).T for term, pairs in postings.items()}

    def search(
        self, request: Request, *, lexical: bool, dense: bool, time_filter: bool = False, recency: bool = False
    ) -> list[Shown]:
        allowed = np.zeros(len(self.units), dtype=bool)
        for scope in self._in_scope.keys() & request.scopes:
            allowed[self._in_scope[scope]] = True
        if time_filter:
            allowed &= self._days_away(request) <= TIME_WINDOW_DAYS
        if not allowed.any():
            return []
        scores = np.zeros(len(self.units))
        if lexical:
            matches = self.bm25(request.query)
            scores += LEXICAL_WEIGHT * _min_max(matches)
            allowed &= dense | (matches > 0)
        if dense:
            scores += DENSE_WEIGHT * _min_max((self._vectors @ self._embedder.embed_query(request.query)).astype(float))
        if recency:
            scores *= np.exp(-DECAY_A_DAY * self._days_away(request))
        candidates = np.flatnonzero(allowed)
        best = candidates[np.argsort(-scores[candidates], kind="stable")[: request.k]]
        return [self.units[number].shown for number in best]

    def bm25(self, query: str) -> Floats:
        scores = np.zeros(len(self.units))
        for term in sorted(self._postings.keys() & terms(content_words(query))):
            numbers, frequencies = self._postings[term]
            idf = math.log(1 + (len(self.units) - len(numbers) + 0.5) / (len(numbers) + 0.5))
            scores[numbers] += idf * frequencies * (_K1 + 1) / (frequencies + self._saturation[numbers])
        return scores

    @cached_property
    def _vectors(self) -> Vectors:
        return self._embedder.embed_documents([unit.text for unit in self.units])

    def _days_away(self, request: Request) -> Floats:
        """From each document's date to the period asked about. An undated document is never held back."""
        asked = read_question(request.query, request.as_of, now())
        seconds = np.maximum(0, np.maximum(asked.start - self._dates, self._dates - asked.end))
        return np.where(self._dates == UNDATED, 0.0, seconds / DAY)


def _min_max(scores: Floats) -> Floats:
    spread = float(np.ptp(scores))
    return (scores - float(scores.min())) / spread if spread else np.ones_like(scores)
