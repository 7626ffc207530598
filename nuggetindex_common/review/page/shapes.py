"""Nuggets as the page is sent them. Times are seconds since 1970, and an open bound is null."""

from typing import Any

from nuggetindex_common.model.claim import STATES, Anchor, Aspect
from nuggetindex_common.model.record import Citation, Record
from nuggetindex_common.model.time import EARLIEST, LATEST, now
from nuggetindex_common.storage.ledger import Ledger

Json = dict[str, Any]

_CONTEXT_CHARS = 240
_MOST_EXCERPTS = 8


def bound(seconds: int) -> int | None:
    return seconds if EARLIEST < seconds < LATEST else None


def summary(record: Record) -> Json:
    is_dated = record.anchor in (Anchor.OWN_DATE, Anchor.UNTIL_NEXT)
    return {
        "id": record.id,
        "text": record.text,
        "topic": record.topic,
        "subject": record.subject,
        "predicate": record.predicate if record.value else STATES,
        "object": record.object if record.value else "",
        "typed": bool(record.value),
        "scope": record.scope,
        "status": record.status_at(now()),
        "rank": record.rank,
        "reason": record.reason,
        "start": bound(record.start),
        "end": bound(record.end),
        "startBasis": record.start_basis,
        "endBasis": record.end_basis,
        "event": record.aspect == Aspect.EVENT and not record.value,
        "focus": [bound(record.focus_start), bound(record.focus_end)] if is_dated else None,
        "phases": [[bound(start), bound(end), status, known] for start, end, status, known in record.phases],
        "publishers": list(dict.fromkeys(cited.publisher for cited in record.citations)),
    }


def with_sources(record: Record, ledger: Ledger) -> Json:
    citations = record.citations
    excerpts = [_excerpt(cited, record, ledger) for cited in citations[:_MOST_EXCERPTS]]
    return summary(record) | {"sources": excerpts, "moreSources": len(citations) - len(excerpts)}


def _excerpt(cited: Citation, record: Record, ledger: Ledger) -> Json:
    """Cut here, because spans count code points and a browser counts UTF-16 units."""
    entry = ledger.entry(cited.document)
    text = entry.text if entry else ""
    before = text[max(cited.start - _CONTEXT_CHARS, 0) : cited.start]
    after = text[cited.end : cited.end + _CONTEXT_CHARS]
    if cited.start > _CONTEXT_CHARS:
        before = f"… {before.partition(' ')[2] or before}"
    if cited.end + _CONTEXT_CHARS < len(text):
        after = f"{after.rpartition(' ')[0] or after} …"
    return {
        "id": cited.source_id,
        "publisher": cited.publisher,
        "title": cited.title,
        "page": cited.part if entry and "page" in entry.source.metadata else None,
        "date": bound(cited.date),
        "before": before.lstrip(),
        "quote": text[cited.start : cited.end] or cited.quote or record.text,
        "after": after.rstrip(),
    }
