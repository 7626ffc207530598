"""A LangChain chat model or a LlamaIndex LLM as the extractor."""

import json

import pytest
from langchain_core.language_models import BaseChatModel
from langchain_core.messages import AIMessage
from langchain_core.outputs import ChatGeneration, ChatResult
from llama_index.core.llms import CompletionResponse, CustomLLM, LLMMetadata
from llm_fixtures import read_by_llm, sentences
from llm_server import statement
from pydantic import SecretStr

from nuggetindex_common import Document, IngestError, LLMConfig, LLMExtractor, NuggetIndex, NuggetIndexError

TEXTS = [*sentences(3), "The {template} braces stay."]
DOCUMENT = Document("d", " ".join(TEXTS))


def answer(prompt):
    record = json.loads(next(line for line in reversed(prompt.splitlines()) if '"sentences"' in line).lstrip("user: "))
    return json.dumps({"statements": [statement(sentence) for sentence in record["sentences"]]})


class Chat(BaseChatModel):
    model_name: str = "tiny"
    token: SecretStr = SecretStr("hush-hush")
    longest: int = 10_000
    rejects_key: bool = False
    _llm_type = "test"

    def _generate(self, messages, stop=None, run_manager=None, **kwargs):
        assert [message.type for message in messages] == ["system", "human"]
        if self.rejects_key:
            raise RuntimeError(f"Invalid API key {self.token.get_secret_value()}")
        text = answer(messages[1].content)
        message = AIMessage(
            [{"type": "text", "text": text[: self.longest]}],
            usage_metadata={"input_tokens": 7, "output_tokens": 3, "total_tokens": 10},
            response_metadata={"stop_reason": "max_tokens" if len(text) > self.longest else "end_turn"},
        )
        return ChatResult(generations=[ChatGeneration(message=message)])


class Llama(CustomLLM):
    @property
    def metadata(self):
        return LLMMetadata(model_name="llama-tiny")

    def complete(self, prompt, formatted=False, **kwargs):
        return CompletionResponse(text=answer(prompt))

    def stream_complete(self, prompt, formatted=False, **kwargs):
        yield self.complete(prompt)


@pytest.mark.parametrize("wrap", [lambda model: model, LLMExtractor], ids=["bare", "wrapped"])
@pytest.mark.parametrize("make", [Chat, lambda: Chat().bind(seed=1).with_retry(), lambda: Chat(longest=700), Llama])
def test_a_frameworks_model_extracts(make, wrap):
    with NuggetIndex(mode="lexical", extractor=wrap(make())) as index:
        report = index.add([DOCUMENT])
        assert read_by_llm(index) == sorted(TEXTS)
        assert report.usage.input_tokens and report.usage.output_tokens
        assert index.reindex().usage.calls == 0


def test_each_model_has_a_name_of_its_own_for_the_cache():
    names = [LLMExtractor(model).name for model in (Chat(), Chat().bind(seed=1), Chat(model_name="big"), Llama())]
    assert names == ["llm:Chat:tiny", "llm:Chat:tiny", "llm:Chat:big", "llm:Llama:llama-tiny"]


def test_a_config_gives_prices_to_a_frameworks_model():
    extractor = LLMExtractor(Chat(), LLMConfig(input_price=1e6, output_price=2e6))
    with NuggetIndex(mode="lexical", extractor=extractor) as index:
        assert index.add([DOCUMENT]).usage.cost == 13


def test_a_frameworks_error_is_reported_without_its_key():
    with NuggetIndex(mode="lexical", extractor=Chat(rejects_key=True)) as index, pytest.raises(IngestError) as raised:
        index.add([DOCUMENT])
    assert "Invalid API key ***" in str(raised.value)


@pytest.mark.parametrize("value", ["llm", Chat, 3])
def test_what_is_no_extractor_is_refused(value):
    with pytest.raises(NuggetIndexError, match="xtractor"):
        NuggetIndex(mode="lexical", extractor=value)
