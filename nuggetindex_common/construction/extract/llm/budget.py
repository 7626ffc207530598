"""What calls cost, and the cap on it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from nuggetindex_common.construction.extract.llm.chat import Halt
from nuggetindex_common.construction.extract.llm.config import LLMConfig, prices_of
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.report import Usage


class Budget:
    """A call starts only if the most that it could use still fits under the cap."""

    def __init__(self, config: LLMConfig, model: str) -> None:
        self.prices = prices_of(config, model)
        if config.max_cost is not None and self.prices is None:
            raise InputError(
                f"A cap on cost needs the prices of {model or 'the model'}. Give input_price and output_price "
                "(--input-price, --output-price), or cap max_total_tokens (--max-total-tokens) instead."
            )
        self.spent = Usage()
        self._config = config
        self._reserved: list[Usage] = []
        self._changed = threading.Condition()

    def of_call(self, input_tokens: int, output_tokens: int) -> Usage:
        cost = self.prices and (input_tokens * self.prices[0] + output_tokens * self.prices[1]) / 1e6
        return Usage(1, input_tokens, output_tokens, cost or (0.0 if self.prices else None))

    @contextmanager
    def reserving(self, most: Usage) -> Iterator[None]:
        with self._changed:
            # Calls under way mostly use less than they reserved.
            self._changed.wait_for(lambda: not self._reserved or not self._cap_passed_by(most))
            if cap := self._cap_passed_by(most):
                raise Halt(
                    f"The next call could pass the spending cap of {cap} ({self.spent} so far). "
                    "Run it again to go on: no sentence is paid for twice."
                )
            self._reserved.append(most)
        try:
            yield
        finally:
            with self._changed:
                self._reserved.remove(most)
                self._changed.notify_all()

    def charge(self, usage: Usage) -> None:
        with self._changed:
            self.spent += usage

    def _cap_passed_by(self, call: Usage) -> str:
        total, config = sum(self._reserved, self.spent + call), self._config
        if config.max_cost is not None and (total.cost or 0) > config.max_cost:
            return f"${config.max_cost:g}"
        if config.max_total_tokens is not None and total.input_tokens + total.output_tokens > config.max_total_tokens:
            return f"{config.max_total_tokens:,} tokens"
        return ""
