"""The paper's table of construction quality, from a person's judgements of samples."""

from collections.abc import Iterable, Mapping
from math import sqrt
from typing import NamedTuple

from nuggetindex_common.model.decision import Action, Decision


class Metric(NamedTuple):
    """The share of judgements in which `counts` is true, among those that agree with `among`."""

    stage: str
    name: str
    counts: str
    among: Mapping[str, bool]
    paper: float


class Row(NamedTuple):
    stage: str
    metric: str
    judged: int
    value: float | None
    interval: tuple[float, float] | None
    paper: float


METRICS = (
    Metric("extraction", "Precision", "correct", {}, 0.860),
    Metric("extraction", "Atomicity", "atomic", {}, 0.943),
    Metric("normalisation", "Alias resolution recall", "merged", {"same": True}, 0.600),
    Metric("normalisation", "False merge rate", "merged", {"same": False}, 0.016),
    Metric("validity", "Start time accuracy", "start_right", {}, 0.868),
    Metric("validity", "End time detection recall", "has_end", {"ended": True}, 0.667),
    Metric("validity", "End time accuracy", "end_right", {}, 0.955),
    Metric("conflicts", "Deprecation precision", "rightly_deprecated", {}, 1.0),
    Metric("conflicts", "Contestation appropriateness", "rightly_contested", {}, 1.0),
    Metric("conflicts", "Missed conflict rate", "conflict_missed", {}, 0.0),
)

_Z = 1.96


def quality_table(decisions: Iterable[Decision]) -> list[Row]:
    """A person's second judgement of an item replaces their first."""
    judgements = {(one.by, one.about): one.answers for one in decisions if one.action is Action.JUDGE}.values()
    rows = []
    for metric in METRICS:
        outcomes = [
            own[metric.counts] for own in judgements if metric.counts in own and metric.among.items() <= own.items()
        ]
        value = sum(outcomes) / len(outcomes) if outcomes else None
        interval = None if value is None else _wilson(value, len(outcomes))
        rows.append(Row(metric.stage, metric.name, len(outcomes), value, interval, metric.paper))
    return rows


def _wilson(share: float, size: int) -> tuple[float, float]:
    """The 95% score interval, which stays honest for a handful of judgements."""
    centre = share + _Z**2 / (2 * size)
    spread = _Z * sqrt(share * (1 - share) / size + _Z**2 / (4 * size**2))
    scale = 1 + _Z**2 / size
    return max((centre - spread) / scale, 0.0), min((centre + spread) / scale, 1.0)
