"""An evaluation as one SVG: a bar with its interval for each system, in two panels."""

from collections.abc import Iterator
from html import escape

from nuggetindex_common.evaluation.bootstrap import Interval
from nuggetindex_common.evaluation.measures import CONFLICT_RATE, NDCG, RECALL, SUPPORT, WRONG_TIME
from nuggetindex_common.evaluation.run import Evaluation
from nuggetindex_common.evaluation.systems import ABLATIONS, BASELINES, NUGGETS

# The first two of these that the questions have labels for are drawn.
_BETTER = {RECALL: "higher", WRONG_TIME: "lower", CONFLICT_RATE: "lower", SUPPORT: "higher", NDCG: "higher"}
_COLOURS = {NUGGETS: "#0b6fa4", BASELINES: "#a9afb6", ABLATIONS: "#8fc3e0"}
_INK = "#1f2328"
_LABELS, _BAR, _PANEL, _ROW, _TOP = 180, 250, 300, 22, 62


def svg(evaluation: Evaluation) -> str:
    outcomes = evaluation.outcomes
    panels = [measure for measure in _BETTER if measure in outcomes[0].within_budget][:2]
    width, height = _LABELS + _PANEL * len(panels), _TOP + _ROW * len(outcomes) + 10
    title = f"First {evaluation.budget:,} words of context, {evaluation.questions:,} questions, 95% intervals"
    shapes = [f'<rect width="{width}" height="{height}" fill="#fff"/>', _text(10, 22, title, 'font-weight="bold"')]
    for column, measure in enumerate(panels):
        shapes.append(_text(_LABELS + _PANEL * column, _TOP - 12, f"{measure} ({_BETTER[measure]} is better)"))
    for row, outcome in enumerate(outcomes):
        top = _TOP + _ROW * row
        shapes.append(_text(_LABELS - 10, top + 12, outcome.system, 'text-anchor="end"'))
        for column, measure in enumerate(panels):
            if figure := outcome.within_budget.get(measure):
                shapes += _bar(_LABELS + _PANEL * column, top, figure.estimate, _COLOURS[outcome.group])
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'role="img" font-family="sans-serif" font-size="12" fill="{_INK}">'
    )
    return "\n".join([opening, f"<title>{escape(title)}</title>", *shapes, "</svg>\n"])


def _bar(left: int, top: int, estimate: Interval, colour: str) -> Iterator[str]:
    value, low, high = (_BAR * share for share in estimate)
    yield f'<rect x="{left}" y="{top}" width="{_BAR}" height="16" fill="#f2f4f6"/>'
    yield f'<rect x="{left}" y="{top}" width="{value:.1f}" height="16" fill="{colour}"/>'
    yield f'<path d="M{left + low:.1f} {top + 8}H{left + high:.1f}" stroke="{_INK}" stroke-width="1.5"/>'
    yield _text(left + _BAR + 6, top + 12, f"{estimate.value:.2f}")


def _text(x: int, y: int, content: str, style: str = "") -> str:
    return f'<text x="{x}" y="{y}" {style}>{escape(content)}</text>'
