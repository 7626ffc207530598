"""Getting an answer for some sentences out of a server that may be slow, busy or confused."""

import random
import threading
import time
from collections.abc import Iterator, Sequence

from nuggetindex_common.construction.extract.llm.budget import Budget
from nuggetindex_common.construction.extract.llm.calls import Sizing
from nuggetindex_common.construction.extract.llm.chat import Chat, Halt, Reply, Transient, Unanswerable
from nuggetindex_common.construction.extract.llm.config import LLMConfig
from nuggetindex_common.construction.extract.llm.prompt import (
    REMINDER,
    Header,
    Window,
    count_tokens,
    system_prompt,
    user_message,
)
from nuggetindex_common.construction.extract.llm.reply import CutShort, Proposal, Unreadable, read_reply
from nuggetindex_common.construction.extract.llm.support import is_quote_of
from nuggetindex_common.construction.extract.protocol import Job
from nuggetindex_common.model.errors import ModelError

Answers = dict[Window, list[Proposal]]

FIRST_BACKOFF_SECONDS = 0.5
_LONGEST_BACKOFF_SECONDS = 30
_LONGEST_WAIT_SECONDS = 300
_MOST_DEAD_ENDS = 6  # sentences in a row with no answer even alone: then the fault is not theirs


class Asker:
    """Shared by the threads of one job, so that they wait and stop together."""

    def __init__(self, chat: Chat, config: LLMConfig, budget: Budget, job: Job) -> None:
        self._chat, self._budget, self._job = chat, budget, job
        self._retries = config.max_retries
        self.system = system_prompt(job.vocabulary)
        self.sizing = Sizing(self.system, config.context_tokens)
        self.has_succeeded = False
        self._lock = threading.Lock()
        self._stopped = threading.Event()
        self._not_before = 0.0

    def halt(self, cause: ModelError) -> None:
        with self._lock:
            self._job.halted = self._job.halted or cause
        self._stopped.set()

    def answers(self, header: Header, windows: Sequence[Window]) -> Iterator[Answers | tuple[Window, Unanswerable]]:
        """Each answer as it arrives. What is cut short or refused is halved, down to the sentence that causes it."""
        pending, dead_ends = [windows], 0
        while pending:
            some = pending.pop()
            try:
                proposals = self._proposals(user_message(header, some))
            except Unanswerable as error:
                if len(some) > 1:
                    pending += some[len(some) // 2 :], some[: len(some) // 2]
                    continue
                dead_ends += 1
                if dead_ends == _MOST_DEAD_ENDS:
                    raise
                yield some[0], error
            else:
                dead_ends, self.has_succeeded = 0, True
                yield _by_sentence(proposals, some)

    def _proposals(self, message: str) -> list[Proposal]:
        name = self._chat.name
        cut_short = Unanswerable(f"The reply of {name} was cut short. Raise context_tokens (--context-tokens).")
        for reminder in ("", REMINDER):
            reply = self._with_retries(message, reminder)
            if reply.refused:
                raise Unanswerable(f"The LLM {name} refused to answer. Use another model, or the rules, for this text.")
            if reply.truncated:
                raise cut_short
            try:
                return read_reply(reply.text)
            except CutShort:
                raise cut_short from None
            except Unreadable:
                continue
        raise ModelError(f"The LLM {name} twice replied without a JSON list of statements. Use a more capable model.")

    def _with_retries(self, message: str, reminder: str) -> Reply:
        attempt = 0
        while True:
            self._pause(self._not_before - time.monotonic())
            try:
                return self._call(message, reminder)
            except Halt as error:
                self.halt(error)
                raise
            except Transient as error:
                if error.wait is not None and error.wait > _LONGEST_WAIT_SECONDS:
                    self.halt(Halt(f"The server asks for a pause of {error.wait:,.0f} seconds. {error}"))
                elif attempt == self._retries:
                    raise
                elif error.wait is not None:
                    with self._lock:
                        self._not_before = max(self._not_before, time.monotonic() + error.wait)
                else:
                    longest = min(FIRST_BACKOFF_SECONDS * 2 ** min(attempt, 16), _LONGEST_BACKOFF_SECONDS)
                    self._pause(random.uniform(longest / 2, longest))
            attempt += 1

    def _pause(self, seconds: float) -> None:
        if seconds > 0 and not self._job.halted:
            self._stopped.wait(seconds)

    def _call(self, message: str, reminder: str) -> Reply:
        self._raise_if_halted()
        sent, limit = self.sizing.input_tokens(message + reminder), self.sizing.reply_limit(message + reminder)
        with self._budget.reserving(self._budget.of_call(sent, limit)):
            self._raise_if_halted()
            reply = self._chat.ask(self.system + reminder, message, limit)
            usage = self._budget.of_call(
                _counted(reply.input_tokens, sent), _counted(reply.output_tokens, count_tokens(reply.text))
            )
            self._budget.charge(usage)
        with self._lock:
            self._job.report.usage += usage
        return reply

    def _raise_if_halted(self) -> None:
        if self._job.halted:
            raise Halt(str(self._job.halted))


def _counted(reported: object, estimate: int) -> int:
    return reported if isinstance(reported, int) and reported > 0 else estimate


def _by_sentence(proposals: list[Proposal], windows: Sequence[Window]) -> Answers:
    """Models miscount, so the quote outranks the number. One that is found nowhere is dropped later, and counted."""
    answers: Answers = {window: [] for window in windows}
    for proposal in proposals:
        named = windows[proposal.id - 1 if 0 < proposal.id <= len(windows) else 0]
        quoted = (window for window in (named, *windows) if is_quote_of(proposal.quote, window.text))
        answers[next(quoted, named)].append(proposal)
    return answers
