"""Add each committed revision of some files at its author date."""

import json
from collections.abc import Callable
from pathlib import Path

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.time import now, to_datetime
from nuggetindex_common.sources.files import Options, read_file
from nuggetindex_common.sources.folders import Root
from nuggetindex_common.sources.git import Change, Commit, Repository
from nuggetindex_common.sources.memory import Seen
from nuggetindex_common.sources.report import FileResult
from nuggetindex_common.sources.updates import Updater


class History:
    """The commits under one path that an index has not read yet."""

    def __init__(self, root: Root, options: Options, updater: Updater) -> None:
        self.root, self.options, self.updater, self.memory = root, options, updater, updater.memory
        self.repository = Repository(root.path)
        self._note = f"git:{root.key(root.path)}"
        self._tried: dict[Path, tuple[FileResult, Commit]] = {}  # the last revision of each file
        self._left: list[tuple[str, list[str], int]] = []  # what each file of this commit no longer holds
        noted = json.loads(updater.index._ledger.get_note(self._note) or "{}")
        self._last: str | None = noted.get("commit")
        self._retries = [
            Commit(id, authored, committed, [Change(root.path / name, blob)])
            for id, authored, committed, name, blob in noted.get("failed", [])
        ]
        self._is_rewritten = bool(self._last) and not self.repository.leads_to_head(self._last or "")
        if self._is_rewritten:
            self._retries, self.commits = [], [self._present_state()]
        else:
            self.commits = self.repository.commits(self._last)
        self._order: dict[str | None, int] = {commit.id: n for n, commit in enumerate(self.commits)}

    def __len__(self) -> int:
        return sum(self.root.wants(change.path) for c in self._retries + self.commits for change in c.changes)

    def add(self, done: Callable[[FileResult], None]) -> None:
        for commit in self._retries:
            self._apply(commit, done)
        for commit in self.commits:
            self._apply(commit, done)
            if self.updater.is_full:
                self._save(commit.id)
        self._save(self.repository.head)

    def _present_state(self) -> Commit:
        """After a rebase or a change of branch, what was recorded stays, and the difference is a change made now."""
        changes = list(self.repository.files())
        prefix = self.root.key(self.root.path)
        there = {self.root.key(change.path) for change in changes}
        gone = (key for key in self.memory.keys_under(prefix) if key not in there)
        changes += [Change(self.root.path / key[len(prefix) :].lstrip("/"), None) for key in gone]
        return Commit(self.repository.head, now(), now(), changes)

    def _apply(self, commit: Commit, done: Callable[[FileResult], None]) -> None:
        self.updater.present.clear()
        self._left.clear()
        for change in commit.changes:
            if change.renamed_from:
                self._rename(change.renamed_from, change.path, commit)
            if self.root.wants(change.path):
                result = self._revise(change, commit)
                self._tried[change.path] = result, commit._replace(changes=[change])
                done(result)
        for key, names, at in self._left:
            self.updater.retract(key, self.memory.get(key) or Seen(key), names, at)

    def _has_read(self, seen: Seen, commit: Commit) -> bool:
        """A file may be ahead of this path's note: read under another path, or by a run that was killed."""
        return not self._is_rewritten and self._order.get(seen.commit, -1) >= self._order.get(
            commit.id, len(self._order)
        )

    def _rename(self, old: Path, new: Path, commit: Commit) -> None:
        self._tried.pop(old, None)
        key = self.root.key(old)
        seen = self.memory.get(key)
        if seen is None or seen.moved or self._has_read(seen, commit):
            return
        if not self.root.wants(new):
            self.updater.retract(key, seen, seen.live, _date(commit, seen))
            return
        target = self.root.key(new)
        if (replaced := self.memory.get(target)) and replaced.id != seen.id:
            self.updater.retract(target, replaced, replaced.live, None)
        self.memory.put(target, seen)
        self.memory.put(key, Seen(seen.id, commit=commit.id, moved=True))

    def _revise(self, change: Change, commit: Commit) -> FileResult:
        key = self.root.key(change.path)
        seen = self.memory.get(key) or Seen(key)
        if self._has_read(seen, commit):
            return FileResult(str(change.path), "unchanged")
        if seen.moved and change.blob:
            seen = Seen(f"{key}@{commit.id[:8]}")
        at = _date(commit, seen)
        seen.committed, seen.commit = at, commit.id
        seen.fingerprint = None
        result = FileResult(str(change.path), "read")
        if change.blob is None:
            result.outcome = "retracted" if seen.live else "unchanged"
            left = seen.live
            self.memory.put(key, seen)
        else:
            try:
                revisions = read_file(
                    change.path, self.repository.blob(change.blob), seen.id, self.options, result, None
                )
            except InputError as error:
                return FileResult(result.path, "failed", messages=[f"In commit {commit.id[:8]}: {error}"])
            revisions = self.updater.publishers.named(revisions, seen.id, self.root, change.path)
            left = self.updater.update(key, seen, revisions, result, at)
        self._left.append((key, left, at))
        if result.date is None:
            result.date, result.date_from = to_datetime(at), "time of change" if self._is_rewritten else "git"
        return result

    def _save(self, reached: str) -> None:
        self.updater.flush()
        failed = [
            (*commit[:3], str(path.relative_to(self.root.path)), commit.changes[0].blob)
            for path, (result, commit) in self._tried.items()
            if result.outcome == "failed"
        ]
        if reached != self._last or failed or self._retries:
            self.updater.index._ledger.put_note(self._note, json.dumps({"commit": reached, "failed": failed}))


def _date(commit: Commit, seen: Seen) -> int:
    """Author dates can run backwards after a rebase, but a later commit must give the later revision."""
    if seen.committed is None or commit.authored >= seen.committed:
        return commit.authored
    return max(commit.committed, seen.committed + 1)
