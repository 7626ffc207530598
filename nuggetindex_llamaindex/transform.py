"""Feeding an index from an ingestion pipeline."""

import asyncio
from collections.abc import Iterable, Sequence
from typing import Any

from llama_index.core.schema import BaseNode, TransformComponent
from pydantic import ConfigDict, Field

from nuggetindex_common import NuggetIndex
from nuggetindex_common.frameworks.options import check_index
from nuggetindex_common.frameworks.reading import MetadataKeys
from nuggetindex_common.frameworks.store import ChunkStore
from nuggetindex_common.model.document import GLOBAL
from nuggetindex_common.model.errors import InputError
from nuggetindex_llamaindex.chunks import NAMESPACE, chunks_of


class NuggetTransform(TransformComponent):
    """Adds the nodes that pass through it to an index, and hands them on unchanged.

    A changed document with a known `ref_doc_id` is a revision of it.
    """

    model_config = ConfigDict(extra="forbid")

    index: NuggetIndex = Field(exclude=True)
    scope: str = GLOBAL
    keep_history: bool = False
    """Withdraw deleted documents from now on, so that earlier times stay answerable, instead of erasing them."""
    metadata_keys: MetadataKeys | None = None

    def __init__(self, index: NuggetIndex, **options: Any) -> None:
        super().__init__(**{"index": check_index(index), **options})
        self._store()

    @classmethod
    def class_name(cls) -> str:
        return "NuggetTransform"

    def __call__(self, nodes: Sequence[BaseNode], **kwargs: Any) -> Sequence[BaseNode]:
        self._store().add(chunks_of(nodes), ids_are_unique=True)
        return nodes

    async def acall(self, nodes: Sequence[BaseNode], **kwargs: Any) -> Sequence[BaseNode]:
        return await asyncio.to_thread(self, nodes, **kwargs)

    def refresh_ref_docs(self, documents: Sequence[BaseNode]) -> list[bool]:
        """Add the documents that are new or changed, and tell for each whether it was."""
        store, chunks = self._store(), chunks_of(documents)
        changed = [not store.has(chunk) for chunk in chunks]
        store.add([chunk for chunk, is_new in zip(chunks, changed, strict=True) if is_new], ids_are_unique=True)
        return changed

    def delete_ref_doc(self, ref_doc_id: str) -> bool:
        """False if the index did not have it. Other documents from the same file stay."""
        return bool(self._store().delete([str(ref_doc_id)], keep_history=self.keep_history))

    def keep_only(self, ref_doc_ids: Iterable[str]) -> list[str]:
        """Delete the other documents that LlamaIndex has put in this scope, and return their ids."""
        wanted = list(ref_doc_ids)
        if isinstance(ref_doc_ids, str) or not all(isinstance(id, str) for id in wanted):
            raise InputError("keep_only takes ids. Give a list such as [document.doc_id for document in documents].")
        store = self._store()
        return store.delete(sorted(set(store.handles()).difference(wanted)), keep_history=self.keep_history)

    async def arefresh_ref_docs(self, documents: Sequence[BaseNode]) -> list[bool]:
        return await asyncio.to_thread(self.refresh_ref_docs, documents)

    async def adelete_ref_doc(self, ref_doc_id: str) -> bool:
        return await asyncio.to_thread(self.delete_ref_doc, ref_doc_id)

    def to_dict(self, **kwargs: Any) -> dict[str, Any]:
        """A pipeline skips a step whose dict and input it has seen, which is only right if the index is as it was."""
        state = f"{self.index._projection.settings.ledger_id}:{self.index._ledger.position()}"
        return {**super().to_dict(**kwargs), "index": state}

    def __getstate__(self) -> dict[str, Any]:
        raise InputError("An open index cannot be sent to another process. Run this pipeline without num_workers.")

    def _store(self) -> ChunkStore:
        return ChunkStore(self.index, NAMESPACE, self.metadata_keys, self.scope)
