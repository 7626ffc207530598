"""The tools that an agent is given, defined once for LangChain, LlamaIndex and MCP."""

from nuggetindex_common.tools.catalog import Tool, agent_tools

__all__ = ["Tool", "agent_tools"]
