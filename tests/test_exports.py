"""Every exported name is a promise, so adding one is a decision."""

import nuggetindex_common


def test_core_exports():
    assert sorted(nuggetindex_common.__all__) == [
        "AddReport",
        "Document",
        "Fact",
        "Freshness",
        "Hit",
        "IngestError",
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
        "discover_schema",
    ]
    assert all(getattr(nuggetindex_common, name) for name in nuggetindex_common.__all__)
