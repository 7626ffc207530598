"""The ledger: documents, their claims, and a numbered sequence of changes for the indexes to follow."""

from nuggetindex_common.storage.ledger.ledger import Ledger

__all__ = ["Ledger"]
