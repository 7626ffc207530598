"""Dates as people write them in English. One grammar reads documents and questions."""

from nuggetindex_common.language.dates.mentions import TimeMention, find_times, parse_period
from nuggetindex_common.language.dates.periods import format_period
from nuggetindex_common.language.dates.words import Relation

__all__ = ["Relation", "TimeMention", "find_times", "format_period", "parse_period"]
