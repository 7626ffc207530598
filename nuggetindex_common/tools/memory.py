"""The tools that write. A memory is a document of its own, and all of a scope's memories have one publisher."""

import secrets
import threading
import time
from collections.abc import Sequence

from nuggetindex_common.construction.revisions import document_of, source_of
from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.indexing.listing import as_nuggets
from nuggetindex_common.model.claim import Entry, Origin
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.nugget import Evidence, Nugget, Status
from nuggetindex_common.model.time import now, to_datetime
from nuggetindex_common.tools.reading import Reader, clipped, with_ids

PUBLISHER = "agent memory"

_PREFIX = "memory-"
_MOST_LINES = 10
_ATTEMPTS = 5
_TURNS = [threading.Lock() for _ in range(64)]  # by scope, since applications make new tools for each request


class Memory:
    def __init__(self, index: NuggetIndex, reader: Reader, scope: str) -> None:
        self.scope = scope
        self._index = index
        self._reader = reader
        self._turn = _TURNS[hash(scope) % len(_TURNS)]

    def remember(self, text: str) -> str:
        memory_id = _PREFIX + secrets.token_hex(8)
        with self._turn:
            keys = self._store(memory_id, text)
        if not keys:
            self._index.delete(memory_id)
            raise InputError("There is no statement in that text. Call remember again with a whole sentence.")
        related = self._nuggets(keys)
        own = [nugget for nugget in related if any(cited.source_id == memory_id for cited in nugget.evidence)]
        parents = {nugget.parent_id for nugget in own}
        ended = [nugget for nugget in related if nugget.id in parents and nugget.status is Status.DEPRECATED]
        return "\n".join(
            [
                *_lines("Remembered", [nugget for nugget in own if nugget.status is Status.ACTIVE]),
                *_lines("Stored, but disputed", [nugget for nugget in own if nugget.status is Status.CONTESTED]),
                *_lines("Stored, but does not hold", [nugget for nugget in own if nugget.status is Status.DEPRECATED]),
                *_lines("No longer holds", ended),
            ]
        )

    def forget(self, fact_id: str) -> str:
        projection, ledger = self._index._projection, self._index._ledger
        with self._turn, projection.lock.held():
            nugget = self._reader.visible(fact_id)
            memories = [cited for cited in nugget.evidence if nugget.scope == self.scope and self._is_memory(cited)]
            if not memories:
                raise InputError(
                    "That fact is not one of this agent's memories, and only those can be forgotten. Do not retry: "
                    "tell the user that it comes from a source which you cannot change."
                )
            stored = {cited.source_id: self._entries(cited.source_id) for cited in memories}
            keys = [key for entries in stored.values() for key in _keys(entries)]
            out_of_force = {other.id for other in self._nuggets(keys) if other.status is not Status.ACTIVE}
            erased = dict.fromkeys(cited.quote for cited in memories)
            with ledger.writing() as transaction:
                for memory_id, entries in stored.items():
                    quotes = [cited.quote for cited in memories if cited.source_id == memory_id]
                    rest = [_without(entry, quotes) for entry in entries]
                    if any(entry.assertions for entry in rest):
                        transaction.put(rest)  # in place, so that decisions about its other sentences stand
                        transaction.connection.execute("DELETE FROM extractions WHERE source_id = ?", (memory_id,))
                    else:
                        transaction.erase(memory_id)
            ledger.forget_cached()
            projection.catch_up()
            after = self._nuggets(keys)
        revived = [other for other in after if other.status is Status.ACTIVE and other.id in out_of_force]
        lines = [
            *(f"Forgot: {clipped(quote)}" for quote in list(erased)[:_MOST_LINES]),
            *_lines("Holds again", revived),
        ]
        if len(memories) < len(nugget.evidence):
            lines.append("A source that is not a memory still says so.")
        return "\n".join(lines)

    def _store(self, memory_id: str, text: str) -> list[int]:
        """Dates are whole seconds, so a memory that shares a key and a second with another waits for the next.

        Dating it ahead instead would hide it from a search made at once.
        """
        for attempts_left in reversed(range(_ATTEMPTS)):
            date = now()
            self._index.add([Document(memory_id, text, to_datetime(date), publisher=PUBLISHER, scope=self.scope)])
            keys = _keys(self._entries(memory_id))
            if not attempts_left or not self._is_tied(memory_id, keys, date):
                break
            self._index.delete(memory_id)
            time.sleep(min(max(date + 1 - time.time(), 0), 1))
        return keys

    def _is_tied(self, memory_id: str, keys: list[int], date: int) -> bool:
        sources = (
            claim.source for claims in self._index._ledger.claims(self._family(keys)).values() for claim in claims
        )
        return any(source.date == date and source.source_id != memory_id for source in sources)

    def _is_memory(self, cited: Evidence) -> bool:
        """Erasing an id erases it in every scope, so it must be in no other."""
        if not cited.source_id.startswith(_PREFIX) or cited.publisher != PUBLISHER:
            return False
        return all(source.scope == self.scope for source in self._index._ledger.sources(cited.source_id))

    def _entries(self, memory_id: str) -> list[Entry]:
        ledger = self._index._ledger
        return [entry for source in ledger.sources(memory_id) if (entry := ledger.entry(source.id))]

    def _family(self, keys: list[int]) -> list[int]:
        links = self._index._ledger.links()
        return list({sibling for key in keys for sibling in links.siblings(key)})

    def _nuggets(self, keys: list[int]) -> list[Nugget]:
        projection = self._index._projection
        records = [record for record in projection.current().of_keys(self._family(keys)) if record.scope == self.scope]
        return as_nuggets(projection, sorted(records, key=lambda record: (record.citations[0].start, record.id)))


def _keys(entries: Sequence[Entry]) -> list[int]:
    return [assertion.key for entry in entries for assertion in entry.assertions]


def _without(entry: Entry, quotes: Sequence[str]) -> Entry:
    """Blank some sentences out, so that the others keep their spans and need no new extraction."""
    spans = [slice(assertion.span_start, assertion.span_end) for assertion in entry.assertions]
    text = entry.text
    for span in spans:
        if entry.text[span] in quotes:
            text = text[: span.start] + " " * len(text[span]) + text[span.stop :]
    if text == entry.text:
        return entry
    kept = [
        assertion for assertion, span in zip(entry.assertions, spans, strict=True) if text[span] == entry.text[span]
    ]
    return Entry(source_of(document_of(entry.source, text), origin=Origin(entry.source.origin)), text, kept)


def _lines(label: str, nuggets: Sequence[Nugget]) -> list[str]:
    lines = [with_ids(f"{label}: {nugget.text}", [nugget]) for nugget in nuggets[:_MOST_LINES]]
    return [*lines, f"{label}: {len(nuggets) - _MOST_LINES} more."] if len(nuggets) > _MOST_LINES else lines
