"""The Tantivy index: BM25 over nuggets, and the local copy of them that searches read."""

from nuggetindex_common.storage.sparse.snapshot import Snapshot, SparseFilter
from nuggetindex_common.storage.sparse.store import SparseIndex, SparseRow

__all__ = ["Snapshot", "SparseFilter", "SparseIndex", "SparseRow"]
