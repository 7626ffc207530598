"""Ranking by words and meaning, for any question that is not about a time in one subject's history."""

import re
from collections import Counter
from collections.abc import Sequence

from tantivy import DocAddress, Query

from nuggetindex_common.model.claim import Anchor, Aspect, Stance
from nuggetindex_common.model.nugget import Status
from nuggetindex_common.model.record import UNCONFIRMED, Record
from nuggetindex_common.model.time import LATEST, YEAR
from nuggetindex_common.retrieval.dense import Neighbour
from nuggetindex_common.retrieval.filter import Candidate, Filter
from nuggetindex_common.retrieval.question import Question, TimeSource, content_words
from nuggetindex_common.retrieval.terms import Terms, any_of, title_terms
from nuggetindex_common.storage.sparse import Snapshot
from nuggetindex_common.storage.sparse.fields import terms as terms_of
from nuggetindex_common.storage.sparse.snapshot import Conditions

_LEXICAL, _DENSE = 0.65, 0.3  # the fusion weights of hybrid mode
_TITLE_ASKED, _TITLE_BROUGHT_UP = 0.3, 0.35  # for a nugget whose document the question, or a best hit, names
_OPENING = 0.2  # for the first sentences of such a document
_HOP = 0.9  # what the best match of the second hop is worth beside that of the first
_BOTH_HOPS = 0.3
_SEED_TRUST = (1.0, 0.7)  # in the hits whose names are followed
_REPEAT = 0.9

_NAME = re.compile(r"\b[A-Z][\w'’-]+")
_ANSWERED = 0.95  # the share of the question that one nugget must cover for no second hop to be needed
_MOST_HOP_TERMS = 16


class Matching:
    def __init__(self, question: Question, terms: Terms, only: Filter, snapshot: Snapshot, conditions: Conditions):
        self._question, self._terms, self._only = question, terms, only
        self._snapshot, self._conditions = snapshot, conditions
        self._asked = frozenset(terms.all)
        self._found: dict[tuple[int, int], Candidate | None] = {}
        self._is_hybrid = False
        self.is_answered = False  # the best hit has nearly all of the question's words
        self._brought_up: list[tuple[float, frozenset[str]]] = []

    def rank(self, neighbours: Sequence[Neighbour], needed: int) -> list[Candidate]:
        if self._terms.all:
            for score, candidate in self._search(self._terms.query(self._conditions), needed):
                candidate.lexical = score
        self._is_hybrid = bool(neighbours)
        if neighbours:
            # Min-max, but never stretching a spread so small that it is noise.
            high = neighbours[0].similarity
            spread = max(high - neighbours[-1].similarity, 0.25)
            for similarity, _, address in neighbours:
                if near := self._admitted(address):
                    near.dense = max(1 - (high - similarity) / spread, 0.01)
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
        for trust, seed in zip(_SEED_TRUST, ranked, strict=False):
            record = seed.record
            said = f"{record.topic} {record.text}"
            covered = self._asked.intersection(terms_of(f"{said} {record.section}"))
            if seed is ranked[0] and self._terms.weight(covered) >= _ANSWERED * self._terms.weight(self._asked):
                self.is_answered = True
                return False
            names = frozenset(terms_of(content_words(" ".join(_NAME.findall(said))))) - self._asked
            if not names:
                continue
            self._brought_up.append((trust, frozenset(terms_of(record.text))))
            rarest = sorted(names, key=lambda name: (-self._terms.rarity(name), name))[:_MOST_HOP_TERMS]
            weights = dict.fromkeys([*rarest, *(term for term in self._terms.all if term not in covered)], 1.0)
            found = self._search(any_of(weights, self._conditions), needed // 2)
            others = [(score, candidate) for score, candidate in found if candidate is not seed]
            for score, candidate in others:
                candidate.hop = max(candidate.hop, trust * score / others[0][0])
        return bool(self._brought_up)

    def _ranked(self) -> list[Candidate]:
        candidates = _without_echoes([candidate for candidate in self._found.values() if candidate])
        for candidate in candidates:
            candidate.score = self._relevance(candidate) * self._timeliness(candidate)
        candidates.sort(key=_best_first)
        # A further sentence on one topic adds less than the first on another.
        seen: Counter[str] = Counter()
        for candidate in candidates:
            if topic := candidate.record.topic:
                candidate.score *= _REPEAT ** min(seen[topic], 2)
                seen[topic] += 1
        return sorted(candidates, key=_best_first)

    def _relevance(self, candidate: Candidate) -> float:
        record = candidate.record
        direct = candidate.lexical
        if self._is_hybrid:
            direct = _LEXICAL * direct + _DENSE * candidate.dense
        score = max(direct, _HOP * candidate.hop) + _BOTH_HOPS * min(direct, candidate.hop)
        name = title_terms(record.topic)[0]
        if not name:
            return score
        opening = _OPENING * record.opens_document
        if name <= self._asked:
            return score + _TITLE_ASKED * min(self._terms.weight(name) / 10, 1) + opening
        trust = max((trust for trust, said in self._brought_up if name <= said), default=0.0)
        return score + trust * (_TITLE_BROUGHT_UP * min(self._terms.weight(name) / 10, 1) + opening)

    def _timeliness(self, candidate: Candidate) -> float:
        record, question = candidate.record, self._question
        factor = 1.0 if candidate.known else 0.7
        if record.review == UNCONFIRMED or record.stance == Stance.MENTIONS:
            factor *= 0.85
        if question.source is TimeSource.QUESTION and record.anchor != Anchor.NONE and not _holds_throughout(record):
            years_apart = max(record.focus_start - question.end, question.start - record.focus_end, 0) / YEAR
            factor *= 0.75 + 0.35 / (1 + years_apart / 2)
        return factor


def _without_echoes(candidates: list[Candidate]) -> list[Candidate]:
    """A date of birth taken out of a sentence adds nothing beside that sentence, unless it is disputed."""
    fixed = [own for own in candidates if own.record.aspect == Aspect.FIXED and own.status == Status.ACTIVE]
    if not fixed:
        return candidates
    fullest = {_place(own): own for own in sorted(candidates, key=lambda own: len(own.record.text))}
    echoes = {id(own) for own in fixed if fullest[_place(own)] is not own}
    return [candidate for candidate in candidates if id(candidate) not in echoes]


def _place(candidate: Candidate) -> tuple[int, int]:
    first = candidate.record.evidence[0]
    return first[0], first[4]


def _best_first(candidate: Candidate) -> tuple[float, str]:
    return -candidate.score, candidate.record.id


def _holds_throughout(record: Record) -> bool:
    """A typed value that nothing has ended is as timely in its tenth year as in its first."""
    return (
        bool(record.value) and record.stance == Stance.BEGINS and (bool(record.contest) or record.focus_end == LATEST)
    )
