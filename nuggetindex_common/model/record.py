"""A resolved nugget in the form that search works on: a flat tuple, far cheaper to make than a `Nugget`."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from nuggetindex_common.model.claim import Stance
from nuggetindex_common.model.nugget import Basis, Evidence, Kind, Nugget, Rank, Status, Validity
from nuggetindex_common.model.time import to_datetime

Phase = tuple[int, int, str, bool]
"""From, until, the status then, and whether it is known to hold. Outside its phases a nugget does not hold."""

# Why a nugget is up for review.
DISPUTE = "dispute"
CHALLENGE = "challenge"  # a lone claim against a consensus
OVERTURN = "overturn"  # one source's stated change ended a consensus
AGAINST_DECISION = "against_decision"  # new evidence against what a person decided
UNCONFIRMED = "unconfirmed"  # only a web search says so


class Citation(NamedTuple):
    document: int
    source_id: str
    publisher: str
    date: int
    start: int
    end: int
    quote: str | None  # None when it is the nugget's text
    part: str
    title: str | None
    uri: str | None
    origin: str
    has_metadata: bool


class Record(NamedTuple):
    id: str
    key: int
    text: str
    topic: str
    section: str
    scope: str
    phases: Sequence[Phase]
    aspect: int
    anchor: int
    focus_start: int
    focus_end: int
    when: str
    withdrawn: int  # when the last of its sources stopped saying it

    contest: str  # shared by the nuggets of a key that can be each other's rivals
    value: str
    stance: int
    kind: str
    subject: str
    predicate: str
    object: str
    start: int
    end: int
    start_basis: str | None
    end_basis: str | None
    status: str  # the last it has
    rank: str
    confidence: float
    reason: str
    parent_id: str | None
    review: str  # why a person should look at it, if so
    evidence: Sequence[Sequence[Any]]  # of Citation; plain lists once it has been stored
    is_named: bool = False  # its text names its subject, and so needs no heading to say what it is about

    @property
    def citations(self) -> list[Citation]:
        return [Citation._make(citation) for citation in self.evidence]

    @property
    def opens_document(self) -> bool:
        start: int = self.evidence[0][4]
        return start < 3

    @property
    def side(self) -> tuple[str, bool]:
        """Its value, and whether it denies that. Nuggets on one side are never rivals."""
        return self.value, self.stance in (Stance.DENIES, Stance.ENDS)

    def status_at(self, moment: int) -> str:
        """A nugget whose successor is only announced is not yet deprecated."""
        return next((status for _, end, status, known in self.phases if known and moment < end), self.status)

    def to_nugget(self, today: int, metadata: Mapping[int, dict[str, Any]]) -> Nugget:
        status = Status(self.status_at(today))
        return Nugget(
            id=self.id,
            kind=Kind(self.kind),
            text=self.text,
            subject=self.subject,
            predicate=self.predicate,
            object=self.object or self.text,
            scope=self.scope,
            validity=Validity(
                start=to_datetime(self.start),
                end=to_datetime(max(self.start, self.end)),  # empty, if it was withdrawn before it began
                start_basis=Basis(self.start_basis) if self.start_basis else None,
                end_basis=Basis(self.end_basis) if self.end_basis else None,
            ),
            status=status,
            rank=Rank.DEPRECATED if status is Status.DEPRECATED else Rank(self.rank),
            confidence=self.confidence,
            reason=self.reason,
            parent_id=self.parent_id,
            evidence=tuple(
                Evidence(
                    source_id=cited.source_id,
                    publisher=cited.publisher,
                    date=to_datetime(cited.date),
                    start=cited.start,
                    end=cited.end,
                    quote=self.text if cited.quote is None else cited.quote,
                    part=cited.part or None,
                    title=cited.title,
                    uri=cited.uri,
                    origin=cited.origin,
                    metadata=metadata.get(cited.document, {}),
                )
                for cited in self.citations
            ),
        )


def key_of(nugget_id: str) -> int | None:
    """A nugget's id begins with the number of its key, so that the ledger needs no table of ids."""
    try:
        key = int(nugget_id[:16], 16)
    except ValueError:
        return None
    return key if 0 <= key < 2**63 else None
