"""Packing a document's sentences into calls that fit the model's context."""

from collections.abc import Iterable, Iterator, Sequence

from nuggetindex_common.construction.extract.llm.prompt import (
    REMINDER,
    Header,
    Window,
    as_json,
    count_tokens,
    sentence_record,
    user_message,
)
from nuggetindex_common.model.errors import InputError

_CHAT_TEMPLATE_TOKENS = 32
_LEAST_ROOM = 500
_LONGEST_REPLY = 16_000  # many models allow no more, whatever their context
_MOST_SENTENCES = 40  # in a longer list, models begin to skip
# A statement repeats its words in the quote, the text and the triple, and longer sentences make more statements.
_REPLY_PER_SENTENCE, _REPLY_PER_TOKEN = 40, 4


class Sizing:
    def __init__(self, system: str, context_tokens: int) -> None:
        self._context = context_tokens
        self._fixed = count_tokens(system) + _CHAT_TEMPLATE_TOKENS
        self._room = context_tokens - self._fixed - count_tokens(REMINDER)
        if self._room < _LEAST_ROOM:
            raise InputError(
                f"The prompt with this schema takes about {self._fixed:,} tokens, which leaves no room in a context "
                f"of {context_tokens:,}. Raise context_tokens (--context-tokens), and the server's context with it."
            )

    def input_tokens(self, message: str) -> int:
        return self._fixed + count_tokens(message)

    def reply_limit(self, message: str) -> int:
        return min(self._context - self.input_tokens(message), _LONGEST_REPLY)

    def fits(self, header: Header, window: Window) -> bool:
        """Whether there is room to ask about this sentence alone, and for one statement that repeats it."""
        reply = 2 * (_REPLY_PER_SENTENCE + count_tokens(window.text))
        return count_tokens(user_message(header, [window])) + reply <= self._room

    def packed(self, header: Header, windows: Iterable[Window]) -> Iterator[list[Window]]:
        call: list[Window] = []
        size = empty = count_tokens(user_message(header, []))
        for window in windows:
            if call and (len(call) == _MOST_SENTENCES or size + _share(window, call) > self._room):
                yield call
                call, size = [], empty
            size += _share(window, call)
            call.append(window)
        if call:
            yield call


def expected_reply(windows: Sequence[Window]) -> int:
    return sum(_REPLY_PER_SENTENCE + _REPLY_PER_TOKEN * count_tokens(window.text) for window in windows)


def _share(window: Window, call: list[Window]) -> int:
    record = sentence_record(len(call) + 1, window, call[-1] if call else None)
    return count_tokens(as_json(record)) + 1 + expected_reply([window])
