"""The cases that wait for a person."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from nuggetindex_common.indexing.retrievals import Counted
from nuggetindex_common.model.decision import Action, Decisions
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.model.nugget import Basis, Nugget, Status
from nuggetindex_common.model.record import AGAINST_DECISION, CHALLENGE, DISPUTE, OVERTURN, UNCONFIRMED, Record
from nuggetindex_common.model.time import now
from nuggetindex_common.review.rivals import is_ruled_out, predecessors_of, rivals_of, successors_of
from nuggetindex_common.storage.sparse import Snapshot
from nuggetindex_common.storage.sparse.fields import UNDER_REVIEW

CHANGE = "change"
OFTEN = 5
"""A fact is often retrieved once it has led this many results."""

_URGENCY = (AGAINST_DECISION, DISPUTE, OVERTURN, CHANGE, CHALLENGE, UNCONFIRMED)


class Case(BaseModel):
    """Something to look at: why, the nuggets on each side, and how often their key has been retrieved."""

    model_config = ConfigDict(frozen=True)

    kind: str
    sides: tuple[Nugget, ...]
    retrievals: int


class OpenCase(NamedTuple):
    kind: str
    sides: list[Record]
    retrievals: int

    @property
    def fingerprint(self) -> str:
        """It changes when evidence comes or goes, which opens an accepted case again."""
        quotes = {(cited.source_id, cited.quote or side.text) for side in self.sides for cited in side.citations}
        return f"{content_hash(self.sides[0].scope, *sorted(quotes)):x}"


def open_cases(snapshot: Snapshot, decisions: Decisions | None, retrieved: Mapping[Counted, int]) -> list[OpenCase]:
    """The most urgent kind first; within a kind, the most retrieved and then the newest."""
    keys = {record.key for record in snapshot.tagged(UNDER_REVIEW)}
    keys |= {key for (key, _), count in retrieved.items() if count >= OFTEN}
    by_key: dict[int, list[Record]] = defaultdict(list)
    for record in snapshot.of_keys(keys):
        by_key[record.key].append(record)

    made = decisions.by_id.values() if decisions else ()
    accepted = {decision.about for decision in made if decision.action is Action.ACCEPT}
    cases = [case for records in by_key.values() for case in cases_of(records, retrieved)]
    return sorted(
        (case for case in cases if case.fingerprint not in accepted),
        key=lambda case: (_URGENCY.index(case.kind), -case.retrievals, -case.sides[-1].start, case.sides[0].id),
    )


def cases_of(records: list[Record], retrieved: Mapping[Counted, int]) -> Iterator[OpenCase]:
    """The cases among the nuggets of one key."""
    times = {record.id: retrieved.get((record.key, content_hash(record.value)), 0) for record in records}
    flagged = [(record.review, record) for record in records if record.review in _URGENCY]
    flagged += [(CHANGE, record) for record in records if times[record.id] >= OFTEN and _has_changed(record, records)]
    shown: set[str] = set()
    for kind, record in sorted(flagged, key=lambda pair: (_URGENCY.index(pair[0]), -pair[1].start, pair[1].id)):
        if record.id in shown:
            continue
        others = successors_of(record, records) if kind == CHANGE else rivals_of(record, records)
        if kind in (OVERTURN, AGAINST_DECISION):
            others += [other for other in predecessors_of(record, records) if other not in others]
        sides = [record, *(other for other in others if not is_ruled_out(other))]
        sides.sort(key=lambda side: (side.start, side.id))
        shown.update(side.id for side in sides)
        yield OpenCase(kind, sides, max(times[side.id] for side in sides))


def _has_changed(record: Record, records: list[Record]) -> bool:
    """It was the last to hold its value, and no person has had a say in its end."""
    if record.end_basis not in (Basis.SUCCESSOR, Basis.REVISION) or record.status_at(now()) != Status.DEPRECATED:
        return False
    if any(
        other.value == record.value and other.stance == record.stance and other.end > record.end for other in records
    ):
        return False
    return not is_ruled_out(record) and all(other.rank != "preferred" for other in successors_of(record, records))
