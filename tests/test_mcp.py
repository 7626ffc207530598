"""`nuggets mcp`, driven over stdio by the official client."""

import re
import subprocess
import sys

import pytest
from mcp import Client, MCPError, StdioServerParameters

from nuggetindex_common import Document, NuggetIndex

MAIN = "from nuggetindex_common.cli import main; main()"


def server(*arguments):
    return StdioServerParameters(command=sys.executable, args=["-c", MAIN, "mcp", *map(str, arguments)])


async def test_a_client_lists_and_calls_the_tools(tmp_path):
    with NuggetIndex(tmp_path, mode="lexical") as index:
        index.add([Document("profile", "Maria Keller is the CEO of Norvik.", date="2009-05-01")])
        async with Client(server(tmp_path)) as client:
            tools = (await client.list_tools()).tools
            assert [tool.name for tool in tools] == ["search_facts", "fact_timeline", "list_disputes", "explain_fact"]
            assert all(tool.annotations.read_only_hint for tool in tools)

            index.add([Document("news", "Tomas Brandt became CEO of Norvik in March 2014.", date="2014-03-20")])
            found = (await client.call_tool("search_facts", {"query": "Who is the CEO of Norvik?"})).content[0].text
            assert "Brandt" in found and "Keller" not in found
            why = await client.call_tool("explain_fact", {"fact_id": re.search(r"id: (\w+)", found)[1]})
            assert "Keller" in why.content[0].text
            assert not (await client.call_tool("list_disputes")).is_error

            wrong = await client.call_tool("search_facts", {"query": "CEO", "as_of": "soon"})
            assert wrong.is_error and "2024-03-01" in wrong.content[0].text
            with pytest.raises(MCPError, match="search_facts"):
                await client.call_tool("remember", {"text": "Norvik is closed."})


async def test_a_writable_server_keeps_memories_in_its_scope(tmp_path):
    options = ["--writable", "--scope", "user:ana", "--mode", "lexical"]
    async with Client(server(tmp_path / "new", *options), mode="legacy") as client:
        await client.call_tool("remember", {"text": "I live in Leeds."})
        tea = (await client.call_tool("remember", {"text": "I like tea."})).content[0].text
        assert not (await client.call_tool("forget", {"fact_id": re.search(r"id: (\w+)", tea)[1]})).is_error
    with NuggetIndex(tmp_path / "new") as index:
        assert [(nugget.object, nugget.scope) for nugget in index.nuggets()] == [("Leeds", "user:ana")]


def test_without_the_sdk_the_extra_is_named(tmp_path):
    program = f"import sys; sys.modules['mcp'] = None; {MAIN}"
    done = subprocess.run([sys.executable, "-c", program, "mcp", tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert "nuggetindex-retriever[mcp]" in done.stderr
