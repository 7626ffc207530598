"""DOCX, as it reads with its tracked changes accepted."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from io import BytesIO
from typing import Any
from zipfile import ZIP_STORED, ZipFile, is_zipfile

import docx
from docx.oxml.ns import qn

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.sources.formats.content import Content, Raw, heading, join, literal, table
from nuggetindex_common.sources.limits import MAX_ARCHIVE_MEMBERS, MAX_UNPACKED_BYTES

_CHARACTERS = {qn("w:tab"): " ", qn("w:br"): "\n", qn("w:cr"): "\n", qn("w:noBreakHyphen"): "-"}
_NOT_TEXT = {qn("w:del"), qn("w:moveFrom"), qn("w:pPr")} | {
    "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"  # a second copy of each text box
}
_TEMPLATE_DATE = datetime(2013, 12, 23, 23, 15, tzinfo=UTC)  # every file made with python-docx carries it


def read(raw: Raw) -> list[Content]:
    package, has_properties = _text_parts(raw.data)
    document = docx.Document(package)
    styles = {style.style_id: (style.name or "").lower() for style in document.styles}
    fields: dict[str, Any] = {}
    if has_properties:  # or python-docx makes some up
        about = document.core_properties
        saved = about.modified or about.created
        fields = {"title": about.title, "saved": saved if saved != _TEMPLATE_DATE else None}
    return [Content({None: join(_blocks(document.element.body, styles))}, fields)]


def _text_parts(data: bytes) -> tuple[BytesIO, bool]:
    """The archive with only its XML unpacked, within the limit whatever sizes it declares."""
    if not is_zipfile(BytesIO(data)):
        raise InputError("It is not a DOCX file, or it needs a password. Save it again from Word as .docx.")
    package, room = BytesIO(), MAX_UNPACKED_BYTES
    with ZipFile(BytesIO(data)) as archive, ZipFile(package, "w", ZIP_STORED) as copy:
        names = dict.fromkeys(archive.namelist())
        if len(names) > MAX_ARCHIVE_MEMBERS:
            raise InputError(f"It holds more than {MAX_ARCHIVE_MEMBERS:,} parts. Split it.")
        for name in names:
            size = archive.getinfo(name).file_size if name.endswith((".xml", ".rels")) else 0
            room -= size
            if room < 0:
                raise InputError(f"It unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB. Split it.")
            with archive.open(name) as member:
                copy.writestr(name, member.read(size))
    return package, "docProps/core.xml" in names


def _blocks(parent: Any, styles: dict[str, str]) -> Iterator[str]:
    for node in parent:
        if node.tag == qn("w:p"):
            yield _paragraph(node, styles)
        elif node.tag == qn("w:tbl"):
            rows = _rows(node)
            yield table(rows) if any(len(row) > 1 for row in rows) else join(_blocks(node, styles))
        elif node.tag not in _NOT_TEXT:
            yield from _blocks(node, styles)


def _paragraph(node: Any, styles: dict[str, str]) -> str:
    text, style = _text(node), styles.get(_setting(node, "w:pPr/w:pStyle") or "", "")
    if style.startswith("toc ") or not text.strip():
        return ""
    if style == "title":
        return heading(text, 1)
    if level := re.fullmatch(r"heading (\d)", style):
        return heading(text, int(level[1]) + 1)
    listed = re.fullmatch(r"list (?:bullet|number) ?(\d?)", style)
    if listed or _setting(node, "w:pPr/w:numPr/w:numId") not in (None, "0"):
        depth = int(listed[1]) - 1 if listed and listed[1] else int(_setting(node, "w:pPr/w:numPr/w:ilvl") or 0)
        return f"{'  ' * min(depth, 9)}- {literal(text)}"
    return "\n".join(map(literal, text.split("\n")))


def _rows(node: Any) -> list[list[str]]:
    rows: list[list[str]] = []
    for line in node.xpath("w:tr | w:sdt/w:sdtContent/w:tr"):
        row: list[str] = []
        for cell in line.xpath("w:tc | w:sdt/w:sdtContent/w:tc"):
            continues = cell.xpath("w:tcPr/w:vMerge[not(@w:val='restart')]") and rows and len(row) < len(rows[-1])
            text = rows[-1][len(row)] if continues else _text(cell)
            width = min(int(_setting(cell, "w:tcPr/w:gridSpan") or 1), 63)
            row += [text] + ["" if rows else text] * (width - 1)
        rows.append(row)
    return rows


def _setting(node: Any, path: str) -> str | None:
    return next(map(str, node.xpath(f"{path}/@w:val")), None)


def _text(node: Any) -> str:
    if node.tag == qn("w:t"):
        return node.text or ""
    inner = "".join(_text(child) for child in node if child.tag not in _NOT_TEXT)
    return f" {inner} " if node.tag == qn("w:p") else _CHARACTERS.get(node.tag, inner)
