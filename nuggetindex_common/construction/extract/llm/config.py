"""Which model extracts, and within what limits."""

import math
from dataclasses import KW_ONLY, dataclass, field

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.services import check_endpoint

LIST_PRICES = {
    "gpt-4o": (2.50, 10.00),
    "gpt-4o-mini": (0.15, 0.60),
    "gpt-4.1": (2.00, 8.00),
    "gpt-4.1-mini": (0.40, 1.60),
    "gpt-4.1-nano": (0.10, 0.40),
}
"""Dollars for a million tokens in and out. Prices change, so `input_price` and `output_price` override these."""

_LEAST_COUNTS = {"context_tokens": 1024, "concurrency": 1, "max_retries": 0, "max_total_tokens": 0}
_AMOUNTS = ("timeout", "input_price", "output_price", "max_cost")
_OPTIONAL = ("max_total_tokens", "input_price", "output_price", "max_cost")


@dataclass(frozen=True)
class LLMConfig:
    """A model on OpenAI or a compatible server such as Ollama or vLLM.

    `OPENAI_API_KEY` is used only when neither `api_key` nor `base_url` is given, so that it never goes to another
    server unasked. Prices are for a million tokens. `max_cost` and `max_total_tokens` cap what one `LLMExtractor`
    uses in its lifetime.
    """

    model: str = ""
    base_url: str | None = field(default=None, repr=False)  # an address can hold a password
    api_key: str | None = field(default=None, repr=False)
    _: KW_ONLY
    context_tokens: int = 4096
    concurrency: int = 4
    timeout: float = 120.0
    max_retries: int = 4
    input_price: float | None = None
    output_price: float | None = None
    max_cost: float | None = None
    max_total_tokens: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.model, str):
            raise InputError("`model` must be a model's name. Pass a chat model itself as LLMExtractor(chat_model).")
        check_endpoint(self.base_url, self.api_key)
        for name in (*_LEAST_COUNTS, *_AMOUNTS):
            self._check_number(name)
        if not self.timeout:
            raise InputError("timeout must be above 0 seconds.")
        if (self.input_price is None) != (self.output_price is None):
            raise InputError("Give both input_price and output_price (--input-price, --output-price), or neither.")

    def _check_number(self, name: str) -> None:
        value, least = getattr(self, name), _LEAST_COUNTS.get(name, 0)
        if value is None and name in _OPTIONAL:
            return
        kind, what = (int, "a whole number") if name in _LEAST_COUNTS else ((int, float), "a number")
        if isinstance(value, bool) or not isinstance(value, kind) or not least <= value < math.inf:
            raise InputError(f"{name} must be {what} of at least {least}, not {value!r}.")


def prices_of(config: LLMConfig, model: str) -> tuple[float, float] | None:
    if config.input_price is not None and config.output_price is not None:
        return config.input_price, config.output_price
    return LIST_PRICES.get(model)
