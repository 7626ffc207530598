"""Read a repository's history. Only stored objects are read, so none of its hooks, filters or viewers run."""

import hashlib
import os
import subprocess
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.sources.folders import check_size

_GIT = ("git", "--literal-pathspecs", "-c", "core.fsmonitor=false", "-c", "log.showSignature=false")
_LOG = ("log", "--first-parent", "-m", "--root", "--raw", "-z", "--no-abbrev", "--no-relative", "--no-color")
# A hook that runs `nuggets add` has these set for its own repository.
_REDIRECTING_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY")
_FILE_MODE = b"100"  # not a link or a submodule


class Change(NamedTuple):
    path: Path
    blob: str | None  # None where the file is deleted
    renamed_from: Path | None = None


class Commit(NamedTuple):
    id: str
    authored: int
    committed: int
    changes: list[Change]


class Repository:
    """The history of one folder or file along the first parents of HEAD: what the branch showed at each time."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._is_folder = path.is_dir()
        self.top = path if self._is_folder else path.parent
        self.top = Path(os.fsdecode(self._run("rev-parse", "--show-toplevel").rstrip(b"\r\n"))).resolve()
        self._pathspec = path.relative_to(self.top).as_posix()
        self.head = self._run("rev-list", "-1", "--ignore-missing", "HEAD", "--").decode().strip()
        if not self.head:
            raise InputError("Its repository has no commits. Commit the files, or leave out --git-history.")

    def leads_to_head(self, commit: str) -> bool:
        return commit == self.head or commit.encode() in self._run("rev-list", "--first-parent", self.head, "--")

    def commits(self, after: str | None = None, renames: bool = True) -> list[Commit]:
        """Oldest first."""
        finding = "--no-renames" if not renames else "--find-renames" if self._is_folder else "--follow"
        span = f"{after}..{self.head}" if after else self.head
        output = self._run(*_LOG, finding, "--format=%H %at %ct", span, "--", self._pathspec)
        commits: list[Commit] = []
        fields = iter(output.split(b"\0"))
        for field in fields:
            words = field.split()
            if words and words[0].startswith(b":"):
                old = self._absolute(next(fields)) if words[4][:1] in b"RC" else None
                path = self._absolute(next(fields))
                blob = words[3].decode() if words[1].startswith(_FILE_MODE) else None
                change = Change(path, blob, old if words[4].startswith(b"R") else None)
                commits[-1].changes.append(change if self._is_folder else Change(self.path, blob))
            elif words:
                commits.append(Commit(words[0].decode(), int(words[1]), int(words[2]), []))
        return commits[::-1]

    def files(self) -> Iterator[Change]:
        for entry in self._run("ls-tree", "-r", "-z", self.head, "--", self._pathspec).split(b"\0"):
            if entry.startswith(_FILE_MODE):
                about, name = entry.split(b"\t", 1)
                yield Change(self._absolute(name), about.split()[2].decode())

    def blob(self, name: str) -> bytes:
        check_size(int(self._run("cat-file", "-s", name)))
        return self._run("cat-file", "blob", name)

    def date_of(self, path: Path, data: bytes) -> datetime | None:
        """When this content was committed; None if the file has changed since."""
        blob, authored = self._latest.get(path, (None, 0))
        for content in (data, data.replace(b"\r\n", b"\n")) if blob else ():
            stored = b"blob %d\0%b" % (len(content), content)
            if hashlib.new("sha1" if len(blob or "") == 40 else "sha256", stored).hexdigest() == blob:
                return datetime.fromtimestamp(authored, UTC)
        return None

    @cached_property
    def _latest(self) -> dict[Path, tuple[str | None, int]]:
        commits = self.commits(renames=False)
        return {change.path: (change.blob, commit.authored) for commit in commits for change in commit.changes}

    def _absolute(self, name: bytes) -> Path:
        return self.top / os.fsdecode(name)

    def _run(self, *arguments: str) -> bytes:
        environment = {name: value for name, value in os.environ.items() if name not in _REDIRECTING_VARIABLES}
        environment["GIT_ALLOW_PROTOCOL"] = ""  # a partial clone would otherwise fetch what it lacks
        try:
            done = subprocess.run(
                [*_GIT, "-C", self.top, *arguments], capture_output=True, stdin=subprocess.DEVNULL, env=environment
            )
        except OSError as error:
            raise InputError(f"Cannot run git ({error.strerror}). Install it, or leave out --git-history.") from None
        if done.returncode:
            cause = done.stderr.decode(errors="replace").strip().partition("\n")[0]
            raise InputError(f"Git cannot read it ({cause}). Give a path in a full clone, or leave out --git-history.")
        return done.stdout
