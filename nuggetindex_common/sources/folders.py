"""Find the files under a path, and name each the same way on every run."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path, PurePosixPath

from nuggetindex_common.model.document import GLOBAL
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.sources.formats import EXTENSIONS
from nuggetindex_common.sources.limits import MAX_FILE_BYTES
from nuggetindex_common.sources.report import FileResult

_LEFT_OUT = (".*", "~$*", "__pycache__", "__MACOSX", "node_modules", "site-packages")
_TEXT_WITHOUT_EXTENSION = {"readme", "changelog", "changes", "news", "notes"}


@dataclass(frozen=True)
class Root:
    """A path that the user gave. Its files are known by their full paths, or under `name`."""

    path: Path
    name: str | None = None
    exclude: tuple[str, ...] = ()
    scope: str | None = None
    index_folder: Path | None = None

    def key(self, path: Path) -> str:
        known = PurePosixPath(self.name, *path.relative_to(self.path).parts) if self.name else path
        # Retracting one user's file must not touch another's of the same name.
        prefix = "" if self.scope in (None, GLOBAL) else f"{self.scope}:"
        return prefix + os.fsencode(known.as_posix()).decode(errors="backslashreplace")

    def wants(self, path: Path) -> bool:
        if path == self.path:
            return True
        inside = (part for part in (path, *path.parents) if self.path in part.parents)
        return _is_readable(path) and not any(map(self._leaves_out, inside))

    def walk(self) -> Iterator[Path | FileResult]:
        """The files to read, in order, and a result for whatever cannot be."""
        pending = [self.path]
        while pending:
            path = pending.pop()
            try:
                if path != self.path and path.is_symlink():
                    yield FileResult(str(path), "skipped", messages=["Links are not followed. Give it as a path."])
                elif path.is_dir():
                    pending += sorted((p for p in path.iterdir() if not self._leaves_out(p)), reverse=True)
                elif path == self.path or (_is_readable(path) and path.is_file()):
                    yield path
                else:
                    yield FileResult(str(path), "skipped", messages=["It is not in a format that can be read."])
            except OSError as error:
                yield FileResult(str(path), "failed", messages=[explain(error)])

    def _leaves_out(self, path: Path) -> bool:
        if path == self.index_folder or any(fnmatch(path.name, pattern) for pattern in _LEFT_OUT + self.exclude):
            return True
        return any(fnmatch(path.relative_to(self.path).as_posix(), pattern) for pattern in self.exclude)


def read_bytes(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise InputError("It is not a regular file. Save its contents to one.")
    with path.open("rb") as file:
        check_size(os.fstat(file.fileno()).st_size)
        return file.read()


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"It is larger than {MAX_FILE_BYTES >> 20} MB. Split it.")


def explain(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "There is no such file or folder. Check the path."
    if isinstance(error, OSError):
        return f"It cannot be opened: {error.strerror}. Check the path and its permissions."
    return str(error)


def _is_readable(path: Path) -> bool:
    return path.suffix.lower() in EXTENSIONS or path.name.lower() in _TEXT_WITHOUT_EXTENSION
