"""Writing each store anew. Until then, all three keep deleted rows in pages and files that they no longer read."""

from nuggetindex_common.maintenance.opening import Opened
from nuggetindex_common.maintenance.vectors import fill, lookup_in, set_aside


def compact(index: Opened) -> int:
    """Returns how many nuggets are still to be embedded. A database server's own files are left to the server."""
    projection, lacking = index.projection, 0
    with index.alone():
        # Every search index that follows this ledger, on any machine, now replaces all its segments in one commit.
        with index.ledger.writing() as transaction:
            transaction.touch_everything()
        projection.catch_up()
        projection.sparse.remove_unused_files()
        if index.settings.embedder:
            with index.vectors() as store, set_aside(projection, lookup_in(store), index.stores.folder) as lookup:
                store.clear()
                lacking = fill(store, index, lookup)
        if index.sqlite:
            index.sqlite.vacuum()
    return lacking
