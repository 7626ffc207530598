"""Follows the ledger's changes: resolves each changed key, and hands its nuggets to Tantivy and the vector store."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial

from nuggetindex_common.construction.resolve import resolve
from nuggetindex_common.indexing.lag import Lag
from nuggetindex_common.indexing.rows import sparse_row
from nuggetindex_common.indexing.settings import Choices, Settings, embedder_for, read_settings
from nuggetindex_common.indexing.vectors import Progress, VectorFollower
from nuggetindex_common.model.errors import StorageError, not_an_index
from nuggetindex_common.model.hashing import name_of
from nuggetindex_common.model.record import Record
from nuggetindex_common.retrieval.dense import Dense
from nuggetindex_common.storage.dense import DenseIndex
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.database import reconnecting
from nuggetindex_common.storage.ledger.links import Links
from nuggetindex_common.storage.location import Stores
from nuggetindex_common.storage.lock import WriteLock
from nuggetindex_common.storage.sparse import Snapshot, SparseIndex, SparseRow
from nuggetindex_common.storage.sparse.snapshot import UNUSABLE
from nuggetindex_common.storage.sparse.store import is_engine_failure

Observer = Callable[[Sequence[Record], Sequence[Record]], None]
"""Is shown the nuggets of some changed keys, before and after."""

_KEYS_A_STEP = 2_000
_WAIT_SECONDS = 0.7
_COPY_BEHIND = "This host's copy of the index is still catching up, so the latest writes may be missing."


class Projection:
    def __init__(self, stores: Stores, ledger: Ledger, settings: Settings, choices: Choices) -> None:
        self.ledger = ledger
        self.settings = settings
        self.lock = WriteLock(stores.folder)
        self.sparse = SparseIndex(stores.folder / "tantivy", settings.ledger_id)
        self.choices = choices
        """What the caller asked for. Another embedder or mode counts from the next change of settings on."""
        self._stores = stores
        self._lag = Lag(ledger.shared)
        self._vectors: VectorFollower | None = None
        self._followed = UNUSABLE  # the ledger position that this object's searches reflect
        self._waited_for: int | None = None  # a position that another process was too slow to bring the copy to
        self._behind: str | None = None  # why searches lack the latest writes, while they do
        self.adopt(settings)

    @property
    def dense(self) -> Dense | None:
        vectors = self._vectors
        return vectors.dense if vectors else None

    def warnings(self, *, of_vectors: bool = True) -> list[str]:
        """What a search would now miss."""
        vectors, copy = self._vectors, [self._behind] if self._behind else []
        return [*copy, vectors.warning] if of_vectors and vectors and vectors.warning else copy

    def current(self) -> Snapshot:
        """The nuggets after every acknowledged write; in PostgreSQL, another process's may take a moment."""
        asked, position, followed = time.monotonic(), self.ledger.position(), self._followed
        snapshot = self.sparse.snapshot  # read last, so that it is no older than `followed`
        if snapshot and followed == position:
            self._lag.current_at = asked
        elif snapshot and self._lag.is_allowed():
            self._lag.shorten(partial(self._brought_to, position, asked))
        else:
            snapshot = self._brought_to(position, asked)
        if (vectors := self._vectors) and (owed := vectors.overdue()) is not None:
            if self.ledger.shared:
                vectors.follow(Progress(UNUSABLE, owed), wait=False)
            else:
                with self.lock.attempt() as acquired:
                    return self.catch_up() if acquired else snapshot
        return snapshot

    def catch_up(
        self, observer: Observer | None = None, *, rebuild: bool = False, own_keys: Collection[int] | None = None
    ) -> Snapshot:
        """Call with the lock held. Given the keys that the caller wrote, the observer is shown no others."""
        snapshot, progress = self._catch_up_sparse(observer, rebuild, own_keys)
        if (vectors := self._vectors) and rebuild:
            vectors.rebuild(progress.until)
        elif vectors and self.ledger.shared:  # the host's searches need the lock to see what other hosts write
            self.lock.afterwards(partial(vectors.follow, progress))
        elif vectors:
            vectors.follow(progress)
        return snapshot

    def resolved(self, keys: Sequence[int] | None = None) -> Iterator[tuple[list[int], list[SparseRow]]]:
        """From the ledger alone, a step at a time: some keys, and all the nuggets that they now have."""
        links, decisions = self.ledger.links(), self.ledger.decisions()
        for step in _steps(self.ledger.keys() if keys is None else keys, links):
            claims = self.ledger.claims([key for family in step for key in family])
            rows = []
            for family in step:
                own = [claim for key in family for claim in claims.get(key, ())]
                if decisions and decisions.moves:
                    own += self.ledger.claims_moved_to(family, decisions)
                if own:
                    vocabulary = self.settings.vocabulary
                    metadata = {claim.source.id: claim.source.metadata for claim in own if claim.source.metadata}
                    names = links.spellings(name_of(family[0]))
                    records = resolve(family[0], own, links.renames, vocabulary.schema, self.settings.policy, decisions)
                    rows += [sparse_row(record, names, metadata, vocabulary) for record in records]
            yield [key for family in step for key in family], rows

    def adopt(self, settings: Settings) -> None:
        """Go by these settings, which the ledger holds."""
        embedder, old = embedder_for(settings, self.choices), self.dense
        kept = old.index if old and embedder and settings.vectors == self.settings.vectors else None
        dense = Dense(kept or self.open_dense(settings), embedder) if embedder else None
        self._vectors = VectorFollower(dense, settings, self.ledger, self.resolved) if dense else None
        self.settings = settings
        if old and not kept:
            old.index.close()

    def open_dense(self, settings: Settings | None = None) -> DenseIndex:
        """A handle on the vector store, for the caller to close. It needs no embedder."""
        settings = settings or self.settings
        return self._stores.open_dense(self.choices.server_for(settings), settings.ledger_id)

    def close(self) -> None:
        self._lag.close()
        self.sparse.close()
        if dense := self.dense:
            if self.settings.vectors and self._stores.is_temporary and not self.ledger.shared:
                with suppress(StorageError):
                    dense.index.clear()  # nothing could find a temporary index's collection again
            dense.index.close()

    def _brought_to(self, position: int, asked: float) -> Snapshot:
        try:
            snapshot = self._read_or_wait(position)
        except StorageError as error:
            last, cause = self.sparse.snapshot, error.__context__
            is_local = type(cause) is ValueError or isinstance(cause, OSError)  # Tantivy's or the disk's
            if not (last and last.position != UNUSABLE and is_local):
                raise
            self._behind = f"The latest writes are missing from this search. {error}"  # as on a full disk
            return last
        if snapshot.position >= position:
            self._lag.current_at = asked
        return snapshot

    def _read_or_wait(self, position: int) -> Snapshot:
        deadline = time.monotonic() + (0 if position == self._waited_for else _WAIT_SECONDS)
        while True:
            with self.lock.attempt() as acquired:
                if acquired:
                    return self._catch_up_to_read()
            snapshot = self._reloaded()
            if not snapshot or snapshot.position == UNUSABLE:
                with self.lock.held():
                    return self._catch_up_to_read()
            if not self.ledger.shared:
                return snapshot  # the writer has not acknowledged what it is working on, so its last commit will do
            if snapshot.position >= position:
                self._note_followed(snapshot.position)
                return snapshot
            if time.monotonic() > deadline:
                self._waited_for, self._behind = position, _COPY_BEHIND
                return snapshot
            time.sleep(0.01)

    def _catch_up_to_read(self) -> Snapshot:
        """Where hosts share the vectors, the one that wrote a change adds them."""
        return self._catch_up_sparse()[0] if self.ledger.shared else self.catch_up()

    def _catch_up_sparse(
        self, observer: Observer | None = None, rebuild: bool = False, own_keys: Collection[int] | None = None
    ) -> tuple[Snapshot, Progress]:
        try:
            progress = reconnecting(partial(self._follow_sparse, observer, rebuild, own_keys))
        except StorageError as error:
            if rebuild or not (error.__cause__ and is_engine_failure(error.__cause__)):
                raise
            progress = self._follow_sparse(None, True, None)  # some damage only shows when the index is used
        if (snapshot := self.sparse.snapshot) is None:
            raise StorageError(f"Cannot read the search index in {self.sparse.folder}. Run `nuggets check --repair`.")
        self._note_followed(progress.until)
        return snapshot, progress

    def _note_followed(self, position: int) -> None:
        self._followed, self._waited_for, self._behind = position, None, None
        if vectors := self._vectors:
            vectors.expect(position)

    def _reloaded(self) -> Snapshot | None:
        """Pick up what other processes have written: nuggets, vectors and, after a reindex, settings."""
        before = self.sparse.snapshot
        snapshot = self.sparse.reload()
        if (settings := read_settings(self.ledger)) and settings != self.settings:
            self.adopt(settings)
        if before and snapshot and snapshot.position != before.position:
            self.ledger.forget_cached()
        if (dense := self.dense) and not self.ledger.shared and not self.settings.vectors:
            with suppress(StorageError):  # following the vectors reports it
                dense.refresh()
        return snapshot

    def _follow_sparse(self, observer: Observer | None, rebuild: bool, own_keys: Collection[int] | None) -> Progress:
        with self.ledger.database.reading():  # one view of the settings and the claims
            snapshot = self._reloaded()
            since = snapshot.position if snapshot and not rebuild else UNUSABLE
            position, keys = self.ledger.changes_after(since)
            if since == UNUSABLE:
                self.sparse.reset()
            progress = Progress(since, position)
            if keys is not None and not keys:
                return progress
            if own_keys is not None:
                links = self.ledger.links()
                progress.own_keys = {sibling for key in own_keys for sibling in links.siblings(key)}
            previous = snapshot if snapshot and snapshot.size and keys is not None else None
            if keys is None:
                self.ledger.forget_cached()
            with self.sparse.writing(position) as writer:
                if keys is None:
                    writer.remove_all()
                for step, rows in self.resolved(keys):
                    before = list(previous.of_keys(step)) if previous else []
                    writer.remove(list({record.key for record in before}))
                    writer.add(rows)
                    if self._vectors and keys is not None:
                        progress.note(step, rows)
                    if observer:
                        shown = before, [row.record for row in rows]
                        observer(*(shown if own_keys is None else (_of(progress.own_keys, side) for side in shown)))
        if keys is None:
            progress.steps = None
        return progress


def projection_of(index: object) -> Projection:
    """The inside of a NuggetIndex, for a feature that a user hands one to."""
    if not isinstance(projection := getattr(index, "_projection", None), Projection):
        raise not_an_index(index)
    return projection


def _of(keys: Collection[int], records: Sequence[Record]) -> list[Record]:
    return [record for record in records if record.key in keys]


def _steps(keys: Sequence[int], links: Links) -> Iterator[list[list[int]]]:
    """Each key with those that a rename has joined to it, once."""
    step: list[list[int]] = []
    joined: set[int] = set()
    for key in keys:
        family = links.siblings(key)
        if len(family) > 1:
            if family[0] in joined:
                continue
            joined.add(family[0])
        step.append(family)
        if len(step) == _KEYS_A_STEP:
            yield step
            step = []
    if step:
        yield step
