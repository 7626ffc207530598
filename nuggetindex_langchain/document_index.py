"""A destination for LangChain's indexing API."""

import uuid
from collections.abc import Iterable, Sequence
from typing import Any

from langchain_core.documents import Document
from langchain_core.indexing import DeleteResponse, DocumentIndex, UpsertResponse

from nuggetindex_common.frameworks.store import ChunkStore
from nuggetindex_common.model.document import GLOBAL
from nuggetindex_common.model.errors import InputError
from nuggetindex_langchain.chunks import chunks_of
from nuggetindex_langchain.retriever import NuggetRetriever


class _NoIdsError(InputError, ValueError):
    """LangChain's contract asks for a ValueError."""


class NuggetDocumentIndex(NuggetRetriever, DocumentIndex):
    """Keeps an index in step with `langchain_core.indexing.index()`, chunk by chunk. It is a NuggetRetriever too."""

    keep_history: bool = False
    """Withdraw deleted chunks from now on, so that earlier times stay answerable, instead of erasing them."""

    scope: str = GLOBAL
    """The scope that documents are written to."""

    def upsert(self, items: Sequence[Document], /, **kwargs: Any) -> UpsertResponse:
        """Raises if a document cannot be added: `index()` ignores `failed`, and would never try it again."""
        chunks = [chunk._replace(handle=chunk.handle or str(uuid.uuid4())) for chunk in chunks_of(items)]
        self._store(kwargs).upsert(chunks, keep_history=self.keep_history)
        return UpsertResponse(succeeded=[chunk.handle for chunk in chunks if chunk.handle], failed=[])

    def delete(self, ids: list[str] | None = None, **kwargs: Any) -> DeleteResponse:
        deleted = self._store(kwargs).delete(_checked(ids), keep_history=self.keep_history)
        return DeleteResponse(succeeded=deleted, failed=[], num_deleted=len(deleted), num_failed=0)

    def get(self, ids: Sequence[str], /, **kwargs: Any) -> list[Document]:
        found = self._store(kwargs).get(_checked(ids))
        return [Document(text, id=id, metadata=metadata) for id, text, metadata in found]

    def _store(self, unknown: dict[str, Any]) -> ChunkStore:
        if unknown:
            raise InputError(f"{next(iter(unknown))!r} is not an option here. Set options on NuggetDocumentIndex(...).")
        return ChunkStore(self.index, "langchain index", self.metadata_keys, self.scope)


def _checked(ids: Iterable[str] | None) -> list[str]:
    if ids is None or isinstance(ids, str):
        raise _NoIdsError(f"The ids are {ids!r}. Give a list of document ids.")
    return [str(id) for id in ids]
