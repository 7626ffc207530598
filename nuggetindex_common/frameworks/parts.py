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
        gone = {source.id for source in stored if unwanted(source)}
        if not gone:
            return
        if all(source.id in gone or source.origin == Origin.RETRACTION for source in stored):
            if len(stored) == len(self._ledger.sources(self._source_id)):
                self._transaction.erase(self._source_id)
                return
            gone = {source.id for source in stored}
        connection = self._transaction.connection
        connection.execute("DELETE FROM extractions WHERE source_id = ?", (self._source_id,))
        for date in sorted({source.date for source in stored if source.id in gone}):
            revision = [source for source in stored if source.date == date]
            stored = [source for source in stored if source.date != date or source.id not in gone]
            if all(source.id in gone for source in revision):
                self._transaction.put([retraction_of(revision[0], date)])  # clears its claims
                self._transaction.lift_retraction(revision[0].lineage, date)
            else:
                leaving = [(source.id,) for source in revision if source.id in gone]
                connection.executemany("DELETE FROM documents WHERE id = ?", leaving)
            # Replacing any one part makes the ledger read its revision again, and join it to those beside it.
            self._transaction.put(
                self._entries([source for source in stored if source.date >= date][:1] or stored[-1:])
            )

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
