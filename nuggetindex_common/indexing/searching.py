"""A question put to an index's current nuggets."""

import dataclasses

from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.retrieval.request import Request
from nuggetindex_common.retrieval.result import SearchResult
from nuggetindex_common.retrieval.search import search


def searched(projection: Projection, request: Request) -> SearchResult:
    """It counts no retrieval, and never asks the web."""
    result = search(request, projection.current(), projection.dense, projection.ledger.metadata)
    if behind := projection.warnings(of_vectors=not result.warnings):
        return dataclasses.replace(result, warnings=(*result.warnings, *behind))
    return result
