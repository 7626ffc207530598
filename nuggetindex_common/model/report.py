"""What a write did."""

from dataclasses import dataclass, field

from nuggetindex_common.model.errors import NuggetIndexError


@dataclass
class AddReport:
    documents: int = 0
    """Documents stored."""

    added: int = 0
    """New nuggets."""

    merged: int = 0
    """Claims that agreed with another source's and joined its nugget."""

    superseded: int = 0
    """Nuggets that were ended or outvoted."""

    contested: int = 0
    """Nuggets that came into dispute."""

    skipped: list[tuple[str, str]] = field(default_factory=list)
    """The id of each document that changed nothing, and why."""

    failed: list[tuple[str, str]] = field(default_factory=list)
    """The id of each document that could not be added, and why."""

    def __str__(self) -> str:
        return (
            f"{self.documents} documents: {self.added} nuggets added, {self.merged} merged, "
            f"{self.superseded} superseded, {self.contested} contested; "
            f"{len(self.skipped)} documents skipped, {len(self.failed)} failed"
        )


class IngestError(NuggetIndexError):
    """Some documents could not be added. The others are kept, and `report` tells which is which."""

    def __init__(self, message: str, report: AddReport) -> None:
        super().__init__(message)
        self.report = report

    def __reduce__(self) -> tuple[type["IngestError"], tuple[str, AddReport]]:
        return type(self), (str(self), self.report)
