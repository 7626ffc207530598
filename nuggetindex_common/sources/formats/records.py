"""JSON, JSON Lines and CSV. Records with a text field are documents; any other data is one document of rows."""

import csv
import json
import re
from collections import Counter
from collections.abc import Iterator
from io import StringIO
from itertools import groupby, islice, zip_longest
from typing import Any

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.limits import MAX_DOCUMENT_CHARS
from nuggetindex_common.sources.decoding import COLOUR_CODE
from nuggetindex_common.sources.formats.content import (
    FIELD_NAMES,
    Content,
    Raw,
    field_key,
    heading,
    item,
    join,
    literal,
    sort_fields,
    table,
)
from nuggetindex_common.sources.limits import MAX_DATA_DEPTH

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\n', re.I)
_SNIFFED_ROWS = 50
_ROWS_A_PART = 2_000
_NO_UNIT = ("", "-", "–")
_UNIT = re.compile(r"[^\d\s]{1,10}[23]?")
_NUMBER = re.compile(r"[-+]?\d[\d., ]*")
_BLANK = re.compile(r"\s*")
_TOO_DEEP = f"Its data is nested more than {MAX_DATA_DEPTH} levels deep. Flatten it."


def read_json(raw: Raw) -> list[Content]:
    values = list(_json_values(_unfenced(raw.text())))
    if len(values) != 1:
        data, places = [value for _, value in values], [f"Line {line}" for line, _ in values]
    else:
        whole = values[0][1]
        data = whole if isinstance(whole, list) else [whole]
        if isinstance(whole, dict) and not _has_text([whole]):  # {"documents": [...]}
            lists = [value for value in whole.values() if isinstance(value, list) and _has_text(value)]
            data = [record for records in lists for record in records] or data
        places = [f"Record {n}" for n in range(1, len(data) + 1)]
    if _has_text(data):
        return _documents(list(zip(places, data, strict=True)), raw)
    pieces = (data[n : n + _ROWS_A_PART] for n in range(0, len(data), _ROWS_A_PART))
    return [_in_parts([join(_outline(piece[0] if len(data) == 1 else piece, 0)) for piece in pieces])]


def read_csv(raw: Raw) -> list[Content]:
    text = _unfenced(raw.text())
    csv.field_size_limit(max(csv.field_size_limit(), MAX_DOCUMENT_CHARS))
    if declared := _SEPARATOR_LINE.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(text, candidate))
    rows = list(_rows(text, separator))
    filled = [sum(map(bool, cells)) for _, cells in rows[:_SNIFFED_ROWS]]
    top = next((n for n, count in enumerate(filled) if count > max(filled) / 2), 0)
    top = next((n for n, (_, cells) in enumerate(rows[: top + 1]) if _names_text(cells) and len(rows) > n + 1), top)
    if not rows:
        return [Content({None: ""})]
    if not _names_text(rows[top][1]) and top + 2 < len(rows) and _is_grouping(rows[top][1], rows[top + 1][1]):
        top += 1
    header, body = rows[top][1], rows[top + 1 :]
    body = [(line, cells) for line, cells in body if cells != header]
    for line, cells in body:
        if any(cells[len(header) :]):
            raise InputError(f"Line {line} has more cells than the header. Quote the cells that hold {separator!r}.")
    if _names_text(header):
        return _documents([(f"Line {n}", dict(zip(header, cells, strict=False))) for n, cells in body], raw)
    if not body:
        return [Content({None: ""})]
    if len(body) > 1 and body[0][1][0] in _NO_UNIT and _is_units(body[0][1], body[1][1]):
        units = (unit.strip("()[]") if unit not in _NO_UNIT else "" for unit in body.pop(0)[1])
        header = [f"{name} ({unit})" if unit else name for name, unit in zip_longest(header, units, fillvalue="")]
    above = [" ".join(filter(None, cells)).lstrip("# ") for _, cells in rows[:top]]
    preamble = [*(heading(line, 1) for line in above[:1]), *map(literal, above[1:])]
    tables = [
        table([header, *(cells for _, cells in body[n : n + _ROWS_A_PART])]) for n in range(0, len(body), _ROWS_A_PART)
    ]
    return [_in_parts([join([*preamble, rows]) for rows in tables])]


def _unfenced(text: str) -> str:
    """Data copied from a chat or a README comes inside a code fence."""
    is_fenced = text.startswith("```") and text.rstrip().endswith("\n```")
    return text[text.index("\n") : text.rindex("```")] if is_fenced else text


