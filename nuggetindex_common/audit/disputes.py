"""The disputes that are open at a time."""

from collections import defaultdict
from collections.abc import Iterable

from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.model.nugget import Status
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.time import TimeLike, now, parse_time, to_seconds
from nuggetindex_common.retrieval.context import Lines
from nuggetindex_common.retrieval.request import visible_scopes
from nuggetindex_common.retrieval.result import Hit
from nuggetindex_common.storage.sparse.fields import UNDER_REVIEW

_CONTESTED = Status.CONTESTED.value


def disputes(projection: Projection, as_of: TimeLike | None, scopes: Iterable[str]) -> list[Hit]:
    """One hit for each dispute, the newest first."""
    today, visible = now(), visible_scopes(scopes)
    moment = today if as_of is None else to_seconds(parse_time(as_of, "time `as_of`"))
    contests: dict[tuple[int, str], list[Record]] = defaultdict(list)
    for record in projection.current().tagged(UNDER_REVIEW):
        if record.scope in visible and _is_contested(record, moment):
            contests[record.key, record.contest].append(record)

    groups = [sorted(sides, key=lambda side: (side.start, side.id)) for sides in contests.values() if len(sides) > 1]
    hits, lines = [], Lines(today)
    for sides in sorted(groups, key=lambda sides: (-sides[-1].start, sides[0].id)):
        cited = {citation.document for side in sides for citation in side.citations if citation.has_metadata}
        metadata = {document: projection.ledger.metadata(document) for document in cited}
        hits.append(Hit(sides, 1.0, _CONTESTED, lines.dispute(sides, known=True), True, today, metadata))
    return hits


def _is_contested(record: Record, moment: int) -> bool:
    return any(start <= moment < end and status == _CONTESTED and known for start, end, status, known in record.phases)
