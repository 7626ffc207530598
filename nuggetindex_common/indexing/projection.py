"""Follows the ledger's changes: resolves each changed key, and hands its nuggets to Tantivy and the vector store."""

from collections.abc import Callable, Iterator, Sequence

from nuggetindex_common.construction.resolve import resolve
from nuggetindex_common.indexing.rows import sparse_row, vector_row
from nuggetindex_common.indexing.settings import Choices, Settings, embedder_for, read_settings
from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.model.hashing import name_of
from nuggetindex_common.model.record import Record
from nuggetindex_common.retrieval.dense import Dense
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.links import Links
from nuggetindex_common.storage.location import Stores
from nuggetindex_common.storage.lock import WriteLock
from nuggetindex_common.storage.sparse import Snapshot, SparseIndex, SparseRow
from nuggetindex_common.storage.sparse.snapshot import UNUSABLE

Observer = Callable[[Sequence[Record], Sequence[Record]], None]
"""Is shown the nuggets of some changed keys, before and after."""

_KEYS_A_STEP = 2_000


class Projection:
    def __init__(self, stores: Stores, ledger: Ledger, settings: Settings, choices: Choices) -> None:
        self.ledger = ledger
        self.settings = settings
        self.lock = WriteLock(stores.folder)
        self.sparse = SparseIndex(stores.folder / "tantivy", settings.ledger_id)
        self.dense: Dense | None = None
        self._stores = stores
        self._choices = choices
        self._followed = UNUSABLE  # the ledger position that this object's searches reflect
        self._adopt(settings)

    def current(self) -> Snapshot:
        """The nuggets after every acknowledged write, by this process or another."""
        snapshot = self.sparse.snapshot
        if snapshot and self._followed == self.ledger.position():
            return snapshot
        with self.lock.attempt() as acquired:
            if acquired:
                return self.catch_up()
        # The writer has not acknowledged what it is working on, so what it last committed will do.
        if (snapshot := self._reloaded()) and snapshot.position != UNUSABLE:
            return snapshot
        with self.lock.held():
            return self.catch_up()

    def catch_up(self, observer: Observer | None = None, *, rebuild: bool = False) -> Snapshot:
        """Call with the lock held."""
        snapshot = None if rebuild else self._reloaded()
        with self.ledger.database.reading():
            position, keys = self.ledger.changes_after(snapshot.position if snapshot else UNUSABLE)
            if snapshot is None or snapshot.position == UNUSABLE:
                self.sparse.reset()
            if keys is None or keys:
                self._follow_sparse(snapshot, position, keys, observer)
            if self.dense:
                self._follow_dense(self.dense, position, rebuild=rebuild)
        if self.sparse.snapshot is None:
            raise StorageError(f"Cannot read the search index in {self.sparse.folder}. Run `nuggets check --repair`.")
        self._followed = position
        return self.sparse.snapshot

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

    def choose(self, choices: Choices) -> None:
        """Take another embedder or mode from the next catch-up on, as after a reindex."""
        self._choices = choices

    def close(self) -> None:
        self.sparse.close()
        if self.dense:
            self.dense.index.close()

    def _reloaded(self) -> Snapshot | None:
        """Pick up what other processes have written: nuggets, vectors and, after a reindex, settings."""
        before = self.sparse.snapshot
        snapshot = self.sparse.reload()
        if (settings := read_settings(self.ledger)) and settings != self.settings:
            self._adopt(settings)
        if before and snapshot and snapshot.position != before.position:
            self.ledger.forget_cached()
        if self.dense:
            self.dense.refresh()
        return snapshot

    def _adopt(self, settings: Settings) -> None:
        embedder = embedder_for(settings, self._choices)
        store = self.dense.index if self.dense else None
        self.dense = Dense(store or self._stores.open_dense(), embedder) if embedder else None
        self.settings = settings
        if store and not embedder:
            store.close()

    def _follow_sparse(
        self, snapshot: Snapshot | None, position: int, keys: list[int] | None, observer: Observer | None
    ) -> None:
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
                if observer:
                    observer(before, [row.record for row in rows])

    def _follow_dense(self, dense: Dense, position: int, *, rebuild: bool) -> None:
        applied = dense.index.position()
        if applied == position and not rebuild:
            return
        _, keys = self.ledger.changes_after(applied)
        if rebuild or not 0 <= applied <= position:
            dense.index.clear()
            keys = None
        elif keys is None:
            keys = list(dict.fromkeys([*self.ledger.keys(), *(int(id[:16], 16) for id in dense.index.ids())]))
        for step, rows in self.resolved(keys):
            dense.index.replace(step, [vector_row(row.record) for row in rows], dense.embedder.embed_documents)
        dense.advance(position)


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
