"""Looking into an index: what held when, why, what changed, and what it knew at an earlier date."""

from nuggetindex_common.audit.changes import diff
from nuggetindex_common.audit.exporting import export_index
from nuggetindex_common.audit.importing import import_index

__all__ = ["diff", "export_index", "import_index"]
