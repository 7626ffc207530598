"""`nuggets mcp`"""

from typing import Annotated, Literal

import typer

from nuggetindex_common.cli.models import with_embedder
from nuggetindex_common.cli.shared import IndexArgument, ScopesOption, open_existing
from nuggetindex_common.model.errors import InputError


@with_embedder
def mcp(
    location: IndexArgument,
    scopes: ScopesOption = None,
    writable: Annotated[
        bool, typer.Option("--writable", help="Add remember and forget, and make the index if there is none.")
    ] = False,
    memory_scope: Annotated[str | None, typer.Option(help="Where memories go. Default: the narrowest scope.")] = None,
    mode: Annotated[Literal["hybrid", "lexical"] | None, typer.Option(help="lexical loads no model.")] = None,
    embedder: object = None,
) -> None:
    """Serve the agent tools to an MCP client over stdio."""
    import asyncio

    from nuggetindex_common.index import NuggetIndex
    from nuggetindex_common.tools import agent_tools

    try:
        from nuggetindex_common.tools.mcp_server import serve
    except ImportError as error:
        raise InputError(
            f"The MCP server needs the MCP SDK ({error}). Install it with: pip install 'nuggetindex-retriever[mcp]'"
        ) from None

    open_index = NuggetIndex if writable else open_existing
    with open_index(location, mode=mode, embedder=embedder) as index:
        asyncio.run(serve(agent_tools(index, scopes or (), writable=writable, memory_scope=memory_scope)))
