"""From a framework's chunk to a Document: its source, date and title, read from what loaders put in metadata."""

import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import orjson

from nuggetindex_common.model.document import GLOBAL, Document, check_scope, json_safe
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.model.time import now, parse_time, to_seconds
from nuggetindex_common.sources.dates import date_in_name, read_date

MetadataKeys = Mapping[str, str | Callable[[dict[str, Any]], Any] | None]
"""For a field of Document: the key that holds it, a function of the metadata, or None to leave it unread."""

# In order of preference. Keys match whatever their case, spaces and underscores.
_KEYS = {
    "id": "source_id url link entry_id file_path source path file_name doc_id document_id id",
    "date": "date effective_date last_updated updated_at updated last_edited_time modified_time modified_at modified "
    "lastmod when published published_at publish_date published_date publication_date created_at",
    "title": "title document_title page_title header_1 h1",
    "uri": "url uri link source_url entry_id source",
    "publisher": "publisher site_name",
    "part": "part start_index chunk_index chunk_number chunk_id chunk",
    "scope": "scope",
    "file_date": "mod_date creationdate last_modified_date last_modified",
    "record": "row seq_num doc_id document_id id",
    "page": "page page_number page_label",
}
_OVERRIDABLE = ("id", "date", "title", "uri", "publisher", "part", "scope")
# SimpleDirectoryReader's `creation_date` is when the file was copied; a PDF's `creationdate` is its own.
_NOT_A_DATE = "creation_date"
_VOLATILE = frozenset({"file_size", "creation_date", "last_accessed_date", "total_pages"})

_PUNCTUATION = re.compile(r"[\W_]+")
_RANDOM_ID = re.compile(r"[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}", re.I)
_NO_TITLE = re.compile(r"untitled\b.{0,12}|no title found\.?|microsoft \w+ - .*|powerpoint presentation", re.I)
_MEANT_AS_SCOPE = re.compile(r"\s*(?:user|group)\s*:", re.I)


class Chunk(NamedTuple):
    """A LangChain document or a LlamaIndex node."""

    text: str
    metadata: Mapping[str, Any]
    handle: str | None = None  # the id by which the framework updates and deletes it
    version: str | None = None  # the same for all chunks that were cut from one text under that id


@dataclass(frozen=True)
class Reading:
    document: Document
    handle: str | None
    version: str
    position: str | None  # where in its source it is, if the splitter said
    has_file_date: bool
    is_anonymous: bool


class Reader:
    def __init__(self, keys: MetadataKeys | None = None, scope: str = GLOBAL) -> None:
        if not isinstance(keys, Mapping | None):
            raise InputError(f"metadata_keys is a {type(keys).__name__}. Give a dict such as {{'date': 'issued'}}.")
        self._overrides = dict(keys or {})
        self.scope = check_scope(scope)
        for field, key in self._overrides.items():
            if field not in _OVERRIDABLE:
                raise InputError(f"metadata_keys cannot set {field!r}. Choose from {', '.join(_OVERRIDABLE)}.")
            if not (key is None or isinstance(key, str) or callable(key)):
                raise InputError(
                    f"metadata_keys[{field!r}] is {key!r}. Give a key, a function of the metadata or None."
                )

    def read(self, chunk: Chunk, *, lenient: bool = False) -> Reading:
        """`lenient` is for passages that are handed back: their text stays, and an unreadable date only warns."""
        fields = _Fields(json_safe(chunk.metadata), self._overrides)
        version = chunk.version or fingerprint(chunk.text, fields.metadata)
        source = fields.text("id")
        if source is None and chunk.handle and not _RANDOM_ID.fullmatch(chunk.handle):
            source = chunk.handle
        name = source or f"text-{content_hash(version):016x}"
        uri, publisher = fields.uri(), fields.text("publisher")
        try:
            date = fields.stated_date(name)
        except InputError as error:
            if not lenient:
                raise
            date = None
            warnings.warn(f"{error} It is treated as undated.", stacklevel=2)

        record = fields.text("record") if date and "id" not in self._overrides else None
        if source and record not in (None, source):
            # Rows of one file carry dates of their own, and a later row is no revision of an earlier one.
            name, publisher = f"{source}#{record}", publisher or (None if uri else source)
        file_date = None if date or "date" in self._overrides else fields.file_date(source or "")
        title, position = fields.text("title"), fields.text("part")
        document = Document(
            name,
            _as_one_row(chunk.text) if "row" in fields.metadata and not lenient else chunk.text,
            date=date or file_date,
            title=None if title and _NO_TITLE.fullmatch(title) else title,
            uri=uri,
            publisher=publisher,
            scope=fields.scope() or self.scope,
            # Named by content, so that no chunk can overwrite another, whichever call it comes in.
            part=f"{content_hash(fields.text('page'), position, chunk.text):016x}",
            metadata=fields.metadata,
        )
        return Reading(document, chunk.handle, version, position, file_date is not None, source is None)

    def place_of(self, metadata: dict[str, Any]) -> tuple[str, str | None]:
        """The section that a chunk was cut from, and its position there. Splitters count from 0 in each section."""
        fields = _Fields(metadata, self._overrides)
        counters = {*_PLAIN_KEYS["part"], _plain(str(self._overrides.get("part")))}
        rest = {key: value for key, value in metadata.items() if key not in _VOLATILE and _plain(key) not in counters}
        return fingerprint("", rest), fields.text("part")


