"""The arguments that both adapters' retrievers take."""

from collections.abc import Mapping
from typing import Any

from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.model.errors import InputError, not_an_index
from nuggetindex_common.model.time import parse_time
from nuggetindex_common.retrieval.request import checked_request

SEARCH_OPTIONS = ("k", "as_of", "view", "scopes", "where", "strict", "max_tokens", "known_at")
GOVERNOR_OPTIONS = ("as_of", "view", "scopes", "strict")

_INDEX_OPTIONS = ("location", "mode", "extractor", "embedder", "vectors", "schema", "policy", "freshness")


def check_names(options: Mapping[str, Any]) -> None:
    """A misspelled `as_of` would otherwise give a confident answer for the wrong time."""
    for name in options:
        if name not in SEARCH_OPTIONS:
            raise InputError(f"{name!r} is not a search option. Choose from {', '.join(SEARCH_OPTIONS)}.")


def check_options(options: Mapping[str, Any]) -> None:
    """Fail where the retriever is made, and not at its first question."""
    check_names(options)
    checked_request("", **{name: value for name, value in options.items() if name != "known_at"})
    if options.get("known_at") is not None:
        parse_time(options["known_at"], "time `known_at`")


def check_index(index: object) -> NuggetIndex:
    if not isinstance(index, NuggetIndex):
        raise not_an_index(index)
    return index


def take_index(options: dict[str, Any]) -> NuggetIndex:
    """The index that the arguments of `from_documents` give or describe. Removes them from `options`."""
    described = {name: options.pop(name) for name in _INDEX_OPTIONS if name in options}
    if (index := options.pop("index", None)) is None:
        return NuggetIndex(**described)
    if described:
        raise InputError(f"Both `index` and `{next(iter(described))}` are given. Pass it to NuggetIndex(...) instead.")
    return check_index(index)
