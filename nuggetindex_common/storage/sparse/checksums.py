"""Tantivy ends each segment file with a checksum, but never reads it. Unchecked, damage surfaces in a search."""

import json
import struct
import zlib
from pathlib import Path

_TRAILER = struct.Struct("<II")  # the length of the footer, and a magic number
_BLOCK = 1 << 20


def is_intact(folder: Path) -> bool:
    """Whether the committed segments hold what was written. Files that a writer is still making are not read."""
    try:
        return all(map(_matches_its_footer, _committed_files(folder)))
    except (ValueError, LookupError, TypeError, struct.error):
        return False


def _committed_files(folder: Path) -> list[Path]:
    files = []
    for segment in json.loads((folder / "meta.json").read_bytes())["segments"]:
        name = segment["segment_id"].replace("-", "")
        files += [folder / f"{name}.{kind}" for kind in ("idx", "pos", "term", "store", "fast", "fieldnorm")]
        if segment["deletes"]:
            files.append(folder / f"{name}.{segment['deletes']['opstamp']}.del")
    return files


def _matches_its_footer(path: Path) -> bool:
    try:
        file = path.open("rb")
    except FileNotFoundError:
        return True  # merged away just now, or else Tantivy notices as it opens
    with file:
        end = file.seek(-_TRAILER.size, 2)
        left = end - _TRAILER.unpack(file.read())[0]
        file.seek(left)
        expected, checksum = json.loads(file.read(end - left))["crc"], 0
        file.seek(0)
        while block := file.read(min(left, _BLOCK)):
            checksum, left = zlib.crc32(block, checksum), left - len(block)
    return bool(checksum == expected)
