"""The agent tools in LangChain, with its standard suites, and in LlamaIndex."""

import pytest
from langchain_core.utils.function_calling import convert_to_openai_tool
from langchain_tests.integration_tests import ToolsIntegrationTests
from langchain_tests.unit_tests import ToolsUnitTests

from nuggetindex_common import Document, NuggetIndex, NuggetIndexError
from nuggetindex_langchain.toolkit import NuggetToolkit
from nuggetindex_llamaindex.tool_spec import NuggetToolSpec

EXAMPLES = {
    "search_facts": {"query": "Who is the CEO of Norvik?", "as_of": "2020-01-01"},
    "fact_timeline": {"subject": "Norvik"},
    "list_disputes": {},
    "explain_fact": {"fact_id": "0" * 28},
    "remember": {"text": "Answer briefly."},
    "forget": {"fact_id": "0" * 28},
}


@pytest.fixture
def index():
    with NuggetIndex(mode="lexical") as index:
        index.add([Document("profile", "Maria Keller is the CEO of Norvik.", date="2009-05-01")])
        yield index


def langchain_tools(index):
    return {tool.name: tool for tool in NuggetToolkit(index=index, scopes="user:ana", writable=True).get_tools()}


class EachTool:
    @pytest.fixture(autouse=True, params=EXAMPLES)
    def choose(self, request, index):
        self.chosen = langchain_tools(index)[request.param]

    @property
    def tool_constructor(self):
        return self.chosen

    @property
    def tool_invoke_params_example(self):
        return EXAMPLES[self.chosen.name]


class TestStandardUnit(EachTool, ToolsUnitTests):
    pass


class TestStandardIntegration(EachTool, ToolsIntegrationTests):
    pass


async def test_langchain_gets_answers_and_errors_as_tool_messages(index):
    search = langchain_tools(index)["search_facts"]
    assert "Keller" in search.invoke("CEO of Norvik") == await search.ainvoke({"query": "CEO of Norvik"})
    for extra, advice in [({"as_of": "soon"}, "2024-03-01"), ({"scopes": ["user:ben"]}, "only these")]:
        message = search.invoke({"type": "tool_call", "id": "1", "name": search.name, "args": {"query": "x", **extra}})
        assert message.status == "error" and advice in message.content


def test_a_toolkit_with_a_mistake_fails_when_it_is_made(index):
    with pytest.raises(NuggetIndexError, match="user:NAME"):
        NuggetToolkit(index=index, scopes=["ana"])
    with pytest.raises(ValueError, match="scope"):
        NuggetToolkit(index=index, scope="user:ana")


async def test_llamaindex_tools_read_and_write(index):
    assert len(NuggetToolSpec(index).to_tool_list()) == 4
    spec = NuggetToolSpec(index, scopes=["user:ana"], writable=True)
    tools = {tool.metadata.name: tool for tool in spec.to_tool_list()}
    await tools["remember"].acall(text="I live in Leeds.")
    assert "Leeds" in tools["search_facts"].call("Where do I live?").content
    with pytest.raises(NuggetIndexError, match="only these"):
        tools["search_facts"].call(query="x", scopes=["user:ben"])


def test_both_frameworks_show_a_model_the_same_tools(index):
    def shown(tool):
        function = tool["function"]
        return function["name"], function["description"], list(function["parameters"]["properties"])

    spec = NuggetToolSpec(index, scopes=["user:ana"], writable=True)
    assert [shown(tool.metadata.to_openai_tool()) for tool in spec.to_tool_list()] == [
        shown(convert_to_openai_tool(tool)) for tool in langchain_tools(index).values()
    ]
