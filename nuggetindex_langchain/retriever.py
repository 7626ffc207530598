"""The retriever."""

import asyncio
from collections.abc import Iterable, Sequence
from typing import Any, Self

from langchain_core.callbacks import AsyncCallbackManagerForRetrieverRun, CallbackManagerForRetrieverRun
from langchain_core.documents import Document
from langchain_core.retrievers import BaseRetriever
from pydantic import ConfigDict, field_validator, model_validator

from nuggetindex_common import AddReport, NuggetIndex
from nuggetindex_common.frameworks.hits import passages_of
from nuggetindex_common.frameworks.options import SEARCH_OPTIONS, check_index, check_names, check_options, take_index
from nuggetindex_common.frameworks.reading import MetadataKeys, Reader
from nuggetindex_common.frameworks.store import ChunkStore
from nuggetindex_common.model.document import GLOBAL
from nuggetindex_common.model.time import TimeLike
from nuggetindex_langchain.chunks import chunks_of


class NuggetRetriever(BaseRetriever):
    """Retrieves the facts that hold at the time asked, one Document for each fact or dispute.

    The options are those of `NuggetIndex.search`. Each can also be given to `invoke`, or made configurable.
    """

    model_config = ConfigDict(extra="forbid")

    index: NuggetIndex
    k: int = 20
    as_of: TimeLike | None = None
    view: str = "full"
    scopes: str | Sequence[str] | None = ()
    where: dict[str, Any] | None = None
    strict: bool = False
    max_tokens: int | None = None
    known_at: TimeLike | None = None
    metadata_keys: MetadataKeys | None = None
    """Where added documents keep their id, date, title, uri, publisher, part or scope, if not in the usual keys."""

    _check_index = field_validator("index", mode="before")(check_index)

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_options(self._options())
        Reader(self.metadata_keys)
        return self

    @classmethod
    def from_documents(cls, documents: Iterable[Document], *, scope: str = GLOBAL, **options: Any) -> Self:
        """Takes the retriever's options, and `index` or the arguments of NuggetIndex. By default that is temporary."""
        index = take_index(options)
        retriever = cls(index=index, **{"scopes": () if scope == GLOBAL else (scope,), **options})
        retriever.add_documents(documents, scope=scope)
        return retriever

    @classmethod
    async def afrom_documents(cls, documents: Iterable[Document], **options: Any) -> Self:
        return await asyncio.to_thread(cls.from_documents, documents, **options)

    def add_documents(self, documents: Iterable[Document], *, scope: str = GLOBAL, replace: bool = False) -> AddReport:
        """Chunks that share a source are parts of one document. With `replace`, they are all that it now has."""
        return ChunkStore(self.index, "langchain", self.metadata_keys, scope).add(chunks_of(documents), whole=replace)

    async def aadd_documents(self, documents: Iterable[Document], **options: Any) -> AddReport:
        return await asyncio.to_thread(self.add_documents, documents, **options)

    def _get_relevant_documents(
        self, query: str, *, run_manager: CallbackManagerForRetrieverRun, **options: Any
    ) -> list[Document]:
        return self._search(query, options)

    async def _aget_relevant_documents(
        self, query: str, *, run_manager: AsyncCallbackManagerForRetrieverRun, **options: Any
    ) -> list[Document]:
        return await asyncio.to_thread(self._search, query, options)

    def _search(self, query: str, options: dict[str, Any]) -> list[Document]:
        options.pop("verbose", None)  # LangChain's own, which it passes on
        check_names(options)
        documents = []
        for text, metadata, score in passages_of(self.index.search(query, **self._options() | options)):
            metadata["score"] = score
            documents.append(Document(text, id=metadata["nugget_id"], metadata=metadata))
        return documents

    def _options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SEARCH_OPTIONS}
