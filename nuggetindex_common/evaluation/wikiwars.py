"""Measure the date grammar on WikiWars (Mazur and Dale, 2010).

Run `python -m nuggetindex_common.evaluation.wikiwars FOLDER`, where FOLDER holds the corpus's `*.key.xml` files.
A mention detects a tagged expression if their spans overlap. Its value is right if it is the tagged day, month or year,
or lies inside it where the tag marks a part ("late 1944").
"""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from nuggetindex_common.evaluation.script import print_scores
from nuggetindex_common.language.dates import TimeMention, find_times, parse_period
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.time import Period

_BODY = re.compile(r"<TEXT>(.*)</TEXT>", re.DOTALL)
_WRITTEN_ON = re.compile(r'<DATETIME>\s*<TIMEX2 val="([\d-]{10})')
_TAG = re.compile(r"<(/?)TIMEX2([^>]*)>")
_CALENDAR_VALUE = re.compile(r'\bval="(\d{4}(?:-\d\d){0,2})(?:T[^"]*)?"')


class Expression(NamedTuple):
    """A tagged expression. Only a day, month or year of the common era has a period."""

    begin: int
    stop: int
    period: Period | None
    is_part: bool


class Scores(NamedTuple):
    expressions: int
    calendar_dates: int
    precision: float
    recall: float
    calendar_recall: float
    value_accuracy: float
    absolute_value_accuracy: float
    relative_value_accuracy: float


def measure(folder: Path) -> Scores:
    """Detection over all tagged expressions, and values over the calendar dates that were detected."""
    counts: Counter[str] = Counter()
    for text, today, expressions in read_articles(folder):
        mentions = find_times(text, today=today)
        counts["mentions"] += len(mentions)
        counts["tagged mentions"] += sum(any(_overlap(mention, tag) for tag in expressions) for mention in mentions)
        for expression in expressions:
            found = [mention for mention in mentions if _overlap(mention, expression)]
            counts["expressions"] += 1
            counts["detected"] += bool(found)
            counts["dates"] += expression.period is not None
            if found and expression.period:
                kind = "relative" if found[0].relative else "absolute"
                counts[kind] += 1
                counts[f"right {kind}"] += any(has_value(mention, expression) for mention in found)

    def share(part: int, whole: int) -> float:
        return part / whole if whole else 0.0

    detected_dates = counts["absolute"] + counts["relative"]
    return Scores(
        expressions=counts["expressions"],
        calendar_dates=counts["dates"],
        precision=share(counts["tagged mentions"], counts["mentions"]),
        recall=share(counts["detected"], counts["expressions"]),
        calendar_recall=share(detected_dates, counts["dates"]),
        value_accuracy=share(counts["right absolute"] + counts["right relative"], detected_dates),
        absolute_value_accuracy=share(counts["right absolute"], counts["absolute"]),
        relative_value_accuracy=share(counts["right relative"], counts["relative"]),
    )


def read_articles(folder: Path) -> Iterator[tuple[str, int | None, list[Expression]]]:
    """Each article's plain text, the day it was written, and its tagged expressions."""
    paths = sorted(folder.glob("*.key.xml"))
    if not paths:
        raise InputError(f"There is no *.key.xml file in {folder}. Give the folder of WikiWars's annotated articles.")
    for path in paths:
        source = path.read_text(encoding="utf-8", errors="replace")
        body, written = _BODY.search(source), _WRITTEN_ON.search(source)
        if body is None:
            raise InputError(f"{path} has no <TEXT> element. Give the WikiWars files as they are published.")
        day = parse_period(written[1]) if written else None
        text, expressions = _strip_tags(body[1])
        yield text, day.start if day else None, expressions


def has_value(mention: TimeMention, expression: Expression) -> bool:
    tagged = expression.period
    return tagged is not None and any(
        period[:2] == tagged[:2] or (expression.is_part and tagged.start <= period.start and period.end <= tagged.end)
        for period in (mention.first, mention.last)
        if period
    )


def _overlap(mention: TimeMention, expression: Expression) -> bool:
    return mention.begin < expression.stop and expression.begin < mention.stop


def _strip_tags(tagged: str) -> tuple[str, list[Expression]]:
    expressions: list[Expression] = []
    open_tags: list[tuple[int, str]] = []
    removed = 0
    for tag in _TAG.finditer(tagged):
        position = tag.start() - removed
        removed += len(tag[0])
        if not tag[1]:
            open_tags.append((position, tag[2]))
        elif open_tags:
            begin, attributes = open_tags.pop()
            value = _CALENDAR_VALUE.search(attributes)
            period = parse_period(f"in {value[1].lstrip('0') if len(value[1]) == 4 else value[1]}") if value else None
            expressions.append(Expression(begin, position, period, "mod=" in attributes))
    return _TAG.sub("", tagged), expressions


def main() -> None:
    print_scores(measure, "Measure the date grammar on WikiWars.", "folder", "the folder of *.key.xml files")


if __name__ == "__main__":
    main()
