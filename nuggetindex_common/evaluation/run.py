"""Asking every system every question, and summing up."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nuggetindex_common.evaluation.bench import Bench, Retriever
from nuggetindex_common.evaluation.bootstrap import Floats, Interval, interval, is_significant, resampled_ratios
from nuggetindex_common.evaluation.dataset import Case, Dataset
from nuggetindex_common.evaluation.measures import (
    CONFLICT_RATE,
    GOVERNANCE,
    RATIOS,
    TEMPORAL_CORRECTNESS,
    judge,
    within,
)
from nuggetindex_common.evaluation.systems import EVERY_SYSTEM, chosen_systems
from nuggetindex_common.indexing.settings import Choices
from nuggetindex_common.model.schema import SchemaLike

MEASURES = (*RATIOS, GOVERNANCE)


@dataclass(frozen=True)
class Figure:
    estimate: Interval
    difference: Interval | None  # this system minus its reference, question by question
    significant: bool


@dataclass(frozen=True)
class Outcome:
    system: str
    group: str
    reference: str | None
    within_budget: dict[str, Figure]
    at_k: dict[str, Figure]
    median_words: float
    latency_p50_ms: float
    latency_p95_ms: float


@dataclass(frozen=True)
class Evaluation:
    questions: int
    documents: int
    mode: str
    k: int
    budget: int
    outcomes: list[Outcome]


class _Run(NamedTuple):
    ratios: Floats  # by question; cut (the budget, then k); measure; numerator and denominator
    words: list[int]
    milliseconds: list[float]


def evaluate(
    dataset: Dataset,
    *,
    systems: Sequence[str] = (EVERY_SYSTEM,),
    mode: str = "hybrid",
    k: int = 20,
    budget: int = 240,
    extractor: object = None,
    embedder: object = None,
    schema: SchemaLike | None = None,
    progress: Callable[[str], object] = lambda system: None,
) -> Evaluation:
    chosen = chosen_systems(systems, hybrid=mode == "hybrid")
    # Bad options must fail before the corpus is extracted, which may cost money.
    dataset.cases[0].request(k)
    embedder = Choices.checked(mode, embedder, schema, None).embedder
    runs = []
    with Bench(dataset.documents, extractor, embedder, schema) as bench:
        for system in chosen:
            progress(system.name)
            runs.append(_run(system.build(bench), dataset.cases, k, budget))

    resampled = _with_governance(resampled_ratios(np.stack([run.ratios for run in runs], axis=1)))
    samples = {system.name: resampled[:, number] for number, system in enumerate(chosen)}
    outcomes = []
    for system, run in zip(chosen, runs, strict=True):
        own = samples[system.name]
        differences = own - (samples[system.reference] if system.reference else np.nan)
        in_budget, at_k = (_figures(own[:, cut], differences[:, cut], max(len(chosen) - 1, 1)) for cut in (0, 1))
        median, tail = map(float, np.percentile(run.milliseconds, [50, 95]))
        words = float(np.median(run.words))
        outcomes.append(Outcome(system.name, system.group, system.reference, in_budget, at_k, words, median, tail))
    return Evaluation(len(dataset.cases), len(dataset.documents), mode, k, budget, outcomes)


def _run(retrieve: Retriever, cases: Sequence[Case], k: int, budget: int) -> _Run:
    retrieve(cases[0].request(k))  # loads what loads on first use
    ratios, words, milliseconds = [], [], []
    for case in cases:
        request = case.request(k)
        started = time.perf_counter()
        hits = retrieve(request)
        milliseconds.append(1000 * (time.perf_counter() - started))
        words.append(sum(len(hit.text.split()) for hit in hits))
        ratios.append([judge(case, within(hits, budget)), judge(case, hits)])
    return _Run(np.array(ratios, dtype=np.float64), words, milliseconds)


def _with_governance(ratios: Floats) -> Floats:
    governance = ratios[..., RATIOS.index(TEMPORAL_CORRECTNESS)] - ratios[..., RATIOS.index(CONFLICT_RATE)]
    return np.concatenate([ratios, governance[..., None]], axis=-1)


def _figures(samples: Floats, differences: Floats, comparisons: int) -> dict[str, Figure]:
    return {
        measure: Figure(estimate, interval(differences[:, column]), is_significant(differences[:, column], comparisons))
        for column, measure in enumerate(MEASURES)
        if (estimate := interval(samples[:, column]))
    }