def _as_one_row(text: str) -> str:
    """A CSV loader gives a row as a line for each cell. Apart, "Plan: Team" and "Price: $12" would say nothing."""
    lines = text.split("\n")
    return "; ".join(lines) if all(": " in line for line in lines) else text


def fingerprint(text: str, metadata: Mapping[str, Any]) -> str:
    return f"{content_hash(text, orjson.dumps(json_safe(metadata), option=orjson.OPT_SORT_KEYS)):016x}"


def _plain(key: str) -> str:
    return _PUNCTUATION.sub("", key).lower()


_PLAIN_KEYS = {field: [_plain(key) for key in keys.split()] for field, keys in _KEYS.items()}


class _Fields:
    def __init__(self, metadata: dict[str, Any], overrides: MetadataKeys) -> None:
        self.metadata = metadata
        self._overrides = overrides
        self._plain = {_plain(key): value for key, value in metadata.items() if key != _NOT_A_DATE and key[:1] != "_"}

    def text(self, field: str) -> str | None:
        return next(iter(self._values(field)), None)

    def uri(self) -> str | None:
        return next((value for value in self._values("uri") if "://" in value or "uri" in self._overrides), None)

    def scope(self) -> str | None:
        """A loader's own "scope" is left alone, but a mistyped "User:ana" must not become global."""
        scope = self.text("scope")
        return scope if scope and ("scope" in self._overrides or _MEANT_AS_SCOPE.match(scope)) else None

    def stated_date(self, name: str) -> datetime | None:
        """A date that the user set has to be readable. Loaders leave all sorts of things under their own keys."""
        is_users = "date" in self._overrides or _is_given(self._plain.get("date"))
        for value in self._values("date"):
            try:
                return _as_date(value, f"date of document {name!r},")
            except InputError:
                if is_users:
                    raise
        return None

    def file_date(self, path: str) -> datetime | None:
        in_name = None if "://" in path else date_in_name(re.split(r"[/\\]", path)[-1])
        for value in filter(None, [in_name, *self._values("file_date")]):
            with suppress(InputError):
                if 0 < to_seconds(date := _as_date(value, "date")) <= now():
                    return date
        return None

    def _values(self, field: str) -> list[str]:
        if field not in self._overrides:
            values = [self._plain.get(key) for key in _PLAIN_KEYS[field]]
        elif callable(key := self._overrides[field]):
            values = [json_safe(key(self.metadata))]
        else:
            values = [] if key is None else [self.metadata.get(key)]
        return [str(value).strip() for value in values if _is_given(value)]


def _is_given(value: object) -> bool:
    return isinstance(value, str | int | float) and not isinstance(value, bool) and bool(str(value).strip())


def _as_date(value: str, what: str) -> datetime:
    is_timestamp = re.fullmatch(r"\d{9,10}(?:\d{3}|\.\d+)?", value)
    return read_date(value, None) if is_timestamp else parse_time(value, what)
