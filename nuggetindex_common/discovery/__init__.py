"""Schema discovery: a starter schema from the wordings that a corpus uses and the schema lacks."""

from nuggetindex_common.discovery.discover import discover_schema

__all__ = ["discover_schema"]
