"""The dense index on Chroma, embedded or as a server."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.storage.dense.chroma_folder import ChromaFolder
from nuggetindex_common.storage.dense.chroma_server import ChromaServer
from nuggetindex_common.storage.dense.chroma_store import ChromaStore
from nuggetindex_common.storage.dense.protocol import Embed, VectorFilter, VectorRow, text_hash
from nuggetindex_common.storage.dense.replacing import ROWS_PER_WRITE, batches, embed_and_write
from nuggetindex_common.storage.embedders.protocol import Vectors

if TYPE_CHECKING:
    from chromadb import Collection, GetResult

VALUES_PER_LOOKUP = 2_000
ROWS_PER_PAGE = 20_000  # SQLite takes 32,766 variables in a statement, and Chroma spends one on each row it returns


class ChromaIndex:
    """A `DenseIndex`. Nothing is imported, opened or reached until it is first used."""

    def __init__(self, store: ChromaStore) -> None:
        self._open_store: ChromaStore | None = store

    @classmethod
    def embedded(cls, folder: Path) -> Self:
        """An index in a folder that holds nothing else."""
        return cls(ChromaFolder.acquire(folder))

    @classmethod
    def server(cls, url: str, collection: str) -> Self:
        """An index in a collection that holds nothing else."""
        return cls(ChromaServer(url, collection))

    def position(self) -> int:
        return self._store.position()

    def advance(self, position: int) -> None:
        self._store.advance(position)

    def refresh(self) -> None:
        self._store.refresh()

    def clear(self) -> None:
        self._store.clear()

    def close(self) -> None:
        store, self._open_store = self._open_store, None
        if store is not None:
            store.close()

    def replace(self, keys: Sequence[int], rows: Sequence[VectorRow], embed: Embed) -> None:
        self._store.refresh()
        wanted = {row.id: row for row in rows}
        held = self._metadata_where("key", [_key_label(key) for key in {*keys, *(row.key for row in rows)}])
        new: list[VectorRow] = []
        relabelled: list[VectorRow] = []
        for row in wanted.values():
            metadata, before = _metadata(row), held.get(row.id)
            if before is None or before["text"] != metadata["text"]:
                new.append(row)
            elif before != metadata:
                relabelled.append(row)

        embed_and_write(new, self._reusable(new, held), embed, self._insert)
        for batch in batches(relabelled, ROWS_PER_WRITE):
            self._store.write(partial(_relabel, batch))
        # Last, so that a run that is cut short still finds the vectors it can reuse when it is repeated.
        for gone in batches([id for id in held if id not in wanted], VALUES_PER_LOOKUP):
            self._store.write(partial(_delete, gone))

    def search(self, vector: Vectors, limit: int, only: VectorFilter | None = None) -> list[tuple[str, float]]:
        if limit <= 0 or (only is not None and not only.scopes):
            return []
        where = None if only is None else _where(only)
        found = self._store.read(lambda rows: rows.query(vector, n_results=limit, where=where, include=["distances"]))
        distances = found["distances"] or [[]]
        return [(id, 1.0 - distance) for id, distance in zip(found["ids"][0], distances[0], strict=True)]

    def ids(self) -> Iterator[str]:
        for page in self._pages(include=[]):
            yield from page["ids"]

    def vectors_of(self, ids: Sequence[str]) -> dict[str, Vectors]:
        vectors: dict[str, Vectors] = {}
        for batch in batches(list(dict.fromkeys(ids)), VALUES_PER_LOOKUP):
            found = self._get(ids=batch, include=["embeddings"])
            vectors.update(zip(found["ids"], np.asarray(found["embeddings"], dtype=np.float32), strict=True))
        return vectors

    def vectors_for(self, texts: Sequence[str]) -> dict[str, Vectors]:
        by_hash = {text_hash(text): text for text in texts}
        holders = {metadata["text"]: id for id, metadata in self._metadata_where("text", list(by_hash)).items()}
        vectors = self.vectors_of(list(holders.values()))
        return {by_hash[digest]: vectors[id] for digest, id in holders.items() if id in vectors}

    @property
    def _store(self) -> ChromaStore:
        if self._open_store is None:
            raise StorageError("The vector index is closed. Open the index again.")
        return self._open_store

    def _insert(self, rows: list[VectorRow], vectors: Vectors) -> None:
        self._store.write(partial(_upsert, rows, vectors))

    def _reusable(self, rows: Sequence[VectorRow], held: Mapping[str, Mapping[str, Any]]) -> dict[str, Vectors]:
        holders = {metadata["text"]: id for id, metadata in held.items()}
        sources = {row.text: id for row in rows if (id := holders.get(text_hash(row.text))) is not None}
        vectors = self.vectors_of(list(sources.values()))
        return {text: vectors[id] for text, id in sources.items() if id in vectors}

    def _metadata_where(self, field: str, values: Sequence[str]) -> dict[str, Mapping[str, Any]]:
        found: dict[str, Mapping[str, Any]] = {}
        for batch in batches(values, VALUES_PER_LOOKUP):
            for page in self._pages(where={field: {"$in": batch}}, include=["metadatas"]):
                found.update(zip(page["ids"], page["metadatas"] or [], strict=True))
        return found

    def _pages(self, **selection: Any) -> Iterator["GetResult"]:
        offset = 0
        while True:
            page = self._get(**selection, limit=ROWS_PER_PAGE, offset=offset)
            yield page
            if len(page["ids"]) < ROWS_PER_PAGE:
                return
            offset += ROWS_PER_PAGE

    def _get(self, **selection: Any) -> "GetResult":
        return self._store.read(lambda collection: collection.get(**selection))


def _upsert(rows: list[VectorRow], vectors: Vectors, collection: "Collection") -> None:
    collection.upsert([row.id for row in rows], vectors, [_metadata(row) for row in rows])


def _relabel(rows: list[VectorRow], collection: "Collection") -> None:
    collection.update([row.id for row in rows], metadatas=[_metadata(row) for row in rows])


def _delete(ids: list[str], collection: "Collection") -> None:
    collection.delete(ids)


def _metadata(row: VectorRow) -> dict[str, str | int]:
    return {
        "key": _key_label(row.key),
        "text": text_hash(row.text),
        "scope": row.scope,
        "start": row.start,
        "end": row.end,
        "status": row.status,
    }


def _key_label(key: int) -> str:
    """Text, because Chroma also compares numbers as floats, and those cannot tell 63-bit keys apart."""
    return format(key, "x")


def _where(only: VectorFilter) -> Any:
    return {"$and": [{"scope": {"$in": list(only.scopes)}}, {"start": {"$lt": only.end}}, {"end": {"$gt": only.start}}]}
