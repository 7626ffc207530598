"""What comes out of an index: nuggets, with their validity and their evidence."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from pydantic import BaseModel, ConfigDict, Field


class Kind(StrEnum):
    SEMANTIC_FACT = "semantic_fact"
    EPISODIC_EVENT = "episodic_event"
    INSTRUCTION = "instruction"
    USER_PREFERENCE = "user_preference"


class Status(StrEnum):
    ACTIVE = "active"
    DEPRECATED = "deprecated"
    CONTESTED = "contested"


class Rank(StrEnum):
    PREFERRED = "preferred"
    NORMAL = "normal"
    DEPRECATED = "deprecated"


class Basis(StrEnum):
    """How a bound of a validity interval is known."""

    STATED = "stated"
    REVISION = "revision"
    SUCCESSOR = "successor"
    INFERRED = "inferred"


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True)


class Validity(_Frozen):
    """The half-open interval [start, end). None is an open bound."""

    start: datetime | None
    end: datetime | None
    start_basis: Basis | None
    end_basis: Basis | None


class Evidence(_Frozen):
    """One source's words: `quote` is `text[start:end]` of the document with this id, date and part."""

    source_id: str
    publisher: str
    date: datetime | None
    start: int
    end: int
    quote: str
    part: str | None = None
    title: str | None = None
    uri: str | None = None
    origin: str = "text"
    metadata: dict[str, Any] = Field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((self.source_id, self.date, self.part, self.start, self.end))


class Nugget(_Frozen):
    """What the claims on one key add up to. `status` is today's; a search hit has the status at the time asked."""

    id: str
    kind: Kind
    text: str
    subject: str
    predicate: str
    object: str
    scope: str
    validity: Validity
    status: Status
    rank: Rank
    confidence: float
    reason: str
    parent_id: str | None
    evidence: tuple[Evidence, ...]
