"""Reading the ledger, and opening transactions on it."""

import struct
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from nuggetindex_common.model.claim import Claim, Entry, Origin, Source
from nuggetindex_common.model.decision import Decision, Decisions
from nuggetindex_common.storage.ledger.database import (
    LATEST_CHANGE,
    Connection,
    Database,
    SharedDatabase,
    scalar,
    select_in,
)
from nuggetindex_common.storage.ledger.decisions import chosen_claims, read_decisions
from nuggetindex_common.storage.ledger.documents import Contents, entry_in, source_in
from nuggetindex_common.storage.ledger.links import Links
from nuggetindex_common.storage.ledger.transaction import EVERYTHING, LINKS, Transaction

_PAGE = 200


class Ledger:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.shared = database if isinstance(database, SharedDatabase) else None
        self._contents = Contents()
        self._cached_at: int | None = None
        self.metadata = lru_cache(maxsize=16_384)(self._metadata)

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        try:
            with self.database.writing() as connection:
                transaction = Transaction(connection, self._cached(connection))
                yield transaction
                # From the clock, so that a restored backup never reuses a position that some host has followed.
                position = transaction.finish(time.time_ns() // 1000 if self.shared else 0)
            self._cached_at = position or self._cached_at
        except BaseException:
            self._contents.clear()
            raise

    def forget_cached(self) -> None:
        """Call when documents may have been extracted anew, since their ids then stay the same."""
        self._contents.clear()

    def position(self) -> int:
        return self.database.position()

    def latest(self) -> int:
        """Exact, where `position` may be a moment behind another host's write."""
        return int(self._rows(LATEST_CHANGE)[0][0])

    def changes_after(self, position: int, until: int | None = None) -> tuple[int, list[int] | None]:
        """The latest position or `until`, and the keys changed on the way there. None means all of them."""
        keys: dict[int, None] = {}
        with self.database.reading() as connection:
            latest: int = scalar(connection, LATEST_CHANGE)
            latest = latest if until is None else min(latest, until)
            statement = "SELECT position, keys FROM changes WHERE position BETWEEN ? AND ? ORDER BY position"
            rows = list(connection.execute(statement, (position, latest))) if position >= 0 else []
            if position and (not rows or rows.pop(0)[0] != position):
                return latest, None
            for _, packed in rows:
                if packed == EVERYTHING:
                    return latest, None
                keys.update(dict.fromkeys(struct.unpack(f"<{len(packed) // 8}q", packed)))
        return latest, list(keys)

    def keys(self) -> list[int]:
        """Every key, with those of one document together so that each document is decoded once."""
        with self.database.reading() as connection:
            keys = [key for (key,) in connection.execute("SELECT key FROM claims ORDER BY lineage")]
            return list(dict.fromkeys([*keys, *read_decisions(connection).moves]))

    def claims(self, keys: Sequence[int]) -> dict[int, list[Claim]]:
        statement = "SELECT key, document, ordinal, since, until, revised_in FROM claims WHERE key IN"
        with self.database.reading() as connection:
            rows = list(select_in(connection, statement, keys))
            contents = self._cached(connection).load(connection, (row[1] for row in rows))
        found: dict[int, list[Claim]] = defaultdict(list)
        for key, document, ordinal, since, until, revised_in in rows:
            source, assertions = contents[document]
            found[key].append(Claim(assertions[ordinal], source, since, until, bool(revised_in)))
        return found

    def links(self) -> Links:
        with self.database.reading() as connection:
            return Links([link for (link,) in connection.execute(LINKS)], self.decisions())

    def decisions(self) -> Decisions | None:
        """None if there are none, which spares resolution from looking."""
        with self.database.reading() as connection:
            decisions = read_decisions(connection)
        return decisions if decisions.by_id else None

    def chosen_claims(self, decisions: Iterable[Decision]) -> list[Claim]:
        with self.database.reading() as connection:
            return list(chosen_claims(connection, self._cached(connection), decisions))

    def claims_moved_to(self, family: Sequence[int], decisions: Decisions) -> list[Claim]:
        """The claims of other keys that corrections have moved to these, as their sources make them."""
        moves = [move for key in family for move in decisions.moves.get(key, ())]
        return [claim for claim in self.chosen_claims(moves) if claim.assertion.key not in family] if moves else []

    def stored(self, ids: Iterable[int]) -> set[int]:
        """Which of these documents the ledger has."""
        with self.database.reading() as connection:
            return {id for (id,) in select_in(connection, "SELECT id FROM documents WHERE id IN", list(ids))}

    def has_source(self, source_id: str) -> bool:
        return bool(self._rows("SELECT 1 FROM documents WHERE source_id = ? LIMIT 1", source_id))

    def sources(self, source_id: str) -> list[Source]:
        """Every stored part of every revision of a source, oldest first."""
        return self._sources("WHERE source_id = ? ORDER BY date, part", source_id)

    def revision(self, lineage: int, at: int) -> list[Source]:
        """The parts of the revision that is current at a time."""
        latest = "SELECT max(date) FROM documents WHERE lineage = ? AND date <= ?"
        return self._sources(f"WHERE lineage = ? AND date = ({latest})", lineage, lineage, at)

    def entry(self, document: int) -> Entry | None:
        rows = self._rows("SELECT header, assertions, body FROM documents WHERE id = ?", document)
        return entry_in(*rows[0]) if rows else None

    def entries(self) -> Iterator[Entry]:
        """Every stored document, the revisions of each in the order of their dates."""
        statement = (
            "SELECT header, assertions, body FROM documents WHERE (lineage, date, part) > (?, ?, ?) "
            f"ORDER BY lineage, date, part LIMIT {_PAGE}"
        )
        after: tuple[int, int, str] = (-1, 0, "")
        while True:
            rows = self._rows(statement, *after)
            if not rows:
                return
            for row in rows:
                entry = entry_in(*row)
                after = entry.source.lineage, entry.source.date, entry.source.part
                yield entry

    def counts(self) -> dict[str, int]:
        with self.database.reading() as connection:
            kept = "FROM documents WHERE origin <> ?"
            return {
                "sources": scalar(connection, f"SELECT count(DISTINCT source_id) {kept}", Origin.RETRACTION.value),
                "documents": scalar(connection, f"SELECT count(*) {kept}", Origin.RETRACTION.value),
                "claims": scalar(connection, "SELECT count(*) FROM claims"),
            }

    def is_empty(self) -> bool:
        return not self._rows("SELECT 1 FROM documents LIMIT 1")

    def get_note(self, name: str) -> str | None:
        return next((value for (value,) in self._rows("SELECT value FROM notes WHERE name = ?", name)), None)

    def put_note(self, name: str, value: str) -> None:
        with self.writing() as transaction:
            transaction.put_note(name, value)

    def _cached(self, connection: Connection) -> Contents:
        """Another host may have extracted a document anew, and its id then stays the same."""
        if self.shared and (position := scalar(connection, LATEST_CHANGE)) != self._cached_at:
            self._contents.clear()
            self._cached_at = position
        return self._contents

    def _rows(self, statement: str, *parameters: object) -> list[Any]:
        if self.shared:
            return self.shared.query(statement, parameters)
        with self.database.reading() as connection:
            return list(connection.execute(statement, parameters))

    def _sources(self, condition: str, *parameters: object) -> list[Source]:
        return [source_in(header) for (header,) in self._rows(f"SELECT header FROM documents {condition}", *parameters)]

    def _metadata(self, document: int) -> dict[str, Any]:
        found = self._sources("WHERE id = ?", document)
        return found[0].metadata if found else {}
