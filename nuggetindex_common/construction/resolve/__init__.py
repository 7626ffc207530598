"""Stage 4: what the claims on one key add up to. A pure function, so the order of ingest cannot matter."""

from nuggetindex_common.construction.resolve.key import resolve

__all__ = ["resolve"]
