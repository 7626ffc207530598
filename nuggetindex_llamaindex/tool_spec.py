"""The agent tools as LlamaIndex tools."""

from collections.abc import Callable, Iterable
from typing import Any

from llama_index.core.tools import ToolMetadata
from llama_index.core.tools.tool_spec.base import BaseToolSpec

from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.tools import Tool, agent_tools


class NuggetToolSpec(BaseToolSpec):
    """Search, timeline, disputes and explanation; with `writable=True`, also remember and forget.

    The tools see `global` and `scopes`, whatever the model passes. Memories go to `memory_scope`, by default the
    narrowest of the scopes. A tool that fails raises NuggetIndexError, whose message an agent hands to its model.
    """

    def __init__(
        self,
        index: NuggetIndex,
        *,
        scopes: Iterable[str] = (),
        writable: bool = False,
        memory_scope: str | None = None,
    ) -> None:
        tools = agent_tools(index, scopes, writable=writable, memory_scope=memory_scope)
        self._tools = {tool.name: tool for tool in tools}
        self.spec_functions = list(self._tools)
        for tool in tools:
            setattr(self, tool.name, _as_function(tool))  # where BaseToolSpec looks for it

    def get_metadata_from_fn_name(self, fn_name: str, spec_functions: object = None) -> ToolMetadata:
        tool = self._tools[fn_name]
        return ToolMetadata(name=tool.name, description=tool.description, fn_schema=tool.arguments)


def _as_function(tool: Tool) -> Callable[..., str]:
    def run(*values: Any, **named: Any) -> str:
        return tool.run(tool.named(values) | named)

    run.__name__, run.__doc__ = tool.name, tool.description
    return run