def _json_values(text: str) -> Iterator[tuple[int, Any]]:
    """One value or many in a row, with their lines: .json files often hold JSON Lines, and the reverse."""
    decoder, at, line = json.JSONDecoder(strict=False), 0, 1
    while (start := _BLANK.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        line += text.count("\n", at, start)
        try:
            value, at = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise InputError(f"Line {error.lineno} is not valid JSON ({error.msg}). Correct it.") from None
        except RecursionError:
            raise InputError(_TOO_DEEP) from None
        yield line, value
        line += text.count("\n", start, at)


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        if any(map(str.strip, cells)):
            # An open quote swallows the rest of the file, and with it the last line feed.
            if cells[-1].endswith("\n") and text.endswith(cells[-1][-200:]):
                raise InputError(f"Line {line} opens a quote that is never closed. Close it.")
            yield line, [cell.strip() for cell in cells]
        line = reader.line_num + 1


def _regularity(text: str, separator: str) -> tuple[bool, int, int]:
    """How well a separator fits: whether it shows a text column, how many rows get one width, and that width."""
    try:
        rows = [cells for _, cells in islice(_rows(text, separator), _SNIFFED_ROWS)]
    except (csv.Error, InputError):
        return False, int(separator in text.partition("\n")[0]) * _SNIFFED_ROWS, 0
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    count, width = max(((count, width) for width, count in widths.items()), default=(0, 0))
    return any(len(cells) > 1 and _names_text(cells) for cells in rows[:5]), count, width


def _is_grouping(upper: list[str], lower: list[str]) -> bool:
    """Whether a row only spans groups of the columns that the next row names."""
    return bool(upper[0]) and not all(upper) and all(cell and not cell[0].isdigit() for cell in lower)


def _is_units(row: list[str], below: list[str]) -> bool:
    """Whether a row holds nothing but the units of the numbers under it."""
    filled = [(cell, under) for cell, under in zip_longest(row, below, fillvalue="") if cell not in _NO_UNIT]
    return bool(filled) and all(_UNIT.fullmatch(cell) and _NUMBER.fullmatch(under) for cell, under in filled)


def _names_text(names: list[str]) -> bool:
    return any(field_key(name) in FIELD_NAMES["text"] for name in names if len(name) < 20)


def _has_text(records: list[Any]) -> bool:
    return any(
        isinstance(record, dict) and _names_text([name for name, value in record.items() if isinstance(value, str)])
        for record in records
    )


def _documents(records: list[tuple[str, Any]], raw: Raw) -> list[Content]:
    contents, empty = [], []
    for place, record in records:
        given = dict(record) if isinstance(record, dict) else {}
        for name in [name for name in given if field_key(name) == "metadata" and isinstance(given[name], dict)]:
            given = given.pop(name) | given
        fields, metadata = sort_fields({name.strip(): value for name, value in given.items() if name}, FIELD_NAMES)
        if "text" in fields:
            part = str(fields.pop("part")) if "part" in fields else None
            contents.append(
                Content({part: COLOUR_CODE.sub("", str(fields.pop("text"))).strip()}, fields, metadata, place)
            )
        else:
            empty.append(place)
    if empty:
        raw.warnings.append(f"{len(empty):,} of its records have no text and were left out; the first: {empty[0]}.")
    return contents


def _in_parts(texts: list[str]) -> Content:
    return Content({str(n): text for n, text in enumerate(texts, 1)} if len(texts) > 1 else {None: join(texts)})


def _outline(value: Any, depth: int) -> Iterator[str]:
    if depth > MAX_DATA_DEPTH:
        raise InputError(_TOO_DEEP)
    if isinstance(value, dict):
        yield from (literal(f"{name}: {_scalar(v)}") for name, v in value.items() if _is_flat(v) and _scalar(v))
        for name, inner in value.items():
            if not _is_flat(inner):
                yield heading(name, depth + 2)
                yield from _outline(inner, depth + 1)
    elif not isinstance(value, list):
        yield literal(_scalar(value))
    elif all(isinstance(row, dict) and all(map(_is_flat, row.values())) for row in value):
        # Records with other fields start another table, or sparse data would grow with the square of its size.
        for names, rows in groupby(value, key=list):
            yield table([names, *([_scalar(row[name]) for name in names] for row in rows)])
    else:
        for n, inner in enumerate(value, 1):
            if _is_flat(inner):
                yield item([literal(_scalar(inner))])
            else:
                name = inner.get("name") or inner.get("title") if isinstance(inner, dict) else None
                yield heading(name if isinstance(name, str) else str(n), depth + 2)
                yield from _outline(inner, depth + 1)


def _is_flat(value: Any) -> bool:
    return not any(isinstance(part, dict | list) for part in (value if isinstance(value, list) else [value]))


def _scalar(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_scalar, value))
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)
