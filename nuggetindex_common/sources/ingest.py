"""Keep an index in step with files and folders."""

import os
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from nuggetindex_common.model.errors import InputError, not_an_index
from nuggetindex_common.model.time import TimeLike, now, to_datetime
from nuggetindex_common.sources.files import Options, PathLike, find_roots, git_dates, read_file
from nuggetindex_common.sources.folders import Root, explain, read_bytes
from nuggetindex_common.sources.history import History
from nuggetindex_common.sources.memory import Seen
from nuggetindex_common.sources.report import FileResult, FilesReport
from nuggetindex_common.sources.updates import Updater

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex

_CLOCK_TICK = 2  # seconds: a file this fresh could change again and keep its modification time


def add_files(
    index: "NuggetIndex",
    *paths: PathLike,
    sync: bool = False,
    git_history: bool = False,
    date: TimeLike | None = None,
    day_first: bool | None = None,
    encoding: str | None = None,
    scope: str | None = None,
    publisher: str | None = None,
    name: str | None = None,
    exclude: Iterable[str] = (),
    progress: Callable[[int, int, FileResult], None] | None = None,
) -> FilesReport:
    """Add what is new or changed in some files and folders. A bad file is reported and does not stop the others.

    `sync` retracts what has left a folder. `git_history` reads each commit instead of the files on disk.
    `date`, `scope` and `publisher` override what the files say; `day_first` and `encoding` settle what they leave
    open. `name` stands for the path in ids, so that it can move. `exclude` holds glob patterns. `progress` is called
    with the number of files done, their total, and the last one's result.
    """
    if not hasattr(index, "_stores"):  # a dry run passes a stand-in
        raise not_an_index(index)
    options = Options.checked(date, day_first, encoding, scope, publisher)
    if git_history and options.date:
        raise InputError("Git history dates each revision by its commit. Leave out --date or --git-history.")
    report = FilesReport()
    updater = Updater(index, report)
    roots = find_roots(paths, name, exclude, options.scope, index._stores.folder.resolve())
    jobs: list[History | _Folder] = []
    for root in roots:
        try:
            jobs.append(History(root, options, updater) if git_history else _Folder(root, options, updater))
        except InputError as error:
            report.files.append(FileResult(str(root.path), "failed", messages=[str(error)]))
    total = len(report.files) + sum(map(len, jobs))

    def done(result: FileResult) -> None:
        report.files.append(result)
        if progress:
            progress(len(report.files), total, result)

    for job in jobs:
        job.add(done)
    # Retractions come last, since a record may only have moved to another file.
    for job in jobs:
        if isinstance(job, _Folder):
            job.retract(sync)
    updater.flush()
    return report


class _Folder:
    """The files under one path as they are on disk."""

    def __init__(self, root: Root, options: Options, updater: Updater) -> None:
        self.root, self.options, self.updater, self.memory = root, options, updater, updater.memory
        self.found = list(root.walk())
        self._git_date = git_dates(root.path)
        self._left: dict[str, list[str]] = {}  # by file: the sources it no longer holds

    def __len__(self) -> int:
        return len(self.found)

    def add(self, done: Callable[[FileResult], None]) -> None:
        for found in self.found:
            try:
                result = found if isinstance(found, FileResult) else self._read(found)
            except (InputError, OSError) as error:
                result = FileResult(str(found), "failed", messages=[explain(error)])
            if self.updater.is_full:
                self.updater.flush()
            done(result)

    def retract(self, sync: bool) -> None:
        failed = {file.path for file in self.updater.report.failed}
        for key, names in self._left.items():
            # A record with an id of its own may go on elsewhere, as in a feed, unless the folder is the whole truth.
            if (seen := self.memory.get(key)) and str(self._path(key)) not in failed:
                self.updater.retract(key, seen, [name for name in names if sync or name.startswith(seen.id)], None)
        if not sync or not self.root.path.is_dir():
            return
        there = {self.root.key(found) for found in self.found if isinstance(found, Path)}
        for key in self.memory.keys_under(self.root.key(self.root.path)):
            if key not in there and (seen := self.memory.get(key)) and seen.live and _is_gone(self._path(key)):
                self.updater.retract(key, seen, seen.live, None)
                result = FileResult(str(self._path(key)), "retracted", to_datetime(now()), "time of change")
                self.updater.report.files.append(result)

    def _path(self, key: str) -> Path:
        return self.root.path / key.removeprefix(self.root.key(self.root.path)).lstrip("/")

    def _read(self, path: Path) -> FileResult:
        key, about = self.root.key(path), path.stat()
        seen = self.memory.get(key) or Seen(key)
        if seen.moved:
            seen = Seen(f"{key}@{now()}")
        fingerprint = (
            f"{about.st_size} {about.st_mtime_ns} {about.st_ctime_ns} {[*map(str, vars(self.options).values())]}"
        )
        if seen.fingerprint == fingerprint and all(map(self.updater.holds, seen.live)):
            self.updater.present.update(seen.live)
            return FileResult(str(path), "unchanged")
        result = FileResult(str(path), "read")
        revisions = read_file(path, read_bytes(path), seen.id, self.options, result, self._git_date)
        if not revisions:
            result.messages.append("It has no text.")
            if not seen.sources:
                return FileResult(str(path), "skipped", messages=result.messages)
        revisions = self.updater.publishers.named(revisions, seen.id, self.root, path)
        lost_some = not {revision.documents[0].id for revision in revisions}.issuperset(seen.live)
        seen.fingerprint = None if lost_some or time.time() - about.st_mtime < _CLOCK_TICK else fingerprint
        self._left[key] = self.updater.update(key, seen, revisions, result, None)
        return result


def _is_gone(path: Path) -> bool:
    """A file behind a folder that cannot be opened has not left."""
    try:
        os.lstat(path)
    except OSError as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False
