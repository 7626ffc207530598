"""What a search returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from nuggetindex_common.model.nugget import Nugget, Status
from nuggetindex_common.model.record import Record


class Hit:
    """One line of the context: a fact, or a dispute with all its sides."""

    score: float
    status: Status
    """At the time asked."""
    text: str
    """Its line in the context."""
    known: bool
    """False if it is not known to hold at the time asked."""

    def __init__(
        self,
        sides: Sequence[Record],
        score: float,
        status: str,
        text: str,
        known: bool,
        today: int,
        metadata: Mapping[int, dict[str, Any]],
    ) -> None:
        self.score, self.status, self.text, self.known = score, Status(status), text, known
        # Most callers only want the context, so nuggets are built on first use.
        self._sides, self._today, self._metadata = sides, today, metadata

    @cached_property
    def nugget(self) -> Nugget:
        return self._sides[0].to_nugget(self._today, self._metadata)

    @cached_property
    def rivals(self) -> tuple[Nugget, ...]:
        """The other sides of its dispute."""
        return tuple(side.to_nugget(self._today, self._metadata) for side in self._sides[1:])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Hit) and (self.text, self.status, self._sides) == (
            other.text,
            other.status,
            other._sides,
        )

    def __hash__(self) -> int:
        return hash(self.text)

    def __repr__(self) -> str:
        return f"Hit(score={self.score:.3f}, status={self.status.value!r}, text={self.text!r})"


@dataclass(frozen=True)
class SearchTime:
    """The period [start, end) that a search used, and its `source`: "as_of", "question", "past" or "now"."""

    start: datetime | None
    end: datetime | None
    source: str


@dataclass(frozen=True)
class SearchResult:
    hits: list[Hit]
    context: str
    """The block to put in a prompt."""
    time: SearchTime
    sources: tuple[str, ...] = ()
    """The ids that the context cites: `[1]` is the first."""
    warnings: tuple[str, ...] = ()
    """What did not work, if the search had to do without something."""
