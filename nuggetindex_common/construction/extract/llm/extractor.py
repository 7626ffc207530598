"""The LLM extractor, which wires the parts of this package together."""

import logging
from collections.abc import Iterable, Sequence

from nuggetindex_common.construction.extract.llm.asking import Asker
from nuggetindex_common.construction.extract.llm.budget import Budget
from nuggetindex_common.construction.extract.llm.calls import Sizing, expected_reply
from nuggetindex_common.construction.extract.llm.chat import Chat
from nuggetindex_common.construction.extract.llm.config import LLMConfig
from nuggetindex_common.construction.extract.llm.foreign import ForeignChat, is_chat_model
from nuggetindex_common.construction.extract.llm.openai import OpenAIChat
from nuggetindex_common.construction.extract.llm.prompt import system_prompt, user_message
from nuggetindex_common.construction.extract.llm.reading import Reading, digest_of
from nuggetindex_common.construction.extract.llm.run import Run, planned
from nuggetindex_common.construction.extract.protocol import Job, Statement
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.errors import InputError, NuggetIndexError
from nuggetindex_common.model.report import Usage
from nuggetindex_common.model.schema import Schema, SchemaLike, read_schema

_log = logging.getLogger("nuggetindex")


class LLMExtractor:
    """Has a model split sentences into statements, and keeps those that the source supports.

    `model` is an `LLMConfig`, a LangChain chat model or a LlamaIndex LLM. With either of the last two, `config` can
    give the limits and prices.
    """

    def __init__(self, model: object, config: LLMConfig | None = None) -> None:
        self._chat: Chat
        if isinstance(model, LLMConfig) and config is None:
            self._config, self._chat = model, OpenAIChat(model)
        elif is_chat_model(model) and isinstance(config, LLMConfig | None):
            self._config = config or LLMConfig()
            self._chat = ForeignChat(model, self._config.model)
        else:
            raise InputError(
                f"Cannot make an LLMExtractor of a {type(model).__name__}. Pass one LLMConfig(model=...), "
                "or a LangChain chat model or LlamaIndex LLM and then, if you like, an LLMConfig of limits."
            )
        self._budget = Budget(self._config, self._chat.model)

    def __repr__(self) -> str:
        return f"LLMExtractor({self._chat.name!r})"

    @property
    def name(self) -> str:
        """The identity that an index stores."""
        return f"llm:{self._chat.name}"

    def extract(self, documents: Sequence[Document], job: Job) -> list[list[Statement] | NuggetIndexError]:
        asker = Asker(self._chat, self._config, self._budget, job)
        readings = self._readings(documents, job, asker.sizing)
        Run(asker, job.cache, self._config.concurrency).complete(readings)
        before = job.report.fallbacks
        results: list[list[Statement] | NuggetIndexError] = [reading.result() for reading in readings]
        left, asked = job.report.fallbacks - before, sum(len(reading.digests) for reading in readings)
        if 2 * left > asked:
            _log.warning("%s gave nothing usable for %d sentences, so the rules read those.", self._chat.name, left)
        return results

    def estimate(self, documents: Iterable[Document], schema: SchemaLike | None = None) -> Usage:
        """What adding these documents to a new index would use. Makes no call."""
        job = Job(Vocabulary(Schema() if schema is None else read_schema(schema)))
        Estimate(self, job).add(documents)
        return job.report.usage

    def _readings(self, documents: Iterable[Document], job: Job, sizing: Sizing) -> list[Reading]:
        asked_of = digest_of(self._chat.name, system_prompt(job.vocabulary))
        readings = [Reading(document, job, sizing, asked_of) for document in documents]
        if job.cache:
            for reading in readings:
                reading.recall(job.cache.get(reading.document.id, list(reading.digests.values())))
        return readings


class Estimate:
    """Plans the calls that `extract` would make, and adds their likely use to the job's report."""

    def __init__(self, extractor: LLMExtractor, job: Job) -> None:
        self.prices = extractor._budget.prices
        self.report = job.report
        self.report.usage = Usage(cost=0.0 if self.prices else None)
        self._extractor, self._job = extractor, job
        self._sizing = Sizing(system_prompt(job.vocabulary), extractor._config.context_tokens)
        self._taken: set[tuple[str, str]] = set()

    def add(self, documents: Iterable[Document]) -> None:
        for document in documents:
            if not isinstance(document, Document):
                raise InputError(f"Expected a Document, and got a {type(document).__name__}. Wrap it in one.")
            [reading] = self._extractor._readings([document], self._job, self._sizing)
            self.report.documents += 1
            self.report.cached += len(reading.digests) - len(reading.missing())
            for _, windows in planned([reading], self._sizing, self._taken):
                message = user_message(reading.header, windows)
                reply = min(expected_reply(windows), self._sizing.reply_limit(message))
                self.report.usage += self._extractor._budget.of_call(self._sizing.input_tokens(message), reply)
