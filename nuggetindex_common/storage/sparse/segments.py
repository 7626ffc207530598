"""The care of segment files that Tantivy leaves to its user."""

import json
import re
import struct
import zlib
from contextlib import suppress
from pathlib import Path

_TRAILER = struct.Struct("<II")  # the length of the footer, and a magic number
_BLOCK = 1 << 20
_SEGMENT_OR_DRAFT = re.compile(r"[0-9a-f]{32}\.|\.tmp")


def is_intact(folder: Path) -> bool:
    """Tantivy ends each file with a checksum, but never reads it. Unchecked, damage surfaces in a search."""
    try:
        files = _committed_files(folder)
        # A segment that another process has merged away since is no loss.
        return all(_matches_its_footer(file) or file not in _committed_files(folder) for file in files)
    except (OSError, ValueError, LookupError, TypeError, struct.error):
        return False


def remove_unused(folder: Path) -> None:
    """Call while no writer is open.

    Tantivy only removes the files that its own process knows of. Those of another would keep deleted text, and
    one from a commit that was cut short has the name that the next commit needs.
    """
    committed = {file.name for file in _committed_files(folder)}
    for file in folder.iterdir():
        if file.name not in committed and _SEGMENT_OR_DRAFT.match(file.name):
            with suppress(PermissionError):  # Windows keeps a file that a search has open
                file.unlink(missing_ok=True)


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
        return False
    with file:
        end = file.seek(-_TRAILER.size, 2)
        left = end - _TRAILER.unpack(file.read())[0]
        file.seek(left)
        expected, checksum = json.loads(file.read(end - left))["crc"], 0
        file.seek(0)
        while block := file.read(min(left, _BLOCK)):
            checksum, left = zlib.crc32(block, checksum), left - len(block)
    return bool(checksum == expected)
