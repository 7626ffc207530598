"""The retriever."""

import asyncio
import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from llama_index.core import Settings
from llama_index.core.callbacks import CallbackManager
from llama_index.core.llms import LLM
from llama_index.core.postprocessor.types import BaseNodePostprocessor
from llama_index.core.query_engine import RetrieverQueryEngine
from llama_index.core.retrievers import BaseRetriever
from llama_index.core.schema import BaseNode, NodeWithScore, QueryBundle, TextNode

from nuggetindex_common import AddReport, NuggetIndex
from nuggetindex_common.frameworks.hits import passages_of
from nuggetindex_common.frameworks.options import check_index, check_options, take_index
from nuggetindex_common.frameworks.reading import MetadataKeys, Reader
from nuggetindex_common.frameworks.store import ChunkStore
from nuggetindex_common.model.document import GLOBAL
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.time import TimeLike
from nuggetindex_llamaindex.chunks import NAMESPACE, chunks_of
from nuggetindex_llamaindex.query import options_of
from nuggetindex_llamaindex.synthesizer import GovernedSynthesizer


class NuggetRetriever(BaseRetriever):
    """Retrieves the facts that hold at the time asked, one node for each fact or dispute.

    The options are those of `NuggetIndex.search`. A NuggetQuery sets them for one question.
    """

    def __init__(
        self,
        index: NuggetIndex,
        similarity_top_k: int = 20,
        *,
        as_of: TimeLike | None = None,
        view: str = "full",
        scopes: Iterable[str] = (),
        where: Mapping[str, Any] | None = None,
        strict: bool = False,
        max_tokens: int | None = None,
        known_at: TimeLike | None = None,
        metadata_keys: MetadataKeys | None = None,
        callback_manager: CallbackManager | None = None,
    ) -> None:
        super().__init__(callback_manager=callback_manager or Settings.callback_manager)
        self.index = check_index(index)
        self.similarity_top_k = similarity_top_k
        self._metadata_keys = metadata_keys
        self._options: dict[str, Any] = {}
        self._set(
            as_of=as_of, view=view, scopes=scopes, where=where, strict=strict, max_tokens=max_tokens, known_at=known_at
        )
        Reader(metadata_keys)

    @classmethod
    def from_documents(cls, documents: Iterable[BaseNode], *, scope: str = GLOBAL, **options: Any) -> Self:
        """Takes the retriever's options, and `index` or the arguments of NuggetIndex. By default that is temporary."""
        index = take_index(options)
        options.setdefault("scopes", (scope,))
        retriever = cls(index, **options)
        retriever.add_documents(documents, scope=scope)
        return retriever

    @classmethod
    async def afrom_documents(cls, documents: Iterable[BaseNode], **options: Any) -> Self:
        return await asyncio.to_thread(cls.from_documents, documents, **options)

    def add_documents(self, documents: Iterable[BaseNode], *, scope: str = GLOBAL, replace: bool = False) -> AddReport:
        """Documents or nodes that share a source are parts of one. With `replace`, they are all that it now has."""
        store = ChunkStore(self.index, NAMESPACE, self._metadata_keys, scope)
        return store.add(chunks_of(documents), whole=replace, ids_are_unique=True)

    async def aadd_documents(self, documents: Iterable[BaseNode], **options: Any) -> AddReport:
        return await asyncio.to_thread(self.add_documents, documents, **options)

    def with_options(self, **options: Any) -> Self:
        """A copy on the same index, for components that pass on only a query's text, as chat engines do."""
        other = copy.copy(self)
        other.similarity_top_k = options.pop("similarity_top_k", options.pop("k", self.similarity_top_k))
        other._set(**options)
        return other

    def as_query_engine(
        self, llm: LLM | None = None, *, node_postprocessors: Sequence[BaseNodePostprocessor] = (), **options: Any
    ) -> RetrieverQueryEngine:
        """An engine whose prompt sets disputes apart from established facts.

        `options` go to the synthesizer: `streaming`, `text_qa_template`, `refine_template`, `output_cls`.
        """
        if llm is None:  # reading Settings.llm would make an OpenAI client if none is set
            raise InputError("A query engine needs a model. Pass llm=, or llm=Settings.llm for the global one.")
        callback_manager = options.setdefault("callback_manager", self.callback_manager)
        synthesizer = GovernedSynthesizer(llm=llm, **options)
        return RetrieverQueryEngine(self, synthesizer, list(node_postprocessors), callback_manager)

    def _retrieve(self, query_bundle: QueryBundle) -> list[NodeWithScore]:
        options = self._options | options_of(query_bundle)
        result = self.index.search(query_bundle.query_str, k=self.similarity_top_k, **options)
        return [NodeWithScore(node=_node(text, metadata), score=score) for text, metadata, score in passages_of(result)]

    async def _aretrieve(self, query_bundle: QueryBundle) -> list[NodeWithScore]:
        return await asyncio.to_thread(self._retrieve, query_bundle)

    def _set(self, **options: Any) -> None:
        scopes = options.get("scopes")
        if isinstance(scopes, Iterable) and not isinstance(scopes, str):
            options["scopes"] = tuple(scopes)
        self._options = self._options | options
        check_options({"k": self.similarity_top_k, **self._options})


def _node(text: str, metadata: dict[str, Any]) -> TextNode:
    hidden = list(metadata)  # or a stock prompt would be filled with it
    return TextNode(
        id_=metadata["nugget_id"],
        text=text,
        extra_info=metadata,
        excluded_llm_metadata_keys=hidden,
        excluded_embed_metadata_keys=hidden,
    )
