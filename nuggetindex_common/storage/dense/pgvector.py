"""The dense index on pgvector, in the ledger's own schema."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import orjson
import psycopg

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.storage.dense.protocol import Embed, VectorFilter, VectorRow, text_hash
from nuggetindex_common.storage.dense.replacing import embed_and_write
from nuggetindex_common.storage.embedders.protocol import Vectors
from nuggetindex_common.storage.ledger.database import scalar
from nuggetindex_common.storage.ledger.postgres import PostgresDatabase
from nuggetindex_common.storage.ledger.postgres_pool import Session

_OLDEST_VERSION = (0, 8)  # the first whose scans go on until enough rows pass a filter
_GRAPH = "m = 32, ef_construction = 200"
_MOST_DIMENSIONS = {"vector": 2_000, "halfvec": 4_000}  # that HNSW takes; longer vectors are scanned
_PAGE = 20_000
_OTHER_WAYS = "Or keep the vectors in a Chroma server (vectors=, --vectors), or use mode='lexical' (--mode lexical)."
_EXTENSION = "SELECT extnamespace::regnamespace::text, extversion FROM pg_extension WHERE extname = 'vector'"
# The column has no dimension, so that the tables can be made and granted before the first vector is known.
_TABLES = """
CREATE TABLE vectors (
    id TEXT COLLATE "C" PRIMARY KEY, key BIGINT NOT NULL, text TEXT NOT NULL, scope TEXT NOT NULL,
    since BIGINT NOT NULL, until BIGINT NOT NULL, status TEXT NOT NULL, embedding {home}.vector NOT NULL
);
ALTER TABLE vectors ALTER embedding SET STORAGE MAIN;
CREATE INDEX vectors_by_key ON vectors (key);
CREATE INDEX vectors_by_text ON vectors USING hash (text);
CREATE TABLE vectors_position AS SELECT 0::bigint AS position
"""
_UPSERT = (
    "INSERT INTO vectors (key, text, scope, since, until, status, id, embedding) "
    "VALUES (?, ?, ?, ?, ?, ?, ?, ?::text::{home}.vector) ON CONFLICT (id) DO UPDATE SET key = excluded.key, "
    "text = excluded.text, scope = excluded.scope, since = excluded.since, until = excluded.until, "
    "status = excluded.status, embedding = excluded.embedding"
)
_RELABEL = "UPDATE vectors SET key = ?, text = ?, scope = ?, since = ?, until = ?, status = ? WHERE id = ?"


class PgvectorIndex:
    """A `DenseIndex`. It writes on the connection that holds the turn, so a writer that loses one loses both."""

    def __init__(self, database: PostgresDatabase) -> None:
        self._open_database: PostgresDatabase | None = database
        self._home: str | None = None  # the schema that the extension is in, once our tables are known to exist

    def prepare(self) -> str:
        """Make the extension and the tables where they are missing."""
        if (home := self._found()) is not None:
            return home
        with self._database.writing() as session:
            home = _extension(session, self._database.address.shown)
            if "vectors" not in self._database.relations():
                session.script(_TABLES.format(home=home))
        return home

    def position(self) -> int:
        return int(self._database.query("SELECT position FROM vectors_position")[0][0]) if self._found() else 0

    def advance(self, position: int) -> None:
        self.prepare()
        self._database.query("UPDATE vectors_position SET position = ?", [position])

    def refresh(self) -> None:
        """Every query sees all that has been committed."""

    def clear(self) -> None:
        self.prepare()
        self._database.query("WITH gone AS (DELETE FROM vectors) UPDATE vectors_position SET position = 0")

    def close(self) -> None:
        self._open_database = None

    def replace(self, keys: Sequence[int], rows: Sequence[VectorRow], embed: Embed) -> None:
        home, wanted = self.prepare(), {row.id: row for row in rows}
        statement = "SELECT key, text, scope, since, until, status, id FROM vectors WHERE key = ANY(?::bigint[])"
        all_keys = list({*keys, *(row.key for row in rows)})
        with self._database.pool.session(lambda session: session.execute(statement, [all_keys])) as (session, found):
            held = {labels[-1]: labels for labels in found}
            changed = [row for row in wanted.values() if held.get(row.id) != _labels(row)]
            new = {row.id: row for row in changed if row.id not in held or held[row.id][1] != text_hash(row.text)}
            known = self.vectors_for([row.text for row in new.values()])
            embed_and_write(list(new.values()), known, embed, partial(_upsert, session, home))
            session.executemany(_RELABEL, [_labels(row) for row in changed if row.id not in new])
            # Last, so that a run that is cut short still finds the vectors it can reuse when it is repeated.
            if gone := [id for id in held if id not in wanted]:
                session.execute("DELETE FROM vectors WHERE id = ANY(?)", [gone])

    def search(self, vector: Vectors, limit: int, only: VectorFilter | None = None) -> list[tuple[str, float]]:
        if limit <= 0 or (only is not None and not only.scopes) or (home := self._found()) is None:
            return []
        conditions: list[str] = ["true"]
        values: list[Any] = [_written(vector)]
        if only is not None:
            conditions.append("scope = ANY(?) AND since < ? AND until > ?")
            values += [list(only.scopes), only.end, only.start]

        def nearest(kind: str, *more: str) -> list[Any]:
            distance = f"embedding::{home}.{kind} OPERATOR({home}.<=>) ?::text::{home}.{kind}"
            passing = " AND ".join([*conditions, *more])
            return self._database.query(
                f"SELECT id, {distance} AS distance FROM vectors WHERE {passing} ORDER BY distance LIMIT {limit:d}",
                values,
            )

        size, found = len(vector), []
        if kind := _indexed_as(size):
            found = nearest(f"{kind}({size})", f"{home}.vector_dims(embedding) = {size}")
        if len(found) < limit:  # the graph gives up on a rare filter
            found = nearest("vector")
        return sorted(((id, 1.0 - distance) for id, distance in found), key=lambda hit: (-hit[1], hit[0]))

    def ids(self) -> Iterator[str]:
        statement, after = f"SELECT id FROM vectors WHERE id > ? ORDER BY id LIMIT {_PAGE}", ""
        while self._found() and (page := self._database.query(statement, [after])):
            yield from (id for (id,) in page)
            (after,) = page[-1]

    def vectors_for(self, texts: Sequence[str]) -> dict[str, Vectors]:
        by_hash = {text_hash(text): text for text in texts}
        return {by_hash[digest]: vector for digest, vector in self._vectors_by("text", list(by_hash)).items()}

    def vectors_of(self, ids: Sequence[str]) -> dict[str, Vectors]:
        return self._vectors_by("id", list(ids))

    def _vectors_by(self, column: str, values: list[str]) -> dict[str, Vectors]:
        if not values or not self._found():
            return {}
        statement = f"SELECT DISTINCT ON ({column}) {column}, embedding::text FROM vectors WHERE {column} = ANY(?)"
        rows = self._database.query(statement, [values])
        return {value: np.array(orjson.loads(vector), dtype=np.float32) for value, vector in rows}

    @property
    def _database(self) -> PostgresDatabase:
        if self._open_database is None:
            raise StorageError("The vector index is closed. Open the index again.")
        return self._open_database

    def _found(self) -> str | None:
        database = self._database
        if self._home is None and "vectors" in database.relations():
            self._home = next((home for home, _ in database.query(_EXTENSION)), None)
        return self._home


def _extension(session: Session, shown: str) -> str:
    session.execute(f"SELECT pg_advisory_xact_lock({content_hash('nuggetindex', 'extension')})")
    if not session.execute(_EXTENSION):
        if not scalar(session, "SELECT 1 FROM pg_available_extensions WHERE name = 'vector'"):
            raise StorageError(
                f"The server of {shown} lacks pgvector. Install pgvector 0.8 or later there, and run: "
                f"CREATE EXTENSION vector. {_OTHER_WAYS}"
            )
        try:
            session.script("CREATE EXTENSION vector SCHEMA public")  # in ours, it would be dropped with the index
        except psycopg.errors.InsufficientPrivilege:
            raise StorageError(
                f"The database of {shown} lacks the pgvector extension, and this role may not add it. Have a "
                f"superuser run there: CREATE EXTENSION vector. {_OTHER_WAYS}"
            ) from None
    [(home, version)] = session.execute(_EXTENSION)
    if tuple(map(int, version.split(".")[:2])) < _OLDEST_VERSION:
        raise StorageError(
            f"The database of {shown} has pgvector {version}. Install 0.8 or later, and run: "
            f"ALTER EXTENSION vector UPDATE. {_OTHER_WAYS}"
        )
    return str(home)


def _upsert(session: Session, home: str, rows: list[VectorRow], vectors: Vectors) -> None:
    size = vectors.shape[1]
    stored = scalar(session, f"SELECT {home}.vector_dims(embedding) FROM vectors ORDER BY id LIMIT 1")
    if stored not in (None, size):
        raise StorageError(
            f"The index has vectors of dimension {stored}, not {size}. Use the embedder it was built with."
        )
    graph, kind = f"vectors_of_{size}", _indexed_as(size)
    if kind and not scalar(session, "SELECT to_regclass(?) IS NOT NULL", graph):
        session.script(
            f"CREATE INDEX {graph} ON vectors USING hnsw ((embedding::{home}.{kind}({size})) {home}.{kind}_cosine_ops) "
            f"WITH ({_GRAPH}) WHERE {home}.vector_dims(embedding) = {size}"
        )
    values = [(*_labels(row), _written(vector)) for row, vector in zip(rows, vectors, strict=True)]
    session.executemany(_UPSERT.format(home=home), values)


def _indexed_as(size: int) -> str | None:
    return next((kind for kind, most in _MOST_DIMENSIONS.items() if size <= most), None)


def _labels(row: VectorRow) -> tuple[int, str, str, int, int, str, str]:
    return row.key, text_hash(row.text), row.scope, row.start, row.end, row.status, row.id


def _written(vector: Vectors) -> str:
    """pgvector reads a JSON array."""
    return orjson.dumps(np.ascontiguousarray(vector, dtype=np.float32), option=orjson.OPT_SERIALIZE_NUMPY).decode()
