"""The JSON Lines form of a ledger: a header, its records, and a last line that proves the file whole.

docs/audit.md describes each record.
"""

import hashlib
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

import orjson

from nuggetindex_common.model.claim import UNDATED, Assertion, Entry, Source
from nuggetindex_common.model.errors import InputError, StorageError
from nuggetindex_common.model.time import parse_time, to_datetime, to_seconds

FORMAT, VERSION = "nuggetindex", 1
OPENING = b'{"type":"header","format":"nuggetindex",'

Line = dict[str, Any]

_HASHES = ("id", "lineage", "text_hash")  # written in hex, since many JSON readers round 63-bit numbers
_BOM = b"\xef\xbb\xbf"


def document_line(entry: Entry) -> Line:
    source = entry.source
    date = to_datetime(source.date)
    return {
        "type": "document",
        **source._asdict(),
        **{name: f"{getattr(source, name):016x}" for name in _HASHES},
        "date": date and date.isoformat(),
        "text": entry.text,
        "fact": entry.fact,
        "claims": [assertion._asdict() | {"key": f"{assertion.key:016x}"} for assertion in entry.assertions],
    }


def entry_of(line: Line) -> Entry:
    fields = {name: line[name] for name in Source._fields if name in line}
    fields |= {name: int(line[name], 16) for name in _HASHES}
    fields["date"] = UNDATED if line["date"] is None else to_seconds(parse_time(line["date"]))
    assertions = [Assertion(**claim | {"key": int(claim["key"], 16)}) for claim in line["claims"]]
    return Entry(Source(**fields), line["text"], assertions, line["fact"])


def sealed(settings: dict[str, Any], records: Iterable[Line]) -> Iterator[bytes]:
    checksum = _Checksum()
    header = {"type": "header", "format": FORMAT, "version": VERSION, "settings": settings}
    for lines in ([header], records):
        for line in lines:
            checksum.add(line)
            yield orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE)
    yield orjson.dumps({"type": "end", "sha256": checksum.value}, option=orjson.OPT_APPEND_NEWLINE)


@dataclass(frozen=True)
class Archive:
    """An export that has been read to its end and found whole."""

    settings: dict[str, Any]
    spool: IO[bytes]

    def records(self) -> Iterator[Line]:
        self.spool.seek(0)
        return map(orjson.loads, self.spool)


@contextmanager
def verified(file: Iterable[bytes | str]) -> Iterator[Archive]:
    """A pipe can be read only once, and no write should wait on one, so the records go to a temporary file first."""
    with tempfile.TemporaryFile() as spool:
        lines, checksum = _parsed(file), _Checksum()
        header = next(lines, None)
        if header is None:
            raise refusal("it is empty")
        _check_header(header)
        checksum.add(header)
        for line in lines:
            if line.get("type") == "end":
                break
            checksum.add(line)
            _spool(spool, line)
        else:
            raise refusal("it is cut short, and lacks its last line")
        if line.get("sha256") != checksum.value:
            raise refusal("its lines do not match its checksum, so it is damaged or has been edited")
        if next(lines, None) is not None:
            raise refusal("it goes on after its last line", "Import one export at a time.")
        yield Archive(header.get("settings", {}), spool)


def refusal(cause: str, advice: str = "Make it again with `nuggets export`.") -> InputError:
    return InputError(f"Cannot import the file: {cause}. Nothing was changed. {advice}")


def _parsed(file: Iterable[bytes | str]) -> Iterator[Line]:
    for number, text in enumerate(file, 1):
        if not text.strip():
            continue
        try:
            line = orjson.loads(text.removeprefix(_BOM) if isinstance(text, bytes) else text.removeprefix("\ufeff"))
        except orjson.JSONDecodeError:
            line = None
        if not isinstance(line, dict):
            fault = "so it is not an export, or is still compressed" if number == 1 else "so it is cut short or damaged"
            raise refusal(f"line {number} is not a JSON object in UTF-8, {fault}")
        yield line


def _check_header(header: Line) -> None:
    if header.get("format") != FORMAT or not isinstance(header.get("version"), int):
        raise refusal("it is not an export of an index", "To add documents from a file, use `nuggets add`.")
    if header["version"] > VERSION:
        raise refusal(
            f"it has format {header['version']}, and this release reads up to {VERSION}",
            "Upgrade nuggetindex-retriever.",
        )


def _spool(spool: IO[bytes], line: Line) -> None:
    try:
        spool.write(orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE))
    except OSError as error:
        raise StorageError(
            f"Cannot keep a temporary copy of the export: {error}. Nothing was changed. Free space, or set TMPDIR."
        ) from error


class _Checksum:
    """Of the values and not the bytes, so that other line endings and spacing do no harm."""

    def __init__(self) -> None:
        self._digest = hashlib.sha256()

    def add(self, line: Line) -> None:
        try:
            self._digest.update(orjson.dumps(line, option=orjson.OPT_SORT_KEYS))
        except orjson.JSONEncodeError:
            raise refusal("a line is nested too deeply") from None

    @property
    def value(self) -> str:
        return self._digest.hexdigest()
