"""The vector side of a hybrid search."""

from typing import NamedTuple

import numpy as np
from tantivy import DocAddress, Occur, Query

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.storage.dense import DenseIndex, VectorFilter
from nuggetindex_common.storage.embedders import Embedder, Vectors
from nuggetindex_common.storage.sparse import Snapshot, SparseFilter
from nuggetindex_common.storage.sparse.fields import number_of
from nuggetindex_common.storage.sparse.snapshot import Conditions, one_of

_MOST_LISTED = 2_000
_MOST_FETCHED = 4_000
_MOST_KEPT = 20_000  # 30 MB of MiniLM vectors


class Neighbour(NamedTuple):
    similarity: float
    number: int
    address: DocAddress


class Dense:
    """A vector store with the embedder that fills it."""

    def __init__(self, index: DenseIndex, embedder: Embedder) -> None:
        self.index = index
        self.embedder = embedder
        self._position: int | None = None
        self._is_checked = False
        self._listed: tuple[int, dict[str, Vectors]] = 0, {}  # vectors read at one position of the ledger

    def check_embedder(self) -> None:
        """Fail before the ledger is written, so that a model which cannot load changes nothing."""
        if not self._is_checked:
            self.embedder.embed_query("ready")
            self._is_checked = True

    def refresh(self) -> None:
        """Make the vectors that another process has written visible here."""
        position = self.index.position()
        if self._position is not None and position != self._position:
            self.index.refresh()
        self._position = position

    def nearest(self, text: str, only: SparseFilter, snapshot: Snapshot, needed: int) -> list[Neighbour]:
        """The nearest nuggets that pass the filter, best first.

        A filter inside the vector store costs a hundred times a plain query. So this fetches more than it needs
        and has Tantivy apply the filter; if too few pass, Tantivy also tells how rare they are.
        """
        vector, conditions = self.embedder.embed_query(text), snapshot.conditions(only)
        limit = needed + needed // 2 + 10
        everything = Query.boolean_query(conditions)
        is_rare = bool(only.tags) and snapshot.count(everything) * limit < needed * snapshot.size
        passing = [] if is_rare else _passing(self.index.search(vector, limit), snapshot, conditions)
        if not is_rare and (len(passing) >= needed or limit >= snapshot.size or not conditions):
            return passing
        count = snapshot.count(everything)
        if count <= len(passing):
            return passing
        if count <= _MOST_LISTED:
            ids = snapshot.ids([address for _, address in snapshot.search(everything, count)])
            return _passing(self._ranked_exactly(vector, ids, snapshot)[:limit], snapshot, conditions)
        while limit < _MOST_FETCHED:
            limit = min(max(4 * limit, 2 * needed * snapshot.size // count), _MOST_FETCHED)
            passing = _passing(self.index.search(vector, limit), snapshot, conditions)
            if len(passing) >= needed or limit >= snapshot.size:
                return passing[: 2 * needed]
        found = self.index.search(vector, limit if only.tags else 2 * needed, VectorFilter(*only[:3]))
        return _passing(found, snapshot, conditions)[: 2 * needed]

    def advance(self, position: int) -> None:
        self.index.advance(position)
        self._position = position

    def _ranked_exactly(self, vector: Vectors, ids: list[str], snapshot: Snapshot) -> list[tuple[str, float]]:
        """Reading vectors costs far more than comparing them, and one narrow filter tends to be used again."""
        position, known = self._listed
        if position != snapshot.position or len(known) > _MOST_KEPT:
            known = {}
            self._listed = snapshot.position, known
        known.update(self.index.vectors_of([id for id in ids if id not in known]))
        if not (held := [id for id in ids if id in known]):
            return []
        if any(len(known[id]) != len(vector) for id in held):
            self._listed = 0, {}
            raise StorageError("The index has vectors of another dimension. Use the embedder it was built with.")
        cosines = (np.array([known[id] for id in held]) @ vector).tolist()
        return sorted(zip(held, cosines, strict=True), key=lambda hit: (-hit[1], hit[0]))


def _passing(found: list[tuple[str, float]], snapshot: Snapshot, conditions: Conditions) -> list[Neighbour]:
    """The snapshot has the last word, since the vector store may be a write ahead or behind."""
    if not found:
        return []
    similarity = {number_of(id): value for id, value in found}
    listed = (Occur.Must, one_of("number", list(similarity)))
    addresses = [address for _, address in snapshot.search(Query.boolean_query([listed, *conditions]), len(found))]
    numbers = snapshot.column("number", addresses)
    neighbours = map(Neighbour, (similarity[number] for number in numbers), numbers, addresses)
    return sorted(neighbours, key=lambda neighbour: (-neighbour.similarity, neighbour.number))
