"""What began, ended, changed or came into dispute between two times."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from nuggetindex_common.indexing.listing import as_nuggets
from nuggetindex_common.indexing.projection import projection_of
from nuggetindex_common.language.words import words
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.nugget import Basis, Nugget, Status
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.time import LATEST, TimeLike, now, parse_time, to_datetime, to_seconds
from nuggetindex_common.retrieval.request import visible_scopes

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex

_EDIT_SIMILARITY = 0.5  # the Jaccard similarity of words at which a new sentence is an edit of a dropped one
_MOST_COMPARISONS = 1_000_000  # a revision that needs more is a rewrite


class ChangeKind(StrEnum):
    BEGAN = "began"
    ENDED = "ended"
    CHANGED = "changed"
    DISPUTED = "disputed"
    SETTLED = "settled"


@dataclass(frozen=True)
class Change:
    kind: ChangeKind
    at: datetime
    nugget: Nugget
    others: tuple[Nugget, ...]
    """What a changed fact replaced, or the other sides of a dispute."""


class _Event(NamedTuple):
    at: int
    kind: ChangeKind
    records: list[Record]


def diff(
    index: "NuggetIndex", start: TimeLike, end: TimeLike | None = None, *, scopes: Iterable[str] = ()
) -> list[Change]:
    """What happened after `start` and up to `end`, by default now, oldest first."""
    since = to_seconds(parse_time(start, "start"))
    until = now() if end is None else to_seconds(parse_time(end, "end"))
    if until < since:
        raise InputError(f"The period ends ({end or 'now'}) before it starts ({start}). Give the earlier date first.")
    projection, visible = projection_of(index), visible_scopes(scopes)
    snapshot = projection.current()
    # Whole keys, because one end of a change can lie outside the period.
    keys = {record.key for record in snapshot.all() if record.scope in visible and _stirs(record, since, until)}
    records = sorted((record for record in snapshot.of_keys(keys) if record.scope in visible), key=_fixed_order)
    events = [event for event in (*_successions(records), *_disputes(records)) if since < event.at <= until]
    changes = []
    for at, kind, involved in sorted(events, key=lambda event: (event.at, _fixed_order(event.records[0]))):
        nugget, *others = as_nuggets(projection, involved)
        if moment := to_datetime(at):
            changes.append(Change(kind, moment, nugget, tuple(others)))
    return changes


def _stirs(record: Record, since: int, until: int) -> bool:
    return any(since < edge <= until for phase in record.phases for edge in phase[:2])


def _fixed_order(record: Record) -> tuple[str, int, str]:
    cited = record.citations[0]
    return cited.source_id, cited.start, record.id


def _stretches(record: Record, *statuses: Status) -> list[tuple[int, int]]:
    """The unbroken periods in which it has one of the statuses, without the time before its start."""
    stretches: list[tuple[int, int]] = []
    for start, end, status, _ in record.phases:
        if status in statuses and end > record.start:
            stretches.append((stretches.pop()[0] if stretches and stretches[-1][1] == start else start, end))
    return stretches


def _successions(records: Sequence[Record]) -> Iterator[_Event]:
    began: dict[tuple[str, int], Record] = {}
    ended: dict[tuple[str, int], Record] = {}
    for record in records:
        for start, end in _stretches(record, Status.ACTIVE, Status.CONTESTED):
            began[record.id, start] = record
            if end != LATEST:
                ended[record.id, end] = record

    replaced = _replacements(began, ended)
    for (nugget_id, at), record in began.items():
        if old := replaced.get((nugget_id, at)):
            # A sentence that has only moved under another title or heading has not changed.
            if former := [ended[ending] for ending in old if not _is_restated(ended[ending], record)]:
                yield _Event(at, ChangeKind.CHANGED, [record, *former])
        elif not _is_contested(record, at):
            yield _Event(at, ChangeKind.BEGAN, [record])
    taken = {ending for endings in replaced.values() for ending in endings}
    yield from (_Event(ending[1], ChangeKind.ENDED, [ended[ending]]) for ending in ended if ending not in taken)


def _is_restated(old: Record, new: Record) -> bool:
    return (old.text, old.value) == (new.text, new.value)


Edge = tuple[str, int]
"""A nugget's id, and a time at which it begins or ends."""


def _replacements(began: dict[Edge, Record], ended: dict[Edge, Record]) -> dict[Edge, list[Edge]]:
    """For each beginning, the endings that it accounts for."""
    heirs = {record.parent_id: edge for edge, record in began.items() if record.parent_id}
    by_contest = {(record.key, record.contest, edge[1]): edge for edge, record in began.items() if record.contest}
    replaced: dict[Edge, list[Edge]] = defaultdict(list)
    dropped: dict[tuple[str, str, int], list[Edge]] = defaultdict(list)
    for edge, record in ended.items():
        heir = heirs.get(record.id) if edge[1] == record.end else None
        # A value that wins a dispute was there before, so it replaces nothing.
        if heir and _is_contested(began[heir], heir[1]) and heir[1] < edge[1]:
            heir = None
        if heir := by_contest.get((record.key, record.contest, edge[1])) or heir:
            replaced[heir].append(edge)
        elif record.end_basis == Basis.REVISION:
            dropped[_revision(record, edge)].append(edge)

    written: dict[tuple[str, str, int], list[Edge]] = defaultdict(list)
    for edge, record in began.items():
        if edge not in replaced and record.start_basis == Basis.REVISION:
            written[_revision(record, edge)].append(edge)
    for revision, old in dropped.items():
        for new_edge, old_edge in _edits({e: began[e] for e in written[revision]}, {e: ended[e] for e in old}):
            replaced[new_edge].append(old_edge)
    return replaced


def _revision(record: Record, edge: Edge) -> tuple[str, str, int]:
    return record.scope, record.citations[0].source_id, edge[1]


def _edits(new: dict[Edge, Record], old: dict[Edge, Record]) -> Iterator[tuple[Edge, Edge]]:
    """Pair the sentences that one revision added and dropped, the most alike first."""
    if len(new) * len(old) > _MOST_COMPARISONS:
        return
    said = {edge: set(words(record.text)) for edge, record in (new | old).items()}
    pairs = ((len(said[a] & said[b]) / (len(said[a] | said[b]) or 1), a, b) for a in new for b in old)
    paired: set[Edge] = set()
    for _, added, dropped in sorted((pair for pair in pairs if pair[0] >= _EDIT_SIMILARITY), reverse=True):
        if added not in paired and dropped not in paired:
            paired |= {added, dropped}
            yield added, dropped


def _disputes(records: Sequence[Record]) -> Iterator[_Event]:
    contests: dict[tuple[int, str], list[Record]] = defaultdict(list)
    for record in records:
        if _stretches(record, Status.CONTESTED):
            contests[record.key, record.contest].append(record)
    for sides in contests.values():
        sides.sort(key=lambda side: (-side.start, side.id))  # the newcomer first
        for at in {start for side in sides for start, _ in _stretches(side, Status.CONTESTED)}:
            if len(present := [side for side in sides if _is_contested(side, at)]) > 1:
                yield _Event(at, ChangeKind.DISPUTED, present)
        for side in sides:
            won = {start for start, _ in _stretches(side, Status.ACTIVE)}
            for at in won.intersection(end for _, end in _stretches(side, Status.CONTESTED)):
                rivals = [other for other in sides if other is not side and _is_contested(other, at - 1)]
                yield _Event(at, ChangeKind.SETTLED, [side, *rivals])


def _is_contested(record: Record, moment: int) -> bool:
    return any(start <= moment < end for start, end in _stretches(record, Status.CONTESTED))
