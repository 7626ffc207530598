"""Judging what one system returned for one question. Only the labels decide: never a system's own dates or states."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from nuggetindex_common.evaluation.dataset import Case
from nuggetindex_common.language.words import words

RECALL = "recall"
SUPPORT = "support"
NDCG = "nDCG@10"
RIGHT_FIRST = "right first"
WRONG_TIME = "wrong time shown"
TEMPORAL_CORRECTNESS = "temporal correctness"
CONFLICT_RATE = "conflict rate"
GOVERNANCE = "governance"
"""Temporal correctness minus conflict rate, taken over all questions and not one by one."""

RATIOS = (RECALL, SUPPORT, NDCG, RIGHT_FIRST, WRONG_TIME, TEMPORAL_CORRECTNESS, CONFLICT_RATE)

Ratio = tuple[float, float]
"""What a question adds to a measure's numerator and denominator. Without the labels for it, (0, 0)."""

_NDCG_DEPTH = 10
_CITATION = re.compile(r"\[\d+\]")
_APOSTROPHE = re.compile(r"['’]")
_RIGHT, _WRONG_TIME, _RIVAL = "right", "wrong time", "rival"


class Shown(NamedTuple):
    """One hit of any system, as a generator would read it."""

    text: str
    sources: frozenset[str]
    disputed: bool = False


def phrase(text: str) -> str:
    """Folded words with a space around each, so that `in` matches whole words. Empty if there are none."""
    found = words(text)
    return f" {' '.join(found)} " if found else ""


def within(hits: Sequence[Shown], budget: int) -> list[Shown]:
    """The first `budget` words."""
    kept = []
    for hit in hits:
        if budget <= 0:
            break
        own = hit.text.split()
        kept.append(hit._replace(text=" ".join(own[:budget])))
        budget -= len(own)
    return kept


def judge(case: Case, hits: Sequence[Shown]) -> list[Ratio]:
    """In the order of RATIOS."""
    texts = [
        _CITATION.sub(" ", hit.text) if not case.sources or not hit.sources.isdisjoint(case.sources) else ""
        for hit in hits
    ]
    said = _answers_in(case, texts)
    in_order = [label for labels in said for label in labels]
    timed = [labels for labels in said if _RIGHT in labels or _WRONG_TIME in labels]
    undisputed = {label for hit, labels in zip(hits, said, strict=True) if not hit.disputed for label in labels}
    answer_rank = next((rank for rank, labels in enumerate(said) if _RIGHT in labels), None)
    support_ranks = [_rank_of_support(quote, texts) for quote in case.support]
    is_timed = bool(case.answers and case.wrong_time)
    can_conflict = bool(case.answers and (case.wrong_time or case.rivals))
    return [
        (answer_rank is not None, bool(case.answers)),
        (sum(rank is not None for rank in support_ranks) / max(len(support_ranks), 1), bool(support_ranks)),
        (ndcg(support_ranks or [answer_rank]), 1),
        (is_timed and [label for label in in_order if label != _RIVAL][:1] == [_RIGHT], is_timed),
        (is_timed and _WRONG_TIME in in_order, is_timed),
        (sum(_RIGHT in labels for labels in timed), len(timed)) if is_timed else (0, 0),
        (_RIGHT in undisputed and len(undisputed) > 1, can_conflict),
    ]


def ndcg(ranks: Sequence[int | None]) -> float:
    """From the rank, counted from 0, at which each needed thing first appears. Repeating one gains nothing."""
    gain, place = 0.0, -1
    for rank in sorted(rank for rank in ranks if rank is not None):
        place = max(rank, place + 1)  # a hit with two of them is as good as two hits in a row
        gain += 1 / math.log2(place + 2) if place < _NDCG_DEPTH else 0
    return gain / sum(1 / math.log2(place + 2) for place in range(min(len(ranks), _NDCG_DEPTH)))


def _answers_in(case: Case, texts: Sequence[str]) -> list[list[str]]:
    """The labels that each text gives, in order. The longest match wins: "vice president" is not "president"."""
    labels = {
        phrase(spelling).strip(): label
        for label, answers in ((_RIVAL, case.rivals), (_WRONG_TIME, case.wrong_time), (_RIGHT, case.answers))
        for answer in answers
        for spelling in (answer, _APOSTROPHE.sub("", answer))
    }
    if not labels:
        return [[] for _ in texts]
    pattern = re.compile(f"(?<= )(?:{'|'.join(map(re.escape, sorted(labels, key=len, reverse=True)))})(?= )")
    return [[labels[found] for found in pattern.findall(phrase(text))] for text in texts]


def _rank_of_support(quote: str, texts: Sequence[str]) -> int | None:
    """The hit by which half of the quote's word pairs have been shown. A system may split or reword a sentence."""
    own = words(quote)
    wanted = {f" {first} {second} " for first, second in pairwise(own)} or {phrase(quote)}
    seen: set[str] = set()
    for rank, text in enumerate(map(phrase, texts)):
        seen.update(pair for pair in wanted if pair in text)
        if 2 * len(seen) >= len(wanted):
            return rank
    return None
