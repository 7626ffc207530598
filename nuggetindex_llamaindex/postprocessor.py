"""Governance over the nodes of any other retriever."""

from collections.abc import Sequence
from typing import Any, Self

from llama_index.core.postprocessor.types import BaseNodePostprocessor
from llama_index.core.schema import MetadataMode, NodeWithScore, QueryBundle
from pydantic import ConfigDict, Field, model_validator

from nuggetindex_common import NuggetIndex, Policy
from nuggetindex_common.frameworks.governance import Governed, Governor
from nuggetindex_common.frameworks.options import GOVERNOR_OPTIONS, check_options
from nuggetindex_common.frameworks.reading import MetadataKeys
from nuggetindex_common.model.time import TimeLike
from nuggetindex_llamaindex.chunks import chunks_of
from nuggetindex_llamaindex.query import options_of


class GovernancePostprocessor(BaseNodePostprocessor):
    """Cuts from nodes what does not hold at the time asked, and marks disputes. It needs no index and no model.

    Given an `index`, it also uses what that knows in `scopes`. It never writes to it.
    """

    model_config = ConfigDict(extra="forbid")

    index: NuggetIndex | None = Field(default=None, exclude=True)
    as_of: TimeLike | None = None
    view: str = "full"
    scopes: str | Sequence[str] = ()
    strict: bool = False
    metadata_keys: MetadataKeys | None = None
    predicates: Any = None
    """A schema, as NuggetIndex takes it."""
    policy: Policy | None = None

    @classmethod
    def class_name(cls) -> str:
        return "GovernancePostprocessor"

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_options(self._options())
        self._governor()
        return self

    def _postprocess_nodes(
        self, nodes: list[NodeWithScore], query_bundle: QueryBundle | None = None
    ) -> list[NodeWithScore]:
        query = query_bundle.query_str if query_bundle else ""
        options = self._options() | options_of(query_bundle, GOVERNOR_OPTIONS)
        governed = self._governor().govern(chunks_of(scored.node for scored in nodes), query, **options)
        return [_edited(scored, kept) for scored, kept in zip(nodes, governed, strict=True) if kept]

    def _options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in GOVERNOR_OPTIONS}

    def _governor(self) -> Governor:
        return Governor(self.index, self.metadata_keys, self.predicates, self.policy)


def _edited(scored: NodeWithScore, kept: Governed) -> NodeWithScore:
    """A copy, since the node may be the store's own. The verdict quotes what was cut, so no model may see it."""
    node = scored.node.model_copy(deep=True)
    if kept.text != node.get_content(MetadataMode.NONE):
        node.set_content(kept.text)
    node.metadata.update(kept.metadata)
    node.excluded_llm_metadata_keys.extend(kept.metadata)
    node.excluded_embed_metadata_keys.extend(kept.metadata)
    return NodeWithScore(node=node, score=scored.score)
