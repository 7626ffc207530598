"""Answering from a context that has its sections."""

from collections.abc import Sequence
from typing import Any

from llama_index.core.base.response.schema import RESPONSE_TYPE
from llama_index.core.prompts import PromptTemplate
from llama_index.core.response_synthesizers import CompactAndRefine
from llama_index.core.schema import MetadataMode, NodeWithScore, QueryType, TextNode

from nuggetindex_common.frameworks.prompt import INSTRUCTIONS, context_of

QA_TEMPLATE = INSTRUCTIONS + "\n\nContext:\n{context_str}\n\nQuestion: {query_str}\nAnswer: "
REFINE_TEMPLATE = (
    INSTRUCTIONS + "\n\nThe context was too long for one prompt. The answer from its earlier part:\n{existing_answer}"
    "\n\nThe context goes on:\n{context_msg}\n\nQuestion: {query_str}\nAnswer, from both: "
)


class GovernedSynthesizer(CompactAndRefine):
    """Shows the model one rendered context, and gives the response the nodes that it was made of."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("text_qa_template", PromptTemplate(QA_TEMPLATE))
        options.setdefault("refine_template", PromptTemplate(REFINE_TEMPLATE))
        super().__init__(**options)

    def synthesize(
        self,
        query: QueryType,
        nodes: list[NodeWithScore],
        additional_source_nodes: Sequence[NodeWithScore] | None = None,
        **response_kwargs: Any,
    ) -> RESPONSE_TYPE:
        rendered, sources = _rendered(nodes)
        response = super().synthesize(query, rendered, **response_kwargs)
        return _restored(response, [*nodes, *(additional_source_nodes or ())], sources)

    async def asynthesize(
        self,
        query: QueryType,
        nodes: list[NodeWithScore],
        additional_source_nodes: Sequence[NodeWithScore] | None = None,
        **response_kwargs: Any,
    ) -> RESPONSE_TYPE:
        rendered, sources = _rendered(nodes)
        response = await super().asynthesize(query, rendered, **response_kwargs)
        return _restored(response, [*nodes, *(additional_source_nodes or ())], sources)


def _rendered(nodes: list[NodeWithScore]) -> tuple[list[NodeWithScore], list[str]]:
    context, sources = context_of((scored.node.get_content(MetadataMode.NONE), scored.metadata) for scored in nodes)
    return [NodeWithScore(node=TextNode(text=context))] if nodes else [], sources


def _restored(response: RESPONSE_TYPE, nodes: list[NodeWithScore], sources: list[str]) -> RESPONSE_TYPE:
    response.source_nodes = nodes
    response.metadata = {**{scored.node_id: scored.metadata for scored in nodes}, "sources": sources}
    return response
