"""Which nuggets a decision about one nugget is also about."""

from collections.abc import Iterable

from nuggetindex_common.model.claim import Stance
from nuggetindex_common.model.decision import DECIDED
from nuggetindex_common.model.nugget import Basis, Status
from nuggetindex_common.model.record import Record


def rivals_of(record: Record, others: Iterable[Record]) -> list[Record]:
    """Those that it disputes, beat or lost to. Failing any, the one that ended it."""
    opposed = sorted((other for other in others if _opposes(record, other)), key=lambda other: (other.start, other.id))
    clashing = [other for other in opposed if _clash(record, other)]
    has_been_challenged = any(status != Status.ACTIVE for _, _, status, _ in record.phases)
    if record.end_basis == Basis.SUCCESSOR and not has_been_challenged:
        return clashing + [other for other in opposed if other not in clashing and _follows(other, record)]
    return clashing


def predecessors_of(record: Record, others: Iterable[Record]) -> list[Record]:
    return [other for other in others if _opposes(record, other) and _follows(record, other)]


def successors_of(record: Record, others: Iterable[Record]) -> list[Record]:
    return [other for other in others if _opposes(record, other) and _follows(other, record)]


def is_ruled_out(record: Record) -> bool:
    """By a person, with no new evidence for it since."""
    return record.status == Status.DEPRECATED and record.reason.startswith(DECIDED) and not record.review


def _opposes(record: Record, other: Record) -> bool:
    is_asserted = Stance.MENTIONS not in (record.stance, other.stance)
    return bool(record.contest) and other.contest == record.contest and is_asserted and other.side != record.side


def _clash(record: Record, other: Record) -> bool:
    were_kept = record.reason.startswith(DECIDED) and other.reason.startswith(DECIDED)
    return any(
        start < until and since < end and known and is_known and (were_kept or not status == theirs == Status.ACTIVE)
        for start, end, status, known in record.phases
        for since, until, theirs, is_known in other.phases
    )


def _follows(later: Record, earlier: Record) -> bool:
    was_ended = earlier.end_basis in (Basis.SUCCESSOR, Basis.REVISION)
    return was_ended and earlier.start <= later.start <= earlier.end < later.end
