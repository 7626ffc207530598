"""From hits to texts that stand alone, with JSON-safe metadata. This runs on every search, so it avoids pydantic."""

import logging
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import orjson

from nuggetindex_common.model.nugget import Status
from nuggetindex_common.model.time import to_datetime
from nuggetindex_common.retrieval.context import HEADINGS
from nuggetindex_common.retrieval.result import Hit, SearchResult

LINE = "context_line"
"""A hit's line in the context. Its citations count within the hit's own `sources`, so they suit any company."""

CITATIONS = re.compile(r" ((?:\[\d+\])+)")

_MOST_EVIDENCE = 5  # for each side; `index.get(nugget_id)` has all of it
_ACTIVE = Status.ACTIVE.value
_logger = logging.getLogger("nuggetindex")


def passages_of(result: SearchResult) -> Iterator[tuple[str, dict[str, Any], float]]:
    """The text, metadata and score of each hit. The first two do not depend on what else was found."""
    for warning in result.warnings:
        _logger.warning(warning)
    for hit in result.hits:
        status = hit.status.value
        line, sources = _cited_locally(hit.text, result.sources)
        yield standalone(line, status), _metadata(hit, status, line, sources), hit.score


def standalone(line: str, status: str) -> str:
    """With no section around it, a line has to say itself that it is a dispute."""
    text = line[:-4] if line.endswith(" [1]") and line.count("[") == 1 else CITATIONS.sub("", line)
    return text if status == _ACTIVE else f"{HEADINGS[status]} {text}"


def renumbered(line: str, sources: list[str] | tuple[str, ...], numbers: dict[str, int]) -> str:
    """Cite by `numbers`, which gains the sources it lacks."""

    def cite(match: re.Match[str]) -> str:
        old = [int(number) for number in match[1][1:-1].split("][")]
        new = {numbers.setdefault(sources[n - 1], len(numbers) + 1) for n in old if 0 < n <= len(sources)}
        return " " + "".join([f"[{number}]" for number in sorted(new)])

    return CITATIONS.sub(cite, line)


def _cited_locally(line: str, sources: tuple[str, ...]) -> tuple[str, list[str]]:
    text, _, last = line.rpartition(" [")
    if "[" not in text and last[:-1].isdigit():
        return f"{text} [1]", [sources[int(last[:-1]) - 1]]
    numbers: dict[str, int] = {}
    return renumbered(line, sources, numbers), list(numbers)


def _metadata(hit: Hit, status: str, line: str, sources: list[str]) -> dict[str, Any]:
    record = hit._sides[0]
    first = record.evidence[0]
    ours = {
        "nugget_id": record.id,
        "status": status,
        "known": hit.known,
        "kind": record.kind,
        "subject": record.subject,
        "predicate": record.predicate,
        "object": record.object or record.text,
        "scope": record.scope,
        "valid_from": _iso(record.start),
        "valid_until": _iso(record.end),
        "confidence": record.confidence,
        "sources": sources,
        "evidence": [
            {
                "nugget_id": side.id,
                "source_id": source_id,
                "publisher": publisher,
                "date": _iso(date),
                "title": title,
                "uri": uri,
                "start": start,
                "end": end,
                "quote": side.text if quote is None else quote,
                "metadata": _copy(hit._metadata.get(document)),
            }
            for side in hit._sides
            for document, source_id, publisher, date, start, end, quote, _, title, uri, *_ in side.evidence[
                :_MOST_EVIDENCE
            ]
        ],
        LINE: line,
    }
    return {"source": first[1], **_copy(hit._metadata.get(first[0])), **ours}


def _copy(metadata: dict[str, Any] | None) -> dict[str, Any]:
    """The index caches metadata, and callers change what they are given."""
    return orjson.loads(orjson.dumps(metadata)) if metadata else {}


@lru_cache(maxsize=4096)
def _iso(seconds: int) -> str | None:
    moment = to_datetime(seconds)
    return moment.isoformat() if moment else None
