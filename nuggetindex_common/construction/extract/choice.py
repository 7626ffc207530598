"""From the `extractor` argument to an extractor."""

from typing import cast

from nuggetindex_common.construction.extract.protocol import Extractor
from nuggetindex_common.construction.extract.rules import RuleExtractor
from nuggetindex_common.model.errors import InputError


def as_extractor(value: object) -> Extractor:
    if value is None or value == "rules":
        return RuleExtractor()
    if callable(getattr(value, "extract", None)):
        return cast(Extractor, value)
    raise InputError(f"A {type(value).__name__} is not an extractor. Leave `extractor` out to use the rules.")
