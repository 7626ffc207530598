"""From the `extractor` argument to an extractor."""

from typing import cast

from nuggetindex_common.construction.extract.protocol import Extractor
from nuggetindex_common.construction.extract.rules import RuleExtractor
from nuggetindex_common.model.errors import InputError

RULES = "rules"


def as_extractor(value: object) -> Extractor:
    if value is None or value == RULES:
        return RuleExtractor()
    if isinstance(value, type):
        raise InputError(f"The extractor must be an instance, not a class: pass {value.__name__}(...).")
    if callable(getattr(value, "extract", None)):
        return cast(Extractor, value)

    from nuggetindex_common.construction.extract.llm import LLMConfig, LLMExtractor
    from nuggetindex_common.construction.extract.llm.foreign import is_chat_model

    if isinstance(value, LLMConfig) or is_chat_model(value):
        return LLMExtractor(value)
    raise InputError(
        f"A {type(value).__name__} is not an extractor. Pass LLMExtractor(LLMConfig(model=...)), a LangChain chat "
        "model or a LlamaIndex LLM, or leave `extractor` out to use the rules."
    )


def name_of_extractor(extractor: Extractor) -> str:
    """What an index remembers of an extractor."""
    if isinstance(extractor, RuleExtractor):
        return RULES
    name = getattr(extractor, "name", None)
    return name if isinstance(name, str) else type(extractor).__name__
