"""What goes into an index: documents, and facts that are already triples."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from itertools import count
from typing import Any

from nuggetindex_common.model.claim import RETRACTION_PART
from nuggetindex_common.model.errors import InputError, quoted
from nuggetindex_common.model.limits import MAX_DOCUMENT_CHARS, MAX_METADATA_DEPTH, MAX_METADATA_VALUES, MAX_NAME_CHARS
from nuggetindex_common.model.time import TimeLike, parse_time

GLOBAL = "global"

_SCOPE = re.compile(r"global|(?:user|group):[^\s\x00-\x1f](?:[^\x00-\x1f]*[^\s\x00-\x1f])?")
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True, init=False)
class Document:
    """One text from one source.

    The same `id` with a later `date` is a new revision; the same `id` and `date` with another `part` is another
    chunk of that revision. `publisher` is the unit of independence: by default the site of `uri`, else the `id`.
    """

    id: str
    text: str
    date: datetime | None
    title: str | None
    uri: str | None
    publisher: str | None
    scope: str
    part: str | None
    metadata: dict[str, Any]

    def __init__(
        self,
        id: str,
        text: str,
        date: TimeLike | None = None,
        title: str | None = None,
        uri: str | None = None,
        publisher: str | None = None,
        scope: str = GLOBAL,
        part: str | int | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> None:
        name = _required(id, "A document's id")
        if not isinstance(text, str):
            raise InputError(f"The text of document {name!r} is a {type(text).__name__}. Give a string.")
        if len(text) > MAX_DOCUMENT_CHARS:
            raise InputError(
                f"Document {name!r} has {len(text):,} characters; the limit is {MAX_DOCUMENT_CHARS:,}. "
                "Add it in pieces with the same id and different values of `part`."
            )
        if metadata is not None and not isinstance(metadata, Mapping):
            raise InputError(f"The metadata of document {name!r} is a {type(metadata).__name__}. Give a dict.")
        vars(self).update(
            id=name,
            text=encodable(text),
            date=_optional_time(date, f"date of document {name!r},"),
            title=_optional(title, f"The title of document {name!r}"),
            uri=_optional(uri, f"The uri of document {name!r}"),
            publisher=_optional(publisher, f"The publisher of document {name!r}"),
            scope=check_scope(scope),
            part=_optional(part, f"The part of document {name!r}"),
            metadata=json_safe(metadata or {}),
        )
        if self.part == RETRACTION_PART:
            raise InputError(f"The part {self.part!r} of document {name!r} is reserved. Give it another.")


@dataclass(frozen=True, init=False)
class Fact:
    """A triple that needs no extraction. It holds from `start` until just before `end`; `date` is when it was said.

    Facts from one `source` add up: a new one does not revise the others away.
    """

    subject: str
    predicate: str
    object: str
    source: str
    date: datetime | None
    start: datetime | None
    end: datetime | None
    text: str | None
    publisher: str | None
    scope: str
    metadata: dict[str, Any]

    def __init__(
        self,
        subject: str,
        predicate: str,
        object: str | float,
        *,
        source: str = "facts",
        date: TimeLike | None = None,
        start: TimeLike | None = None,
        end: TimeLike | None = None,
        text: str | None = None,
        publisher: str | None = None,
        scope: str = GLOBAL,
        metadata: Mapping[str, Any] | None = None,
    ) -> None:
        vars(self).update(
            subject=_required(subject, "A fact's subject"),
            predicate=_required(predicate, "A fact's predicate"),
            object=_required(object, "A fact's object"),
            source=_required(source, "A fact's source"),
            date=_optional_time(date, "date"),
            start=_optional_time(start, "start"),
            end=_optional_time(end, "end"),
            text=_optional(text, "A fact's text"),
            publisher=_optional(publisher, "A fact's publisher"),
            scope=check_scope(scope),
            metadata=json_safe(metadata or {}),
        )
        if self.start and self.end and self.end <= self.start:
            raise InputError(f"A fact about {subject!r} ends ({end}) no later than it starts ({start}). Swap them.")


def check_scope(scope: str) -> str:
    if not isinstance(scope, str) or len(scope) > MAX_NAME_CHARS or not _SCOPE.fullmatch(encodable(scope)):
        raise InputError(f"{quoted(scope)} is not a scope. Use 'global', 'user:NAME' or 'group:NAME'.")
    return encodable(scope)


def encodable(text: str) -> str:
    """Replace halves of surrogate pairs, which no store accepts, one for one so that spans stay right."""
    return text if text.isascii() else _LONE_SURROGATE.sub("\ufffd", text)


def stored_name(value: object) -> str:
    """An id or another name as the ledger holds it. PostgreSQL accepts no NUL."""
    return encodable(str(value)).replace("\x00", "\ufffd")


def json_safe(value: Any) -> Any:
    """A copy that JSON can hold. Loaders put dates, paths and numpy numbers into metadata."""
    return _json_safe(value, 0, count(1))


def _json_safe(value: Any, depth: int, values: Iterator[int]) -> Any:
    if next(values) > MAX_METADATA_VALUES:  # a few shared references, as YAML's aliases give, can unfold to billions
        raise InputError(f"Metadata has more than {MAX_METADATA_VALUES:,} values. Keep such data outside the index.")
    if depth > MAX_METADATA_DEPTH:
        raise InputError(f"Metadata is nested more than {MAX_METADATA_DEPTH} levels deep. Flatten it.")
    if isinstance(value, Mapping):
        return {encodable(str(key)): _json_safe(item, depth + 1, values) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_safe(item, depth + 1, values) for item in value]
    if isinstance(value, set | frozenset):
        return sorted((_json_safe(item, depth + 1, values) for item in value), key=json.dumps)
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int):
        return int(value) if abs(value) < 2**63 else str(value)
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, date):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return _json_safe(value.tolist(), depth + 1, values)
    return encodable(str(value))


def _optional(value: object, what: str) -> str | None:
    if value is None:
        return None
    if isinstance(value, bool | bytes | list | dict | tuple | set):
        raise InputError(f"{what} is a {type(value).__name__}. Give a string.")
    text = stored_name(value)
    if len(text) > MAX_NAME_CHARS:
        raise InputError(f"{what} has {len(text):,} characters; the limit is {MAX_NAME_CHARS:,}. Shorten it.")
    return text if text.strip() else None


def _required(value: object, what: str) -> str:
    text = _optional(value, what)
    if text is None:
        raise InputError(f"{what} is empty. Give a string that is not blank.")
    return text


def _optional_time(value: TimeLike | None, what: str) -> datetime | None:
    return None if value is None or value == "" else parse_time(value, what)
