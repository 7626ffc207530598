"""The paper's ablations, each a change to what the index holds. The code that searches it stays as it is."""

from nuggetindex_common.model.claim import Assertion, Entry
from nuggetindex_common.model.hashing import content_hash, key_hash, name_hash
from nuggetindex_common.model.nugget import Status
from nuggetindex_common.model.time import EARLIEST, LATEST
from nuggetindex_common.storage.sparse import SparseRow

_ACTIVE, _CONTESTED, _DEPRECATED = Status.ACTIVE.value, Status.CONTESTED.value, Status.DEPRECATED.value


def without_validity(row: SparseRow) -> SparseRow:
    """Every nugget holds at all times, with its last status."""
    record = row.record._replace(
        phases=[(EARLIEST, LATEST, row.record.status, True)], start=EARLIEST, end=LATEST, withdrawn=LATEST, when=""
    )
    return row._replace(record=record, start=EARLIEST, end=LATEST)


def without_states(row: SparseRow) -> SparseRow:
    """Every nugget is active for all of its interval."""
    return _made_active(row, _CONTESTED, _DEPRECATED)


def without_contested(row: SparseRow) -> SparseRow:
    """Each side of a dispute is an ordinary fact."""
    return _made_active(row, _CONTESTED)


def without_governance(row: SparseRow) -> SparseRow:
    return without_states(without_validity(row))


def without_normalisation(entry: Entry) -> Entry:
    """Subjects and values are equal only when they are spelled alike."""

    def as_spelled(said: Assertion) -> Assertion:
        key = key_hash(name_hash(entry.source.scope, said.subject), said.predicate)
        # As a hash, a value is neither similar to another nor a part of it.
        return said._replace(key=key, subject_key=said.subject, value=f"t:{content_hash(said.object)}")

    return entry._replace(assertions=[as_spelled(said) if said.value else said for said in entry.assertions])


def _made_active(row: SparseRow, *statuses: str) -> SparseRow:
    record = row.record
    phases = [(start, end, _ACTIVE if then in statuses else then, known) for start, end, then, known in record.phases]
    record = record._replace(phases=phases, status=_ACTIVE if record.status in statuses else record.status)
    return row._replace(record=record, start=phases[0][0], end=phases[-1][1]) if phases else row
