"""Ranking by words and meaning, for any question that is not about a time in one subject's history."""

import re
from collections import Counter
from collections.abc import Sequence

from tantivy import DocAddress, Query

from nuggetindex_common.model.claim import Anchor, Stance
from nuggetindex_common.model.record import UNCONFIRMED, Record
from nuggetindex_common.model.time import LATEST, YEAR
from nuggetindex_common.retrieval.dense import Neighbour
from nuggetindex_common.retrieval.filter import Candidate, Filter
from nuggetindex_common.retrieval.question import Question, TimeSource, content_words
from nuggetindex_common.retrieval.terms import Terms, any_of, title_terms
from nuggetindex_common.storage.sparse import Snapshot
from nuggetindex_common.storage.sparse.fields import terms as terms_of
from nuggetindex_common.storage.sparse.snapshot import Conditions

W = dict(
    name=1.0,
    dense=0.5,
    title=0.3,
    opening=0.2,
    hop=0.9,
    hop_title=0.35,
    same=0.0,
    seeds=2,
    rest=1.0,
    seed2=0.7,
    both=0.3,
    hopname=1.0,
    length=0.0,
    repeat=0.9,
)

_NAME = re.compile(r"\b[A-Z][\w'’-]+")
_ANSWERED = 0.85  # the share of the question that one nugget must cover for no second hop to be needed
_MOST_HOP_TERMS = 16


class Matching:
    def __init__(self, question: Question, terms: Terms, only: Filter, snapshot: Snapshot, conditions: Conditions):
        self._question, self._terms, self._only = question, terms, only
        self._snapshot, self._conditions = snapshot, conditions
        self._asked = frozenset(terms.all)
        self._found: dict[tuple[int, int], Candidate | None] = {}
        self._brought_up: list[tuple[float, frozenset[str]]] = []

    def rank(self, neighbours: Sequence[Neighbour], needed: int) -> list[Candidate]:
        if self._terms.all:
            for score, candidate in self._search(self._terms.query(self._conditions, W["name"]), needed):
                candidate.lexical = score
        if neighbours:
            # Min-max, but never stretching a spread so small that it is noise.
            high = neighbours[0].similarity
            spread = max(high - neighbours[-1].similarity, 0.25)
            for similarity, _, address in neighbours:
                if candidate := self._admitted(address):
                    candidate.dense = max(1 - (high - similarity) / spread, 0.01)
        ranked = self._ranked()
        if ranked and self._follow_names(ranked, needed):
            return self._ranked()
        return ranked

    def _search(self, query: Query, needed: int) -> list[tuple[float, Candidate]]:
        """The best matches that pass the exact filter, with scores as shares of the best one's."""
        limit = needed
        while True:
            matches = self._snapshot.search(query, limit)
            passed = [(score, found) for score, address in matches if (found := self._admitted(address))]
            if 2 * len(passed) >= needed or len(matches) < limit:
                return [(score / passed[0][0], candidate) for score, candidate in passed]
            limit *= 4

    def _admitted(self, address: DocAddress) -> Candidate | None:
        place = address.segment_ord, address.doc
        if place not in self._found:
            self._found[place] = self._only.admit(self._snapshot.record(address))
        return self._found[place]

    def _follow_names(self, ranked: list[Candidate], needed: int) -> bool:
        """The second hop: search for the names in the best hits, with what those hits left of the question."""
        for number, seed in enumerate(ranked[: int(W["seeds"])]):
            record = seed.record
            said = f"{record.topic} {record.text}"
            covered = self._asked.intersection(terms_of(f"{said} {record.section}"))
            if not number and self._terms.weight(covered) >= _ANSWERED * self._terms.weight(self._asked):
                return False
            names = frozenset(terms_of(content_words(" ".join(_NAME.findall(said))))) - self._asked
            if not names:
                continue
            trust = W["seed2"] ** number
            self._brought_up.append((trust, frozenset(terms_of(record.text))))
            weights = dict.fromkeys(
                sorted(names, key=lambda name: (-self._terms.rarity(name), name))[:_MOST_HOP_TERMS], W["hopname"]
            )
            weights |= {term: W["rest"] for term in self._terms.all if term not in covered}
            found = self._search(any_of(weights, self._conditions), needed // 2)
            others = [(score, candidate) for score, candidate in found if candidate is not seed]
            for score, candidate in others:
                candidate.hop = max(candidate.hop, trust * score / others[0][0])
        return bool(self._brought_up)

    def _ranked(self) -> list[Candidate]:
        candidates = [candidate for candidate in self._found.values() if candidate]
        for candidate in candidates:
            candidate.score = self._relevance(candidate) * self._timeliness(candidate)
        candidates.sort(key=_best_first)
        # A further sentence on one topic adds less than the first on another.
        seen: Counter[str] = Counter()
        for candidate in candidates:
            if topic := candidate.record.topic:
                candidate.score *= W["repeat"] ** min(seen[topic], 2)
                seen[topic] += 1
        return sorted(candidates, key=_best_first)

    def _relevance(self, candidate: Candidate) -> float:
        record = candidate.record
        score = (
            max(candidate.lexical, W["hop"] * candidate.hop)
            + W["both"] * min(candidate.lexical, candidate.hop)
            + W["dense"] * candidate.dense
        )
        name = title_terms(record.topic)[0]
        if not name:
            return score
        opening = W["opening"] * (record.evidence[0][4] < 3)
        if name <= self._asked:
            return score + W["title"] * min(self._terms.weight(name) / 10, 1) + opening
        trust = max((trust for trust, said in self._brought_up if name <= said), default=0.0)
        return score + trust * (W["hop_title"] * min(self._terms.weight(name) / 10, 1) + opening)

    def _timeliness(self, candidate: Candidate) -> float:
        record, question = candidate.record, self._question
        factor = 1.0 if candidate.known else 0.7
        if record.review == UNCONFIRMED or record.stance == Stance.MENTIONS:
            factor *= 0.85
        if question.source is TimeSource.QUESTION and record.anchor != Anchor.NONE and not _holds_throughout(record):
            years_apart = max(record.focus_start - question.end, question.start - record.focus_end, 0) / YEAR
            factor *= 0.75 + 0.35 / (1 + years_apart / 2)
        return factor


def _best_first(candidate: Candidate) -> tuple[float, str]:
    return -candidate.score, candidate.record.id


def _holds_throughout(record: Record) -> bool:
    """A typed value that nothing has ended is as timely in its tenth year as in its first."""
    return (
        bool(record.value) and record.stance == Stance.BEGINS and (bool(record.contest) or record.focus_end == LATEST)
    )
