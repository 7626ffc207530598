"""Putting retrieved documents in front of a model."""

from collections.abc import Iterable

from langchain_core.documents import Document
from langchain_core.prompts import ChatPromptTemplate

from nuggetindex_common.frameworks.prompt import INSTRUCTIONS, context_of
from nuggetindex_langchain.chunks import chunks_of

GOVERNED_PROMPT = ChatPromptTemplate.from_messages(
    [("system", INSTRUCTIONS), ("human", "Context:\n{context}\n\nQuestion: {question}")]
)
"""Tells the model how to treat established and disputed facts. Takes `context` and `question`."""


def format_context(documents: Iterable[Document]) -> str:
    """Established facts and disputes in their sections, with numbered citations."""
    return context_of(chunk[:2] for chunk in chunks_of(documents))[0]


def cited_sources(documents: Iterable[Document]) -> list[str]:
    """The ids behind the citations of `format_context(documents)`: `[1]` is the first."""
    return context_of(chunk[:2] for chunk in chunks_of(documents))[1]
