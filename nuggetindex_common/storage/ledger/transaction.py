"""Writing to the ledger. Each transaction ends by logging the keys whose claims it changed."""

import struct
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from nuggetindex_common.model.claim import RETRACTION_PART, Entry, Origin
from nuggetindex_common.model.decision import Action, Decision
from nuggetindex_common.model.hashing import key_hash, key_range, with_name
from nuggetindex_common.storage.ledger.database import LATEST_CHANGE, Connection, scalar, select_in
from nuggetindex_common.storage.ledger.decisions import (
    chosen_claims,
    read_decisions,
    remove_decision,
    without_lineages,
    write_decision,
)
from nuggetindex_common.storage.ledger.documents import Contents, row_of
from nuggetindex_common.storage.ledger.links import Links, link_of, names_in
from nuggetindex_common.storage.ledger.runs import Identity, Run, Sighting, Window, sightings, spliced

RUNS = f"SELECT {', '.join(Run._fields)} FROM claims"
LINKS = "SELECT DISTINCT link FROM claims WHERE link IS NOT NULL"
EVERYTHING = b""
"""As a change's keys: every key has changed."""


class Transaction:
    def __init__(self, connection: Connection, contents: Contents) -> None:
        self.connection = connection
        self.keys: dict[int, None] = {}
        self._contents = contents
        self._relinked: set[str] = set()
        self._lineages: set[int] = set()
        self._everything = False

    def put(self, entries: Sequence[Entry]) -> None:
        """Store documents. One with the lineage, date and part of a stored one replaces it."""
        revisions: dict[tuple[int, int], dict[str, Entry]] = defaultdict(dict)
        for entry in entries:
            revisions[entry.source.lineage, entry.source.date][entry.source.part] = entry
        for (lineage, date), parts in revisions.items():
            self._put_revision(lineage, date, list(parts.values()))

    def lift_retraction(self, lineage: int, date: int) -> None:
        """Clear a date of its retraction and of what that hides, for a revision that is about to take its place."""
        self.connection.execute("DELETE FROM documents WHERE lineage = ? AND date = ?", (lineage, date))

    def erase(self, source_id: str) -> int:
        """Remove every revision of a source, in every scope. Returns how many documents that was."""
        rows = list(self.connection.execute("SELECT lineage FROM documents WHERE source_id = ?", (source_id,)))
        self._forget_in_decisions({lineage for (lineage,) in rows})
        for (lineage,) in set(rows):
            self._note(map(Run._make, self.connection.execute(f"{RUNS} WHERE lineage = ?", (lineage,))))
            self.connection.execute("DELETE FROM claims WHERE lineage = ?", (lineage,))
        self.connection.execute("DELETE FROM documents WHERE source_id = ?", (source_id,))
        self.connection.execute("DELETE FROM extractions WHERE source_id = ?", (source_id,))
        return len(rows)

    def decide(self, decision: Decision) -> None:
        write_decision(self.connection, decision)
        self._touch_decided(decision)

    def undo(self, decision: Decision) -> None:
        self._touch_decided(decision)
        remove_decision(self.connection, decision)

    def put_note(self, name: str, value: str) -> None:
        self.connection.execute(
            "INSERT INTO notes VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value", (name, value)
        )

    def touch_everything(self) -> None:
        self._everything = True

    def finish(self, earliest: int = 0) -> int | None:
        """Log the change, if there is one, and return its position."""
        if self._lineages:
            self._touch_moved()
        if self._relinked:
            self._touch_families()
        if not (self.keys or self._everything):
            return None
        position: int = max(scalar(self.connection, LATEST_CHANGE) + 1, earliest)
        keys = EVERYTHING if self._everything else struct.pack(f"<{len(self.keys)}q", *self.keys)
        self.connection.execute("INSERT INTO changes VALUES (?, ?)", (position, keys))
        return position

    def _put_revision(self, lineage: int, date: int, entries: list[Entry]) -> None:
        window = self._window(lineage, date)
        had_parts = scalar(
            self.connection, "SELECT 1 FROM documents WHERE lineage = ? AND date = ? LIMIT 1", lineage, date
        )
        replaces = False
        for entry in entries if had_parts else ():
            place = (lineage, date, entry.source.part)
            statement = "DELETE FROM documents WHERE lineage = ? AND date = ? AND part = ? RETURNING 1"
            replaces |= bool(list(self.connection.execute(statement, place)))
        self.connection.executemany("INSERT INTO documents VALUES (?,?,?,?,?,?,?,?,?)", list(map(row_of, entries)))
        for entry in entries:
            self._contents.remember(entry.source, entry.assertions)

        if had_parts and not replaces and not self._is_retracted(lineage, date):
            old, present = self._joined_by(window, entries)
        else:
            bounds = (lineage, *window.reach)
            rows = self.connection.execute(f"{RUNS} WHERE lineage = ? AND until > ? AND since <= ?", bounds)
            old, present = set(map(Run._make, rows)), self._revision(lineage, date)
        new = spliced(window, old, present, cache(lambda: self._revision(lineage, window.before or 0)))
        self._swap(old - new, sorted(new - old, key=lambda run: (run.document, run.ordinal)))

    def _joined_by(self, window: Window, entries: list[Entry]) -> tuple[set[Run], dict[Identity, Sighting]]:
        """A further part can only lengthen the runs of its own assertions, so the other parts need not be read."""
        present = sightings((entry.source, entry.assertions) for entry in entries)
        low, high = window.reach
        statement = f"{RUNS} WHERE lineage + 0 = {window.lineage} AND key IN"  # "+ 0" keeps to the index on key
        runs = map(Run._make, select_in(self.connection, statement, list({key for key, _ in present})))
        old = {run for run in runs if (run.key, run.wording) in present and run.until > low and run.since <= high}
        for run in old:
            if run.seen == window.date and run.document < present[run.key, run.wording].document:
                present[run.key, run.wording] = run.sighting
        return old, present

    def _window(self, lineage: int, date: int) -> Window:
        before = scalar(
            self.connection, "SELECT max(date) FROM documents WHERE lineage = ? AND date < ?", lineage, date
        )
        after = scalar(self.connection, "SELECT min(date) FROM documents WHERE lineage = ? AND date > ?", lineage, date)
        return Window(lineage, before, date, after)

    def _is_retracted(self, lineage: int, date: int) -> bool:
        statement = "SELECT 1 FROM documents WHERE lineage = ? AND date = ? AND part = ?"
        return bool(scalar(self.connection, statement, lineage, date, RETRACTION_PART))

    def _revision(self, lineage: int, date: int) -> dict[Identity, Sighting]:
        statement = "SELECT id, origin FROM documents WHERE lineage = ? AND date = ?"
        rows = list(self.connection.execute(statement, (lineage, date)))
        if any(origin == Origin.RETRACTION for _, origin in rows):
            return {}
        return sightings(self._contents.load(self.connection, (id for id, _ in rows)).values())

    def _swap(self, gone: set[Run], new: list[Run]) -> None:
        self.connection.executemany(
            "DELETE FROM claims WHERE key = ? AND lineage + 0 = ? AND wording = ? AND since = ?",
            [(run.key, run.lineage, run.wording, run.since) for run in gone],
        )
        self.connection.executemany(f"INSERT INTO claims VALUES ({','.join('?' * len(Run._fields))})", new)
        self._note([*new, *gone])

    def _note(self, runs: Iterable[Run]) -> None:
        for run in runs:
            self.keys[run.key] = None
            self._lineages.add(run.lineage)
            if run.link:
                self._relinked.add(run.link)

    def _forget_in_decisions(self, lineages: set[int]) -> None:
        """A decision goes with the last of the sources that it was about."""
        for decision in read_decisions(self.connection).by_id.values():
            if (rest := without_lineages(decision, lineages)) == decision:
                continue
            self.undo(decision)
            if rest.chosen:
                write_decision(self.connection, rest)

    def _touch_decided(self, decision: Decision) -> None:
        if decision.action in (Action.ACCEPT, Action.JUDGE):
            return
        self._touch_chosen([decision])
        if decision.name_keys:
            self._relinked.add(link_of(decision))
        if decision.predicate:
            statement = "SELECT DISTINCT key FROM claims WHERE (key & ?) = ?"
            rows = self.connection.execute(statement, (with_name(-1, 0), key_hash(0, decision.predicate)))
            self.keys.update(dict.fromkeys([*(key for (key,) in rows), *read_decisions(self.connection).moves]))

    def _touch_chosen(self, decisions: Sequence[Decision]) -> None:
        for claim in chosen_claims(self.connection, self._contents, decisions):
            self.keys[claim.assertion.key] = None
        self._lineages.update(pointer.lineage for decision in decisions for pointer in decision.chosen)
        self._touch_moved()

    def _touch_moved(self) -> None:
        """A claim that a correction has moved to another key still follows its document."""
        for key, moves in read_decisions(self.connection).moves.items():
            if any(pointer.lineage in self._lineages for move in moves for pointer in move.chosen):
                self.keys[key] = None

    def _touch_families(self) -> None:
        """A rename that comes or goes changes every key that has one of its names as subject or as value."""
        # With the links that have gone, so that nuggets filed under a former relative are cleared.
        decisions = read_decisions(self.connection)
        decided = [link_of(decision) for decision in decisions.by_id.values() if decision.name_keys]
        links = Links([*(link for (link,) in self.connection.execute(LINKS)), *self._relinked, *decided])
        self._touch_chosen(decisions.corrections)  # the claims table does not know the names that they give
        statement = "SELECT key FROM claims WHERE key BETWEEN ? AND ? UNION SELECT key FROM claims WHERE object = ?"
        for name in {relative for link in self._relinked for relative in links.family(names_in(link)[0])}:
            rows = self.connection.execute(statement, (*key_range(name), name))
            self.keys.update(dict.fromkeys(key for (key,) in rows))
        self.keys = dict.fromkeys(sibling for key in self.keys for sibling in links.siblings(key))
