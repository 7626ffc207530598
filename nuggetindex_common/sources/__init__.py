"""Where documents come from: files, folders and git history."""

from nuggetindex_common.sources.files import read_files
from nuggetindex_common.sources.ingest import add_files
from nuggetindex_common.sources.report import FileResult, FilesReport

__all__ = ["FileResult", "FilesReport", "add_files", "read_files"]
