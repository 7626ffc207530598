"""LlamaIndex's documents and nodes in the core's terms."""

from collections.abc import Iterable

from llama_index.core.schema import BaseNode, MetadataMode

from nuggetindex_common.frameworks.reading import Chunk
from nuggetindex_common.model.errors import InputError

NAMESPACE = "llamaindex"


def chunks_of(nodes: Iterable[BaseNode]) -> list[Chunk]:
    if isinstance(nodes, BaseNode | str) or not isinstance(nodes, Iterable):
        raise InputError(f"Expected a list of LlamaIndex Documents, and got a {type(nodes).__name__}. Give a list.")
    return [_chunk_of(node) for node in nodes]


def _chunk_of(node: BaseNode) -> Chunk:
    if not isinstance(node, BaseNode):
        kind = type(node)
        raise InputError(
            f"Expected a LlamaIndex Document or node, and got a {kind.__module__}.{kind.__name__}. "
            "Wrap the text: Document(text=...)."
        )
    text = node.get_content(MetadataMode.NONE)
    if parent := node.source_node:
        # A splitter notes its document's hash on each node, which tells further nodes from those of a new version.
        return Chunk(text, node.metadata, parent.node_id, parent.hash or parent.node_id)
    return Chunk(text, node.metadata, node.node_id, node.hash)
