"""LangChain's documents in the core's terms."""

from collections.abc import Iterable

from langchain_core.documents import Document

from nuggetindex_common.frameworks.reading import Chunk
from nuggetindex_common.model.errors import InputError


def chunks_of(documents: Iterable[Document]) -> list[Chunk]:
    if isinstance(documents, Document | str) or not isinstance(documents, Iterable):
        raise InputError(f"Expected a list of LangChain Documents, and got a {type(documents).__name__}. Give a list.")
    return [_chunk_of(document) for document in documents]


def _chunk_of(document: Document) -> Chunk:
    if not isinstance(document, Document):
        kind = type(document)
        raise InputError(
            f"Expected a LangChain Document, and got a {kind.__module__}.{kind.__name__}. "
            "Wrap the text: Document(page_content=...)."
        )
    return Chunk(document.page_content, document.metadata, document.id)
