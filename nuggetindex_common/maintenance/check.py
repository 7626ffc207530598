"""Comparing the ledger with the two indexes that derive from it, and building those again."""

import zlib
from typing import Literal, NamedTuple

import orjson

from nuggetindex_common.maintenance.opening import Opened
from nuggetindex_common.maintenance.vectors import wanted_rows
from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.model.record import Record, key_of
from nuggetindex_common.storage.dense import DenseIndex
from nuggetindex_common.storage.dense.protocol import DAMAGED
from nuggetindex_common.storage.embedders import Embedder, embedder_from_name
from nuggetindex_common.storage.sparse.snapshot import UNUSABLE

LEDGER, SEARCH_INDEX, VECTORS = "ledger", "search index", "vectors"
MISSING = "missing"


class Finding(NamedTuple):
    store: str
    state: Literal["ok", "behind", "failed"]  # one that is behind catches up by itself when it is next used
    detail: str


def check(index: Opened) -> list[Finding]:
    """Writers wait meanwhile, and searches go on."""
    with index.alone(), index.ledger.database.reading():
        ledger = _check_ledger(index)
        if ledger.state == "failed":
            return [ledger]
        if not index.sqlite:
            index.projection.catch_up()  # beside a server it is this machine's cache, which may not exist yet
        findings = [ledger, _check_search_index(index)]
        if index.settings.embedder:
            with index.vectors() as store:
                findings.append(_check_vectors(index, store))
    return findings


def repair(index: Opened, findings: list[Finding]) -> None:
    """Build again what failed. Without the embedder, the vectors are emptied, to be filled when it is next given."""
    failed = {finding.store for finding in findings if finding.state == "failed"}
    if LEDGER in failed:
        return
    with index.alone():
        with index.ledger.writing() as transaction:
            before = index.latest_change()
            if failed:
                transaction.touch_everything()  # so that every process that has the index open looks again
        index.projection.catch_up(rebuild=SEARCH_INDEX in failed)
        if not (name := index.settings.embedder):
            return
        with index.vectors() as store:
            if VECTORS in failed:
                _embed_again(index, store, embedder_from_name(name))
            elif index.sqlite and store.position() == before:  # under the lock, the only change since was that one
                store.advance(index.latest_change())


def _embed_again(index: Opened, store: DenseIndex, embedder: Embedder | None) -> None:
    if embedder is None:
        store.clear()
        return
    embedder.embed_query("ready")  # a model that cannot load must fail while the old vectors are there
    position = index.latest_change()
    store.clear()
    for keys, rows in wanted_rows(index.projection):
        store.replace(keys, rows, embedder.embed_documents)
    store.advance(position)


def _check_ledger(index: Opened) -> Finding:
    try:
        if index.sqlite and (damage := index.sqlite.damage()):
            raise ValueError(damage)
        documents = sum(1 for _ in index.ledger.entries())
        nuggets = sum(len(rows) for _, rows in index.projection.resolved())
    except (zlib.error, ValueError, LookupError, TypeError) as error:
        return Finding(LEDGER, "failed", f"damaged ({error}); it cannot be rebuilt, so restore a backup")
    return Finding(LEDGER, "ok", f"{documents:,} documents, {nuggets:,} nuggets")


def _check_search_index(index: Opened) -> Finding:
    index.projection.sparse.close()  # opening it anew verifies the checksums of its files
    snapshot = index.projection.sparse.reload()
    if snapshot is None or not UNUSABLE < snapshot.position <= index.latest_change():
        return Finding(SEARCH_INDEX, "failed", "missing, damaged, or built by another release or for another ledger")
    position, pending = index.ledger.changes_after(snapshot.position)
    if pending is None:
        return _compared(SEARCH_INDEX, 0, 0, position > snapshot.position)
    excused, differing, met = set(pending), 0, 0
    for keys, rows in index.projection.resolved():
        wanted = {row.record.id: _stored_form(row.record) for row in rows if row.record.key not in excused}
        held = [record for record in snapshot.of_keys(keys) if record.key not in excused]
        forms = {record.id: _stored_form(record) for record in held}
        differing += sum(wanted.get(id) != forms.get(id) for id in {*wanted, *forms}) + len(held) - len(forms)
        met += len(held)
    strays = snapshot.size - met - sum(1 for _ in snapshot.of_keys(excused))
    return _compared(SEARCH_INDEX, snapshot.size, differing + strays, position > snapshot.position)


def _check_vectors(index: Opened, store: DenseIndex) -> Finding:
    try:
        applied = store.position()
        if applied == DAMAGED or applied > index.latest_change():
            return Finding(VECTORS, "failed", "damaged, or built for a later state of the ledger")
        held = set(store.ids())
        if not held and not applied and index.ledger.keys():
            return Finding(VECTORS, "failed", MISSING)
        position, pending = index.ledger.changes_after(applied)
        size, differing, excused = len(held), 0, set(pending or ())
        if pending is None:
            return _compared(VECTORS, size, 0, position > applied)
        for _, rows in wanted_rows(index.projection):
            rows = [row for row in rows if row.key not in excused]
            embedded = store.vectors_for([row.text for row in rows])
            differing += sum(row.id not in held or row.text not in embedded for row in rows)
            held.difference_update(row.id for row in rows)
    except StorageError as error:
        return Finding(VECTORS, "failed", str(error))
    return _compared(VECTORS, size, differing + sum(key_of(id) not in excused for id in held), position > applied)


def _compared(store: str, size: int, differing: int, is_behind: bool) -> Finding:
    if differing:
        return Finding(store, "failed", f"differs from the ledger in {differing:,} nuggets")
    if is_behind:
        return Finding(store, "behind", "catches up when it is next used")
    return Finding(store, "ok", f"{size:,} nuggets")


def _stored_form(record: Record) -> bytes:
    """A record read back has lists where a new one has tuples."""
    return orjson.dumps(tuple(record))
