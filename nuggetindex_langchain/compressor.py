"""Governance over the passages of any other retriever."""

import asyncio
from collections.abc import Sequence
from typing import Any, Self

from langchain_core.callbacks import AsyncCallbackManagerForRetrieverRun, CallbackManagerForRetrieverRun, Callbacks
from langchain_core.documents import BaseDocumentCompressor, Document
from langchain_core.retrievers import BaseRetriever, RetrieverLike
from pydantic import ConfigDict, model_validator

from nuggetindex_common import NuggetIndex, Policy
from nuggetindex_common.frameworks.governance import Governor
from nuggetindex_common.frameworks.options import GOVERNOR_OPTIONS, check_options
from nuggetindex_common.frameworks.reading import MetadataKeys
from nuggetindex_common.model.time import TimeLike
from nuggetindex_langchain.chunks import chunks_of


class GovernanceCompressor(BaseDocumentCompressor):
    """Cuts from passages what does not hold at the time asked, and marks disputes. It needs no index and no model.

    Given an `index`, it also uses what that knows in `scopes`. It never writes to it.
    """

    model_config = ConfigDict(arbitrary_types_allowed=True, extra="forbid")

    index: NuggetIndex | None = None
    as_of: TimeLike | None = None
    view: str = "full"
    scopes: str | Sequence[str] = ()
    strict: bool = False
    metadata_keys: MetadataKeys | None = None
    predicates: Any = None
    """A schema, as NuggetIndex takes it."""
    policy: Policy | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_options(self._options())
        self._governor()
        return self

    def compress_documents(
        self, documents: Sequence[Document], query: str, callbacks: Callbacks | None = None, **options: Any
    ) -> list[Document]:
        """`as_of`, `view`, `scopes` and `strict` can be given for one call."""
        governed = self._governor().govern(chunks_of(documents), query, **self._options() | options)
        return [
            document.model_copy(update={"page_content": kept.text, "metadata": document.metadata | kept.metadata})
            for document, kept in zip(documents, governed, strict=True)
            if kept
        ]

    async def acompress_documents(
        self, documents: Sequence[Document], query: str, callbacks: Callbacks | None = None, **options: Any
    ) -> list[Document]:
        return await asyncio.to_thread(self.compress_documents, documents, query, callbacks, **options)

    def wrap(self, retriever: RetrieverLike) -> BaseRetriever:
        """A retriever that governs what `retriever` finds. Options of `invoke` that are not ours go to that."""
        return GovernedRetriever(retriever=retriever, compressor=self)

    def _options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in GOVERNOR_OPTIONS}

    def _governor(self) -> Governor:
        return Governor(self.index, self.metadata_keys, self.predicates, self.policy)


class GovernedRetriever(BaseRetriever):
    """Does the work of ContextualCompressionRetriever, which LangChain 1 has moved to langchain-classic."""

    retriever: RetrieverLike
    compressor: GovernanceCompressor

    def _get_relevant_documents(
        self, query: str, *, run_manager: CallbackManagerForRetrieverRun, **options: Any
    ) -> list[Document]:
        ours = {name: options.pop(name) for name in GOVERNOR_OPTIONS if name in options}
        found = self.retriever.invoke(query, {"callbacks": run_manager.get_child()}, **options)
        return self.compressor.compress_documents(found, query, **ours)

    async def _aget_relevant_documents(
        self, query: str, *, run_manager: AsyncCallbackManagerForRetrieverRun, **options: Any
    ) -> list[Document]:
        ours = {name: options.pop(name) for name in GOVERNOR_OPTIONS if name in options}
        found = await self.retriever.ainvoke(query, {"callbacks": run_manager.get_child()}, **options)
        return await self.compressor.acompress_documents(found, query, **ours)
