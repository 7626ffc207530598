"""Nuggets by id or all at once, without a question."""

from collections.abc import Iterable

from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.model.nugget import Nugget
from nuggetindex_common.model.record import Record, key_of
from nuggetindex_common.model.time import now


def all_nuggets(projection: Projection) -> list[Nugget]:
    return as_nuggets(
        projection, sorted(projection.current().all(), key=lambda record: (record.key, record.start, record.id))
    )


def one_nugget(projection: Projection, nugget_id: str) -> Nugget | None:
    record = one_record(projection, nugget_id)
    return as_nuggets(projection, [record])[0] if record else None


def one_record(projection: Projection, nugget_id: str) -> Record | None:
    key = key_of(str(nugget_id))
    records = projection.current().of_keys([] if key is None else [key])
    return next((record for record in records if record.id == nugget_id), None)


def as_nuggets(projection: Projection, records: Iterable[Record]) -> list[Nugget]:
    today, metadata_of = now(), projection.ledger.metadata
    return [
        record.to_nugget(today, {cited[0]: metadata_of(cited[0]) for cited in record.evidence if cited[-1]})
        for record in records
    ]
