"""Chooses how a question is ranked, and where its weak tail begins."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from nuggetindex_common.model.time import EARLIEST, LATEST, YEAR
from nuggetindex_common.retrieval import history
from nuggetindex_common.retrieval.dense import Neighbour
from nuggetindex_common.retrieval.filter import Candidate, Filter
from nuggetindex_common.retrieval.matching import Matching
from nuggetindex_common.retrieval.question import Question, TimeSource
from nuggetindex_common.retrieval.subject import find_subject
from nuggetindex_common.retrieval.terms import Terms
from nuggetindex_common.storage.sparse import Snapshot

# How many hits are always kept, and the share of the best score that any more need.
_TAIL, _TAIL_OF_AN_ANSWER = (5, 0.3), (4, 0.5)
_PARAPHRASE = 0.7  # a vector score that keeps a hit with other words
# How far below the best a nugget of a history may score. A period has more right answers than a year or a day.
_MARGIN_FOR_A_YEAR, _MARGIN_FOR_A_PERIOD = 2.6, 3.15
_LARGEST_CREDIT = 1.5  # that a low risk can earn


def rank(
    question: Question, only: Filter, k: int, snapshot: Snapshot, neighbours: Sequence[Neighbour], *, audit: bool
) -> Iterator[Candidate]:
    """The nuggets that pass the filter, best first."""
    terms, conditions = Terms(question.text, snapshot), snapshot.conditions(only.coarse)
    is_dated = question.source is TimeSource.QUESTION and question.start > EARLIEST and question.end < LATEST
    if (is_dated or question.source is TimeSource.AS_OF) and terms.all and not audit:
        subject = find_subject(
            terms, neighbours, snapshot, snapshot.conditions(only.coarse._replace(start=EARLIEST, end=LATEST))
        )
        pool = subject and history.gather(subject, terms, snapshot, conditions)
        if pool and (found := _from_history(pool, question, only, k, snapshot, neighbours)):
            yield from found
            return
    matching = Matching(question, terms, only, snapshot, conditions)
    ranked = matching.rank(neighbours, 2 * k + 10)
    kept, share = _TAIL_OF_AN_ANSWER if matching.is_answered else _TAIL
    for place, candidate in enumerate(ranked):
        is_strong = (candidate.lexical or candidate.hop) and candidate.score >= share * ranked[0].score
        is_paraphrase = candidate.dense >= _PARAPHRASE and ranked[0].lexical
        if audit or place < kept or is_strong or is_paraphrase:
            yield candidate


def _from_history(
    pool: history.Pool, question: Question, only: Filter, k: int, snapshot: Snapshot, neighbours: Sequence[Neighbour]
) -> list[Candidate]:
    similarity = similarity_column(pool, neighbours, snapshot) if neighbours else None
    margin = _MARGIN_FOR_A_PERIOD if question.end - question.start > 1.1 * YEAR else _MARGIN_FOR_A_YEAR
    found: list[Candidate] = []
    best = None
    for place, score, safe_score in history.ranked(history.features(pool, question, similarity)):
        if best is not None and (score < best - margin - _LARGEST_CREDIT or len(found) > k + 4):
            break
        if best is not None and safe_score < best - margin:
            continue
        if candidate := only.admit(snapshot.record(pool.addresses[place])):
            best = score if best is None else best
            candidate.score = math.exp((score - best) / 4)
            found.append(candidate)
    return found


def similarity_column(pool: history.Pool, neighbours: Sequence[Neighbour], snapshot: Snapshot) -> history.Column:
    floor = neighbours[-1].similarity
    above = {number: (similarity - floor) / 0.25 for similarity, number, _ in neighbours}
    return np.array([above.get(number, 0.0) for number in snapshot.column("number", pool.addresses)])
