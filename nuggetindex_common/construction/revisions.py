"""Which revision an incoming document belongs to, and whether the ledger already has it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import orjson

from nuggetindex_common.construction.canonicalize import publisher_of
from nuggetindex_common.model.claim import RETRACTION_PART, UNDATED, Entry, Origin, Source
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.model.time import to_datetime, to_seconds


class Placement(NamedTuple):
    date: int
    carried_over: list[Source]  # parts of the revision before that the new one keeps


def lineage_of(document: Document) -> int:
    """One id in two scopes is two documents: a user's notes must not revise another's."""
    return content_hash(document.scope, document.id)


def source_of(document: Document, date: int | None = None, origin: Origin = Origin.TEXT) -> Source:
    if date is None:
        date = to_seconds(document.date) if document.date else UNDATED
    source = Source(
        0,
        lineage_of(document),
        document.id,
        document.scope,
        date,
        document.part or "",
        publisher_of(document),
        origin.value,
        content_hash(" ".join(document.text.split())),
        document.title,
        document.uri,
        document.metadata,
    )
    return identified(source, document.text)


def identified(source: Source, text: str) -> Source:
    fields = orjson.dumps(source[1:], option=orjson.OPT_SORT_KEYS).decode()
    return source._replace(id=content_hash(fields, text))


def document_of(source: Source, text: str) -> Document:
    return Document(
        source.source_id,
        text,
        date=to_datetime(source.date),
        title=source.title,
        uri=source.uri,
        publisher=source.publisher,
        scope=source.scope,
        part=source.part,
        metadata=source.metadata,
    )


def retraction_of(source: Source, at: int) -> Entry:
    marker = source._replace(
        date=at, part=RETRACTION_PART, origin=Origin.RETRACTION.value, text_hash=0, title=None, uri=None, metadata={}
    )
    return Entry(identified(marker._replace(publisher=""), ""), "", [])


def place_undated(parts: Sequence[Document], current: Sequence[Source], now: int) -> Placement:
    """Where the undated parts of one document go, given the stored parts of its current revision.

    New parts join the current revision, and changed text makes a revision now. That keeps the parts which were not
    given, unless the call restates the document from its first part on.
    """
    if not current:
        return Placement(UNDATED, [])
    if any(stored.origin == Origin.RETRACTION for stored in current):
        return Placement(now, [])
    given = {document.part or "": source_of(document).text_hash for document in parts}
    omitted = [stored for stored in current if stored.part not in given]
    first_part = min((stored.part for stored in current), key=_natural_order)
    is_whole = len(given) > 1 and first_part in given
    if all(given.get(stored.part, stored.text_hash) == stored.text_hash for stored in current):
        return Placement(current[0].date, [])
    return Placement(now, [] if is_whole else omitted)


def _natural_order(part: str) -> list[tuple[int, str]]:
    return [(len(piece) if piece.isdigit() else 0, piece) for piece in re.split(r"(\d+)", part)]
