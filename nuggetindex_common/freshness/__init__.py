"""The freshness fallback: one web search when an old index has no answer."""

from nuggetindex_common.freshness.fallback import Freshness

__all__ = ["Freshness"]
