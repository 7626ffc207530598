"""The default extractor: English grammar and the schema's wordings, with no model."""

from nuggetindex_common.construction.extract.rules.extractor import RuleExtractor

__all__ = ["RuleExtractor"]
