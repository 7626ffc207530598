"""NuggetIndex for LlamaIndex."""

from importlib.util import find_spec

if find_spec("llama_index") is None or find_spec("llama_index.core") is None:
    raise ModuleNotFoundError(
        "nuggetindex_llamaindex needs LlamaIndex. Run: pip install 'nuggetindex-retriever[llamaindex]'",
        name="llama_index.core",
    )

from nuggetindex_llamaindex.postprocessor import GovernancePostprocessor
from nuggetindex_llamaindex.query import NuggetQuery
from nuggetindex_llamaindex.retriever import NuggetRetriever
from nuggetindex_llamaindex.tool_spec import NuggetToolSpec
from nuggetindex_llamaindex.transform import NuggetTransform

__all__ = ["GovernancePostprocessor", "NuggetQuery", "NuggetRetriever", "NuggetToolSpec", "NuggetTransform"]
