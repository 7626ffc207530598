"""Every exported name is a promise, so adding one is a decision."""

import nuggetindex_common
from nuggetindex_common import audit, sources


def test_core_exports():
    assert sorted(nuggetindex_common.__all__) == [
        "AddReport",
        "Document",
        "Evidence",
        "Fact",
        "Freshness",
        "Hit",
        "IngestError",
        "InputError",
        "LLMConfig",
        "LLMExtractor",
        "Nugget",
        "NuggetIndex",
        "NuggetIndexError",
        "OpenAIEmbedder",
        "Policy",
        "Review",
        "SearchResult",
        "Status",
        "StorageError",
        "discover_schema",
    ]
    assert all(getattr(nuggetindex_common, name) for name in nuggetindex_common.__all__)


def test_exports_of_the_public_subpackages():
    assert sorted(audit.__all__) == ["diff", "export_index", "import_index"]
    assert sorted(sources.__all__) == ["FileResult", "FilesReport", "add_files", "read_files"]
