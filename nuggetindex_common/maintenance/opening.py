"""An index as it lies on the disk. NuggetIndex would mend it on opening, and so hide what a check is to find."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.indexing.settings import LEXICAL, Choices, Settings, read_settings
from nuggetindex_common.indexing.vectors import vectors_held
from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.storage.dense import DenseIndex
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.sqlite import SqliteDatabase
from nuggetindex_common.storage.location import Stores, exists, open_stores, shown
from nuggetindex_common.storage.sparse.snapshot import UNUSABLE


@dataclass
class Opened:
    stores: Stores
    ledger: Ledger
    projection: Projection  # lexical: it leaves the vectors alone

    @property
    def sqlite(self) -> SqliteDatabase | None:
        """None for a ledger on a database server."""
        return self.stores.database if isinstance(self.stores.database, SqliteDatabase) else None

    @property
    def settings(self) -> Settings:
        """Read anew each time, since a reindex may have run while the caller waited for the lock."""
        return read_settings(self.ledger) or self.projection.settings

    def latest_change(self) -> int:
        """Exact, where `Ledger.position` may be a moment behind another host's write."""
        return self.ledger.changes_after(UNUSABLE)[0]

    def vectors(self) -> "closing[DenseIndex]":
        return closing(self.projection.open_dense(self.settings))

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Nobody else writes this machine's search index, or the vectors."""
        with self.projection.lock.held(), vectors_held(self.ledger):
            self.projection.adopt(self.settings)
            yield


@contextmanager
def opened(location: str) -> Iterator[Opened]:
    if not exists(location):
        raise StorageError(f"There is no index at {shown(location)}. Make one with `nuggets add`.")
    with closing(open_stores(location)) as stores:
        ledger = Ledger(stores.database)
        if (settings := read_settings(ledger)) is None:
            raise StorageError("This index has no settings, so nothing was ever added to it. Use `nuggets add`.")
        with closing(Projection(stores, ledger, settings, Choices(LEXICAL))) as projection:
            yield Opened(stores, ledger, projection)
