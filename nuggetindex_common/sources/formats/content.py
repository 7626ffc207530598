"""What every format is read into: Markdown, with what the file says about itself."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from nuggetindex_common.language.markup import strip_markup
from nuggetindex_common.sources.decoding import decode

# The names that a field goes by, without case or punctuation, best first.
FIELD_NAMES = {
    "id": ("id", "docid", "documentid", "sourceid"),
    "text": ("text", "pagecontent", "content", "contents", "body"),
    "title": ("title", "headline", "dctitle"),
    "uri": ("uri", "url", "canonicalurl", "canonical", "link", "ogurl"),
    "publisher": ("publisher",),
    "scope": ("scope",),
    "part": ("part",),
    "updated": (
        *("updated", "updatedat", "updatedon", "lastupdated", "lastupdate", "dateupdated", "modified", "modifiedat"),
        *("lastmodified", "lastmodifiedat", "lastmod", "datemodified", "revised", "articlemodifiedtime"),
        *("ogupdatedtime", "dctermsmodified", "msdate"),
    ),
    "published": (
        *("date", "published", "publishedat", "publishdate", "publisheddate", "datepublished", "pubdate"),
        *("publicationdate", "articlepublishedtime", "dcdate", "dctermsdate", "created", "createdat", "timestamp"),
    ),
}

_SPECIAL = re.compile(r"(\[\d{1,3}\](?!\())|[*_`\[\]<&{~]|:(?=[/*_`\[\]<&{~:])")
_BLOCK_MARK = re.compile(r"^(?=#{1,6} |>|\||```|~~~|<!--|<s|\[[^\]]*+\]:)")


@dataclass
class Content:
    """One text in a file. Most files hold one; a file of records holds one for each record."""

    parts: dict[str | None, str]  # Markdown by part; the only key is None for a text in one piece
    fields: dict[str, Any] = field(default_factory=dict)  # by the keys of FIELD_NAMES, and "saved"
    metadata: dict[str, Any] = field(default_factory=dict)
    record: str | None = None  # where a record is in its file, such as "Line 3"
    paged: bool = False


@dataclass
class Raw:
    """A file's bytes, and the warnings that reading them gave."""

    data: bytes
    encoding: str | None = None
    warnings: list[str] = field(default_factory=list)

    def text(self, declared: str | None = None) -> str:
        return decode(self.data, self.encoding or declared, self.warnings.append)


def field_key(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name)).lower()


def sort_fields(given: Mapping[str, Any], wanted: Iterable[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The wanted fields under their standard names, and all the others."""
    names = {field_key(name): name for name, value in given.items() if isinstance(value, str | int | float)}
    usable = {key: name for key, name in names.items() if str(given[name]).strip().lower() not in ("", "true", "false")}
    chosen = {role: name for role in wanted for key in reversed(FIELD_NAMES[role]) if (name := usable.get(key))}
    others = {name: value for name, value in given.items() if name not in chosen.values() and value != ""}
    return {role: given[name] for role, name in chosen.items()}, others


def literal(text: str) -> str:
    """One line of Markdown that reads as this text. It is escaped only if it has to be, so quotes stay legible."""
    text = " ".join(text.split())
    if strip_markup(text).edits:
        pieces = (_SPECIAL.sub(lambda found: found[1] or "\\" + found[0], piece) for piece in text.split("\\"))
        text = "&#92;".join(pieces)
    return _BLOCK_MARK.sub(r"\\", text)


def heading(text: str, level: int) -> str:
    return f"{'#' * min(max(level, 1), 6)} {literal(text)}" if text.strip() else ""


def item(blocks: Iterable[str]) -> str:
    body = join(blocks)
    return "- " + re.sub(r"\n(?=.)", "\n  ", body) if body else ""


def code(text: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall(r"`+", text))])
    return f"{fence}\n{text.strip()}\n{fence}" if text.strip() else ""


def table(rows: Sequence[Sequence[str]], has_header: bool = True) -> str:
    lines = ["| " + " | ".join(re.sub(r"(?<!\\)\|", r"\\|", literal(cell)) for cell in row) + " |" for row in rows]
    if has_header and lines:
        lines.insert(1, "|" + " --- |" * max(len(rows[0]), 1))
    return "\n".join(lines)


def join(blocks: Iterable[str]) -> str:
    return "\n\n".join(block for block in blocks if block)
