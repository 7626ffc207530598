"""Brings the vector store up to the ledger. A store that fails stops nothing: it is tried again later.

One follower works at a time, from the position that the store records. It may read keys as they are after its target,
since whoever follows the later changes does those keys again.
"""

import logging
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from nuggetindex_common.indexing.rows import vector_row
from nuggetindex_common.indexing.settings import Settings, read_settings
from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.retrieval.dense import Dense
from nuggetindex_common.storage.dense import VectorRow
from nuggetindex_common.storage.dense.protocol import DAMAGED
from nuggetindex_common.storage.embedders.protocol import Vectors
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.lock import PATIENCE_SECONDS
from nuggetindex_common.storage.sparse import SparseRow

Resolver = Callable[[Sequence[int]], Iterator[tuple[list[int], list[SparseRow]]]]
Step = tuple[list[int], list[VectorRow]]

RETRY_SECONDS = 3.0
_MOST_ROWS_KEPT = 200_000
_BEHIND = "The vectors are behind the ledger, so the newest facts are found by their words only."

_log = logging.getLogger("nuggetindex")


@dataclass
class Progress:
    """What one catch-up of the Tantivy index resolved, which the vectors need not resolve again."""

    since: int
    until: int
    own_keys: Collection[int] = ()
    steps: list[Step] | None = field(default_factory=list)  # None once they are too many to keep
    size: int = 0

    def note(self, keys: list[int], rows: Sequence[SparseRow]) -> None:
        self.size += len(rows)
        if self.size > _MOST_ROWS_KEPT:
            self.steps = None
        if self.steps is not None:
            self.steps.append((keys, [vector_row(row.record) for row in rows]))


class _Owed(NamedTuple):
    position: int
    due: float


class VectorFollower:
    def __init__(self, dense: Dense, settings: Settings, ledger: Ledger, resolved: Resolver) -> None:
        self.dense = dense
        self.warning: str | None = None
        """Why the vectors are behind, while they are."""
        self._settings, self._ledger, self._resolved = settings, ledger, resolved
        self._latest = 0
        self._owed: _Owed | None = None
        self._is_new = True

    def expect(self, position: int) -> None:
        """Whoever wrote up to here has a few seconds to add the vectors. After that, a search does it."""
        self._latest = position
        self._owed = self._owed or _Owed(position, 0 if self._is_new else time.monotonic() + RETRY_SECONDS)
        self._is_new = False

    def overdue(self) -> int | None:
        owed = self._owed
        return owed.position if owed and owed.due <= time.monotonic() else None

    def follow(self, progress: Progress, *, wait: bool = True) -> None:
        self._owed = _Owed(self._latest, time.monotonic() + RETRY_SECONDS)
        try:
            try:
                reached = self._follow(progress, wait)
            except StorageError:
                if self._ledger.shared or self.dense.index.position() != DAMAGED:
                    raise
                reached = self._follow(progress, wait)  # some damage only shows in a write
        except StorageError as error:
            if self.warning is None:
                _log.warning("%s %s", _BEHIND, error)
            self.warning = f"{_BEHIND} {error}"
            self._owed = _Owed(self._latest, time.monotonic() + RETRY_SECONDS)
            return
        except BaseException:  # the embedder failed, or the caller was interrupted
            self._owed = _Owed(self._latest, 0)
            raise
        if reached:
            self.warning = None
            if self._latest <= progress.until:
                self._owed = None

    def rebuild(self, position: int) -> None:
        with vectors_held(self._ledger):
            self.dense.index.clear()
            self._apply(Progress(DAMAGED, position, steps=None), {})
        self.warning = None

    def _follow(self, progress: Progress, wait: bool) -> bool:
        """False if that is left to another process."""
        if (database := self._ledger.shared) is None:
            self._apply(progress, {})
            return True
        deadline, ready = time.monotonic() + PATIENCE_SECONDS, None
        while not progress.until <= self.dense.index.position() <= self._ledger.latest():
            if not database.may_write():
                raise StorageError("This role may not add them. They catch up when a writer next uses the index.")
            with database.vectors_turn() as acquired:
                if acquired:
                    stored = read_settings(self._ledger) or self._settings
                    if stored.vector_space != self._settings.vector_space:
                        return False  # a reindex has come between
                    self._apply(progress, ready or {})
                    break
            if not wait:
                return False
            if time.monotonic() > deadline:
                raise StorageError("Another process is still adding its own.")
            if ready is None:
                ready = self._embedded(progress)  # so that hosts embed side by side, and only store in turn
            else:
                time.sleep(0.02)
        return True

    def _apply(self, progress: Progress, ready: dict[str, Vectors]) -> None:
        def embed(texts: Sequence[str]) -> Vectors:
            missing = [text for text in texts if text not in ready]
            fresh = dict(zip(missing, self.dense.embedder.embed_documents(missing), strict=True)) if missing else {}
            self._ledger.latest()  # fails if the turn was lost meanwhile, with its connection
            return np.stack([fresh[text] if text in fresh else ready[text] for text in texts])

        store = self.dense.index
        applied = store.position()
        if not 0 <= applied <= self._ledger.latest():
            store.clear()
            applied = 0
        elif applied >= progress.until:
            return
        reached, keys = self._ledger.changes_after(applied, progress.until)
        steps: Iterable[Step]
        if keys is not None and applied == progress.since and progress.steps is not None:
            steps = progress.steps
        elif keys is not None:
            steps = self._steps(keys)
        else:
            steps = self._all_steps(applied)
        for step, rows in steps:
            store.replace(step, rows, embed)
        self._ledger.latest()
        self.dense.advance(reached)

    def _all_steps(self, applied: int) -> Iterable[Step]:
        store, keys = self.dense.index, self._ledger.keys()
        held = [int(id[:16], 16) for id in store.ids()]
        if applied and not (keys and held):
            store.clear()  # an index that was emptied may have another embedder now, with another dimension
        return self._steps(list(dict.fromkeys([*keys, *held])))

    def _steps(self, keys: Sequence[int]) -> Iterator[Step]:
        return ((step, [vector_row(row.record) for row in rows]) for step, rows in self._resolved(keys))

    def _embedded(self, progress: Progress) -> dict[str, Vectors]:
        own = set(progress.own_keys)
        texts = list(dict.fromkeys(row.text for _, rows in progress.steps or () for row in rows if row.key in own))
        ready = self.dense.index.vectors_for(texts)
        if missing := [text for text in texts if text not in ready]:
            ready.update(zip(missing, self.dense.embedder.embed_documents(missing), strict=True))
        return ready


@contextmanager
def vectors_held(ledger: Ledger) -> Iterator[None]:
    """Keep other hosts from writing vectors. On one machine, the write lock has done that already."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while ledger.shared:
        with ledger.shared.vectors_turn() as acquired:
            if acquired:
                yield
                return
        if time.monotonic() > deadline:
            raise StorageError(
                f"Another process has been adding vectors for over {PATIENCE_SECONDS} seconds. Try again when it has "
                "finished."
            )
        time.sleep(0.02)
    yield
