"""A LlamaIndex agent that answers from facts, as of the time asked.

A stand-in chooses the tools so that this runs with no key. In its place, pass any LLM that calls functions.
The stand-in, unlike the tools, needs a later llama-index-core than 0.14.0.
"""

import asyncio

from llama_index.core.agent.workflow import FunctionAgent
from llama_index.core.base.llms.types import ToolCallBlock
from llama_index.core.llms import ChatMessage
from llama_index.core.llms.mock import MockFunctionCallingLLM

from nuggetindex_common import Document, NuggetIndex
from nuggetindex_llamaindex import NuggetToolSpec


def stand_in(messages, **kwargs):
    """Searches for the question, and answers with what the tool said."""
    last = messages[-1]
    if last.role == "tool":
        return ChatMessage(role="assistant", content=last.content)
    call = ToolCallBlock(tool_call_id="call", tool_name="search_facts", tool_kwargs={"query": last.content})
    return ChatMessage(role="assistant", blocks=[call])


async def main():
    async with NuggetIndex(mode="lexical") as index:
        await index.aadd(
            [
                Document("profile", "Maria Keller is the CEO of Norvik.", date="2009-05-01"),
                Document("news", "Tomas Brandt became CEO of Norvik in March 2014.", date="2014-03-20"),
            ]
        )
        llm = MockFunctionCallingLLM(response_generator=stand_in, is_chat_model=True)
        agent = FunctionAgent(tools=NuggetToolSpec(index).to_tool_list(), llm=llm)
        for question, name in [("Who is the CEO of Norvik?", "Brandt"), ("Who was CEO of Norvik in 2010?", "Keller")]:
            answer = str(await agent.run(question))
            print(f"> {question}\n{answer}\n")
            assert name in answer


asyncio.run(main())
