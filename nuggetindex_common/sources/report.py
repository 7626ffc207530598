"""What became of each file."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from nuggetindex_common.model.report import AddReport

Outcome = Literal["read", "unchanged", "retracted", "skipped", "failed"]


@dataclass
class FileResult:
    """One file, or with git history one revision of it."""

    path: str
    outcome: Outcome
    date: datetime | None = None
    """For a file of records, the latest."""

    date_from: str | None = None
    """One of "option", "metadata", "text", "name", "git", "records" and "time of change"."""

    messages: list[str] = field(default_factory=list)
    """Why it failed or was skipped, or what was doubtful in reading it."""


@dataclass
class FilesReport:
    files: list[FileResult] = field(default_factory=list)
    changes: AddReport = field(default_factory=AddReport)
    """What the files did to the index."""

    @property
    def failed(self) -> list[FileResult]:
        return [file for file in self.files if file.outcome == "failed"]

    def __str__(self) -> str:
        counts = Counter(file.outcome for file in self.files)
        files = ", ".join(f"{count:,} {outcome}" for outcome, count in counts.items()) or "none new"
        made = self.changes
        return (
            f"Files: {files}. Nuggets: {made.added:,} added, {made.merged:,} merged, "
            f"{made.superseded:,} superseded, {made.contested:,} contested."
        )
