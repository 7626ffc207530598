"""What an LLM has answered, kept so that no sentence is paid for twice."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import orjson

from nuggetindex_common.storage.ledger.database import Database, scalar

_PUT = "INSERT INTO extractions VALUES (?, ?, ?) ON CONFLICT (digest, source_id) DO UPDATE SET result = excluded.result"
_DIGESTS_A_QUERY = 500


class Extractions:
    """An extractor's `Cache`. Writing to it is no change to the ledger's claims, so no index has to follow."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, source_id: str, digests: Sequence[str]) -> dict[str, Any]:
        found = {}
        with self._database.reading() as connection:
            for start in range(0, len(digests), _DIGESTS_A_QUERY):
                some = digests[start : start + _DIGESTS_A_QUERY]
                marks = ",".join("?" * len(some))
                statement = f"SELECT digest, result FROM extractions WHERE source_id = ? AND digest IN ({marks})"
                for digest, result in connection.execute(statement, (source_id, *some)):
                    found[digest] = orjson.loads(result)
        return found

    def put(self, source_id: str, results: Mapping[str, Any]) -> None:
        rows = [(digest, source_id, orjson.dumps(result)) for digest, result in results.items()]
        with self._database.writing() as connection:
            connection.executemany(_PUT, rows)

    def has_source(self, source_id: str) -> bool:
        """Also true of a source that failed or was interrupted, and so has no document."""
        with self._database.reading() as connection:
            return bool(scalar(connection, "SELECT 1 FROM extractions WHERE source_id = ? LIMIT 1", source_id))

    def forget(self, source_ids: Iterable[str]) -> None:
        if rows := [(source_id,) for source_id in source_ids]:
            with self._database.writing() as connection:
                connection.executemany("DELETE FROM extractions WHERE source_id = ?", rows)
