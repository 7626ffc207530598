"""Vector stores. Each is derived from the ledger and can be built again from it."""

from nuggetindex_common.storage.dense.protocol import DenseIndex, VectorFilter, VectorRow

__all__ = ["DenseIndex", "VectorFilter", "VectorRow"]
