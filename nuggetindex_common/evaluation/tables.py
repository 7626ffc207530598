"""An evaluation as Markdown tables, padded so that they also read well in a terminal."""

from collections.abc import Sequence

from nuggetindex_common.evaluation.measures import GOVERNANCE, RECALL, SUPPORT, WRONG_TIME
from nuggetindex_common.evaluation.run import MEASURES, Evaluation, Figure

_COMPARED = (RECALL, SUPPORT, WRONG_TIME, GOVERNANCE)
_NO_FIGURE = "–"


def markdown(evaluation: Evaluation) -> str:
    outcomes = evaluation.outcomes
    measures = [name for name in MEASURES if any(name in outcome.at_k for outcome in outcomes)]
    compared = [name for name in measures if name in _COMPARED]
    in_budget = [[own.system, *(_estimate(own.within_budget.get(name)) for name in measures)] for own in outcomes]
    at_k = [
        [
            own.system,
            *(_estimate(own.at_k.get(name)) for name in measures),
            f"{own.median_words:,.0f}",
            f"{own.latency_p50_ms:.1f} / {own.latency_p95_ms:.1f}",
        ]
        for own in outcomes
    ]
    differences = [
        [own.system, own.reference, *(_difference(own.within_budget.get(name)) for name in compared)]
        for own in outcomes
        if own.reference
    ]
    blocks = [
        f"{evaluation.questions:,} questions, {evaluation.documents:,} documents, {evaluation.mode} mode. "
        "± is half the width of a 95% interval. † differs from its reference after Bonferroni's correction.",
        f"**Within the first {evaluation.budget:,} words**",
        _table(["system", *measures], in_budget),
        f"**At k = {evaluation.k:,}**",
        _table(["system", *measures, "median words", "ms, p50 / p95"], at_k),
        f"**Paired differences within the first {evaluation.budget:,} words, with 95% intervals**",
        _table(["system", "reference", *compared], differences),
    ]
    return "\n\n".join(blocks) + "\n"


def _estimate(figure: Figure | None) -> str:
    if figure is None:
        return _NO_FIGURE
    value, low, high = figure.estimate
    return f"{value:.2f} ±{(high - low) / 2:.2f}{'†' * figure.significant}".replace("0.", ".")


def _difference(figure: Figure | None) -> str:
    if figure is None or figure.difference is None:
        return _NO_FIGURE
    value, low, high = figure.difference
    return f"{value:+z.3f} [{low:+z.3f}, {high:+z.3f}]{'†' * figure.significant}".replace("0.", ".")


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
