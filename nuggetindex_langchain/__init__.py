"""NuggetIndex for LangChain."""

from importlib.util import find_spec

if find_spec("langchain_core") is None:
    raise ModuleNotFoundError(
        "nuggetindex_langchain needs LangChain. Run: pip install 'nuggetindex-retriever[langchain]'",
        name="langchain_core",
    )

from nuggetindex_langchain.compressor import GovernanceCompressor
from nuggetindex_langchain.document_index import NuggetDocumentIndex
from nuggetindex_langchain.prompt import GOVERNED_PROMPT, cited_sources, format_context
from nuggetindex_langchain.retriever import NuggetRetriever
from nuggetindex_langchain.toolkit import NuggetToolkit

__all__ = [
    "GOVERNED_PROMPT",
    "GovernanceCompressor",
    "NuggetDocumentIndex",
    "NuggetRetriever",
    "NuggetToolkit",
    "cited_sources",
    "format_context",
]
