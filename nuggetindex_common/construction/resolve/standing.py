"""A claim while its key is being resolved: its bounds can still move, and its statuses are being noted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from nuggetindex_common.model.claim import UNDATED, Anchor, Aspect, Claim, Stance
from nuggetindex_common.model.decision import Role
from nuggetindex_common.model.nugget import Basis, Rank, Status
from nuggetindex_common.model.time import DAY, EARLIEST, LATEST

_LONGEST_MONTH = 31 * DAY
_UNDECIDED: Mapping[str, Role] = {}


@dataclass(slots=True)
class Mark:
    """A period in which a claim is not simply active."""

    start: int
    end: int
    status: Status
    reason: str


class Standing:
    """It may hold over [start, end), and surely does over [start_by, end_from). Only the sure parts can clash."""

    __slots__ = (
        *("claim", "end", "end_basis", "end_from", "marks", "rank", "reason", "review", "side", "start"),
        *("start_basis", "start_by", "successor", "unsure_from", "value", "vouched", "witness", "roles", "is_rejected"),
    )

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.value = self.side = claim.assertion.value  # the same value; a value that does not contradict it
        self.witness = claim.source.publisher
        self.marks: list[list[Mark]] = []
        self.rank = Rank.NORMAL
        self.reason = ""
        self.review = ""
        self.roles = _UNDECIDED  # its part in each decision about it
        self.is_rejected = False
        self.successor: Standing | None = None
        self.start_basis: Basis | None = None
        self.end_basis: Basis | None = None
        self.end_from = self.end = LATEST
        self._set_start()
        self._set_end()
        self.vouched = self._last_vouched()

    @property
    def said(self) -> int:
        return self.claim.source.date

    @property
    def is_change(self) -> bool:
        return self.claim.assertion.stance == Stance.BEGINS or self.start_basis is Basis.STATED

    @property
    def is_in_force(self) -> bool:
        return self.start_by < self.end_from

    def afresh(self) -> "Standing":
        """A copy to which no rule has been applied."""
        copy = Standing(self.claim)
        copy.value, copy.side, copy.witness = self.value, self.side, self.witness
        return copy

    def end_at(self, successor: "Standing", reason: str) -> None:
        """A change "in 2014" leaves the old value possible all that year. A month or a day is taken at its word."""
        moment = max(successor.start, min(self.start_by + 1, successor.start_by))
        if moment >= self.end_from:
            return
        is_vague = successor.start_by - successor.start > _LONGEST_MONTH
        self.end_from, self.end = moment, min(self.end, successor.start_by + 1 if is_vague else moment)
        self.end_basis, self.successor, self.reason = Basis.SUCCESSOR, successor, reason

    def _set_start(self) -> None:
        assertion, since = self.claim.assertion, self.claim.since
        self.start = self.start_by = since
        self.unsure_from = LATEST  # from when it may have held before `start`
        if assertion.aspect == Aspect.FIXED and not self.claim.revised_in:
            self.start = self.start_by = EARLIEST
        elif assertion.start != EARLIEST and assertion.aspect != Aspect.FIXED:
            self.start, self.start_by, self.start_basis = assertion.start, assertion.start_by, Basis.STATED
            if assertion.stance == Stance.ENDS:
                self.unsure_from = assertion.focus_start  # leaving implies having been there
        elif self.claim.revised_in and since < assertion.end_from:
            self.start_basis = Basis.REVISION
        elif since != UNDATED or assertion.end_from != LATEST:
            own = assertion.focus_start if assertion.anchor == Anchor.OWN_DATE else EARLIEST
            known = (since if since != UNDATED else LATEST, assertion.end_from - 1, LATEST if own == EARLIEST else own)
            self.start = self.start_by = min(known)
            self.start_basis = Basis.INFERRED
            self.unsure_from = EARLIEST

    def _set_end(self) -> None:
        assertion, until = self.claim.assertion, self.claim.until
        self.end_from, self.end = min(assertion.end_from, until), min(assertion.end, until)
        if self.end != LATEST:
            self.end_basis = Basis.REVISION if until < assertion.end else Basis.STATED
        if until != LATEST:
            self.reason = f"{self.claim.source.source_id} no longer says so."

    def _last_vouched(self) -> int:
        """The latest time at which its source says that it holds."""
        assertion = self.claim.assertion
        if assertion.aspect == Aspect.EVENT:
            return self.start_by
        if assertion.end_from != LATEST:
            return assertion.end_from - 1 if self.said == UNDATED else min(assertion.end_from - 1, self.said)
        if self.said == UNDATED:
            return self.start_by if self.start_basis is Basis.STATED else LATEST
        return max(self.said, self.start_by)


def touching(standings: Iterable[Standing]) -> list[list[Standing]]:
    """Group into chains with no gap in time, each in the order of its starts."""
    chains: list[list[Standing]] = []
    reach = EARLIEST
    for standing in sorted(standings, key=lambda standing: standing.start):
        if not chains or standing.start > reach:
            chains.append([])
        chains[-1].append(standing)
        reach = max(reach, standing.end)
    return chains


def overlapping(standings: Iterable[Standing]) -> list[list[Standing]]:
    """Group into chains whose sure parts overlap: only within one can claims clash."""
    chains: list[list[Standing]] = []
    reach = EARLIEST
    for standing in sorted(standings, key=lambda standing: standing.start_by):
        if not chains or standing.start_by >= reach:
            chains.append([])
        chains[-1].append(standing)
        reach = max(reach, standing.end_from)
    return chains
