"""The small file that says what an embedded Chroma folder should hold.

Chroma writes its HNSW files in place and loads them unchecked, so a torn or damaged file can crash the process. The
manifest lets that be seen before Chroma reads a byte.
"""

import json
import uuid
import zlib
from pathlib import Path
from typing import NamedTuple, Self

FILENAME = "manifest.json"
# Until Chroma has saved this file, it ignores the others beside it and rebuilds the graph from its SQLite log.
HNSW_ID_MAP = "index_metadata.pickle"
HNSW_SUFFIXES = (".bin", ".pickle")


class Manifest(NamedTuple):
    generation: str
    """The subfolder with Chroma's files. Clearing starts a new one, which no old client has open or cached."""
    revision: int = 0
    """Goes up before each write, so a process can tell that the graph in its memory is behind."""
    position: int = 0
    stamp: str = ""
    """Sizes and times of the HNSW files after the last whole write: cheap enough to take after every write."""
    checksum: int | None = None
    """Their content, once a run of writes is over. Unlike the stamp, it survives copying the folder."""

    @classmethod
    def new(cls) -> Self:
        return cls(generation=uuid.uuid4().hex)

    @classmethod
    def load(cls, folder: Path) -> Self | None:
        """None if it is missing or damaged."""
        try:
            fields, crc = json.loads((folder / FILENAME).read_bytes())
            manifest = cls(**fields)
            return manifest if crc == manifest._crc() and manifest.generation.isalnum() else None
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, TypeError):
            return None

    def save(self, folder: Path) -> None:
        draft = folder / f"{FILENAME}.new"
        draft.write_text(json.dumps([self._asdict(), self._crc()]))
        draft.replace(folder / FILENAME)

    def stamped(self, folder: Path) -> Self:
        """This manifest, brought up to date with the files after a write."""
        stamp = self._stamp_now(folder)
        return self if stamp == self.stamp else self._replace(stamp=stamp, checksum=None)

    def sealed(self, folder: Path) -> Self:
        return self if self.checksum is not None else self._replace(checksum=self._checksum_now(folder))

    def matches_files(self, folder: Path) -> bool:
        if self.checksum is None:
            return self.stamp == self._stamp_now(folder)
        return self.checksum == self._checksum_now(folder)

    def _crc(self) -> int:
        return zlib.crc32(json.dumps(self).encode())

    def _hnsw_files(self, folder: Path) -> list[Path]:
        id_maps = (folder / self.generation).glob(f"*/{HNSW_ID_MAP}")
        return sorted(path for id_map in id_maps for path in id_map.parent.iterdir() if path.suffix in HNSW_SUFFIXES)

    def _stamp_now(self, folder: Path) -> str:
        return " ".join(f"{stat.st_size}@{stat.st_mtime_ns}" for stat in map(Path.stat, self._hnsw_files(folder)))

    def _checksum_now(self, folder: Path) -> int:
        checksum = 0
        for path in self._hnsw_files(folder):
            with path.open("rb") as file:
                while block := file.read(1 << 20):
                    checksum = zlib.crc32(block, checksum)
        return checksum
