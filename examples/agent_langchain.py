"""A LangChain agent with a memory for each user.

A stand-in chooses the tools so that this runs with no key. In its place, pass any chat model that calls tools.
"""

from langchain.agents import create_agent
from langchain_core.language_models import BaseChatModel
from langchain_core.messages import AIMessage, ToolMessage
from langchain_core.outputs import ChatGeneration, ChatResult

from nuggetindex_common import NuggetIndex
from nuggetindex_langchain import NuggetToolkit


class StandIn(BaseChatModel):
    """Searches for a question, remembers anything else, and answers with what the tool said."""

    @property
    def _llm_type(self):
        return "stand-in"

    def bind_tools(self, tools, **kwargs):
        return self

    def _generate(self, messages, **kwargs):
        said = messages[-1].text
        if isinstance(messages[-1], ToolMessage):
            reply = AIMessage(said)
        else:
            name, args = ("search_facts", {"query": said}) if said.endswith("?") else ("remember", {"text": said})
            reply = AIMessage("", tool_calls=[{"name": name, "args": args, "id": "call"}])
        return ChatResult(generations=[ChatGeneration(message=reply)])


def chat(index, user, message):
    # The application says who the user is. The model cannot.
    tools = NuggetToolkit(index=index, scopes=[f"user:{user}"], writable=True).get_tools()
    answer = create_agent(StandIn(), tools).invoke({"messages": [message]})["messages"][-1].text
    print(f"{user}> {message}\n{answer}\n")
    return answer


with NuggetIndex(mode="lexical") as index:
    chat(index, "ana", "I live in Leeds.")
    chat(index, "ben", "I live in Oslo.")
    chat(index, "ana", "I moved to Porto.")
    answer = chat(index, "ana", "Where do I live?")
    assert "Porto" in answer and "Leeds" not in answer and "Oslo" not in answer
