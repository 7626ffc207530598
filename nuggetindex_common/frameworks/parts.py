"""Taking single parts out of a source, while its other parts stay."""

from collections.abc import Callable, Collection, Iterable

from nuggetindex_common.construction.revisions import identified, retraction_of
from nuggetindex_common.model.claim import Entry, Origin, Source
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.transaction import Transaction


class Parts:
    """The stored parts of one source in one scope, within a transaction."""

    def __init__(self, ledger: Ledger, transaction: Transaction, source_id: str, scope: str) -> None:
        self._ledger, self._transaction = ledger, transaction
        self._source_id, self._scope = source_id, scope

    def all(self) -> list[Source]:
        return [source for source in self._ledger.sources(self._source_id) if source.scope == self._scope]

    def at(self, moment: int) -> list[Source]:
        """The revision in force. A retracted one has no parts."""
        stored = [source for source in self.all() if source.date <= moment]
        revision = [source for source in stored if source.date == stored[-1].date]
        return [] if any(source.origin == Origin.RETRACTION for source in revision) else revision

    def erase(self, unwanted: Callable[[Source], bool]) -> None:
        """As if they had never been added."""
        stored = self.all()
        gone = {source.id: source.date for source in stored if unwanted(source)}
        if not gone:
            return
        kept = {source.date: source for source in stored if source.id not in gone}
        if not kept.keys() >= set(gone.values()):
            # A whole revision goes, so its neighbours meet. Laying the rest down anew joins their claims.
            rest = self._entries(source for source in self._ledger.sources(self._source_id) if source.id not in gone)
            self._transaction.erase(self._source_id)
            self._transaction.put(rest if any(entry.source.origin != Origin.RETRACTION for entry in rest) else [])
            return
        connection = self._transaction.connection
        connection.execute("DELETE FROM extractions WHERE source_id = ?", (self._source_id,))
        for date in sorted(set(gone.values())):
            connection.executemany("DELETE FROM documents WHERE id = ?", [(id,) for id in gone if gone[id] == date])
            # Replacing any one part makes the ledger read the whole revision again.
            self._transaction.put(self._entries([kept[date]]))

    def withdraw(self, parts: Collection[str], moment: int, successors: Collection[str] = ()) -> None:
        """Make a revision without some parts. Their `successors` move into it, since they were not there before."""
        current = self.at(moment)
        if not any(source.part in parts for source in current):
            return
        staying = self._entries(source for source in current if source.part not in parts)
        moved = [entry._replace(source=identified(entry.source._replace(date=moment), entry.text)) for entry in staying]
        date = current[0].date
        if date == moment and staying:
            self.erase(lambda source: source.date == date and source.part in parts)
            return
        self._transaction.put(moved or [retraction_of(current[0], moment)])
        self.erase(lambda source: source.date == date and source.part in successors)

    def _entries(self, sources: Iterable[Source]) -> list[Entry]:
        return [entry for source in sources if (entry := self._ledger.entry(source.id))]
