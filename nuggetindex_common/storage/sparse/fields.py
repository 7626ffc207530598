"""The Tantivy schema, and how text becomes terms."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import tantivy
from tantivy import Filter, Tokenizer

from nuggetindex_common.language.words import fold
from nuggetindex_common.model.hashing import content_hash

LAYOUT = 4
"""Raise it when the fields, the records or the rules of resolution change: indexes are then built again."""

ANALYZER_NAME = "nuggets"
ANALYZER = (
    tantivy.TextAnalyzerBuilder(Tokenizer.simple())
    .filter(Filter.remove_long(120))
    .filter(Filter.lowercase())
    .filter(Filter.stemmer("english"))
    .build()
)

UNDER_REVIEW = "review"
MARKER = "marker"

_UNSPACED_SCRIPT = re.compile(
    "[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0002ffff]+"
)


def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    builder.add_text_field("body", tokenizer_name=ANALYZER_NAME, index_option="freq")
    builder.add_text_field("scope", tokenizer_name="raw", index_option="basic")
    builder.add_text_field("tags", tokenizer_name="whitespace", index_option="basic")
    builder.add_integer_field("key", indexed=True, fast=True)
    builder.add_integer_field("number", indexed=True, fast=True)
    builder.add_integer_field("topic", fast=True)
    builder.add_integer_field("traits", fast=True)
    builder.add_integer_field("start", fast=True)
    builder.add_integer_field("end", fast=True)
    builder.add_bytes_field("record", stored=True)
    return builder.build()


SCHEMA = _schema()


def prepared(text: str) -> str:
    """Fold accents, and cut scripts that have no spaces into single characters and pairs."""
    return text if text.isascii() else _UNSPACED_SCRIPT.sub(_grams, fold(text))


def terms(text: str) -> list[str]:
    return ANALYZER.analyze(prepared(text))


def number_of(nugget_id: str) -> int:
    return int(nugget_id[16:], 16)


def metadata_tag(name: str, value: object) -> str:
    plain = int(value) if isinstance(value, float) and value.is_integer() else value
    return f"m{content_hash(name, repr(plain)) >> 15:x}"


def metadata_tags(metadata: Mapping[str, Any]) -> Iterator[str]:
    for name, value in metadata.items():
        for item in value if isinstance(value, list) else [value]:
            if not isinstance(item, dict | list):
                yield metadata_tag(name, item)


@lru_cache(maxsize=4096)
def topic_number(topic: str) -> int:
    return content_hash(topic) >> 23


def name_tag(name_key: str) -> str:
    return f"n{content_hash(name_key) >> 23:x}"


def _grams(match: re.Match[str]) -> str:
    run = match[0]
    return f" {' '.join([*run, *(run[index : index + 2] for index in range(len(run) - 1))])} "
