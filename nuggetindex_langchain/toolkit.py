"""The agent tools as LangChain tools."""

from collections.abc import Sequence
from typing import Any, Self

from langchain_core.tools import BaseTool, BaseToolkit, StructuredTool, ToolException
from pydantic import ConfigDict, ValidationError, field_validator, model_validator

from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.model.errors import NuggetIndexError
from nuggetindex_common.tools import Tool, agent_tools


class NuggetToolkit(BaseToolkit):
    """Search, timeline, disputes and explanation; with `writable=True`, also remember and forget.

    The tools see `global` and `scopes`, whatever the model passes. Memories go to `memory_scope`, by default the
    narrowest of the scopes.
    """

    model_config = ConfigDict(arbitrary_types_allowed=True, extra="forbid")

    index: NuggetIndex
    scopes: Sequence[str] = ()
    writable: bool = False
    memory_scope: str | None = None

    def get_tools(self) -> list[BaseTool]:
        return [_as_langchain(tool) for tool in self._tools()]

    def _tools(self) -> list[Tool]:
        return agent_tools(self.index, self.scopes, writable=self.writable, memory_scope=self.memory_scope)

    @field_validator("scopes", mode="before")
    @classmethod
    def _one_or_many(cls, scopes: Any) -> Any:
        return [scopes] if isinstance(scopes, str) else list(scopes or ())

    @model_validator(mode="after")
    def _fail_early(self) -> Self:
        self._tools()
        return self


def _as_langchain(tool: Tool) -> BaseTool:
    def run(*values: Any, **named: Any) -> str:
        try:
            return tool.run(tool.named(values) | named)
        except NuggetIndexError as error:
            raise ToolException(str(error)) from error

    def complain(error: Exception) -> str:
        return tool.arguments.complaint(error) if isinstance(error, ValidationError) else str(error)

    return StructuredTool(
        name=tool.name,
        description=tool.description,
        args_schema=tool.arguments,
        func=run,
        handle_tool_error=True,
        handle_validation_error=complain,
    )
