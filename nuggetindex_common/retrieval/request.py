"""A search's arguments, checked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

from nuggetindex_common.model.document import GLOBAL, check_scope, encodable, json_safe
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.limits import MAX_K, MAX_QUERY_CHARS
from nuggetindex_common.model.time import TimeLike, parse_time, to_seconds

View = Literal["active", "full", "all"]

_VIEWS = get_args(View)


@dataclass(slots=True)
class Request:
    query: str
    k: int
    as_of: int | None
    view: str
    scopes: tuple[str, ...]
    where: dict[str, list[Any]]
    strict: bool
    max_tokens: int | None


def checked_request(
    query: str,
    *,
    k: int = 20,
    as_of: TimeLike | None = None,
    view: str = "full",
    scopes: str | Iterable[str] | None = (),
    where: Mapping[str, Any] | None = None,
    strict: bool = False,
    max_tokens: int | None = None,
) -> Request:
    if not isinstance(query, str):
        raise InputError(f"The query is a {type(query).__name__}. Give a string.")
    if isinstance(k, bool) or not isinstance(k, int) or not 0 <= k <= MAX_K:
        raise InputError(f"k is {k!r}. Give a whole number from 0 to {MAX_K:,}.")
    if view not in _VIEWS:
        raise InputError(f"{view!r} is not a view. Use 'active', 'full' or 'all'.")
    if max_tokens is not None and (not isinstance(max_tokens, int) or max_tokens < 1):
        raise InputError(f"max_tokens is {max_tokens!r}. Give a whole number above 0, or None.")
    moment = None if as_of is None else to_seconds(parse_time(as_of, "time `as_of`"))
    text = encodable(query[:MAX_QUERY_CHARS])
    return Request(text, k, moment, view, visible_scopes(scopes), _conditions(where), strict, max_tokens)


def visible_scopes(scopes: str | Iterable[str] | None) -> tuple[str, ...]:
    if not scopes:
        return (GLOBAL,)
    named = scopes if isinstance(scopes, Iterable) and not isinstance(scopes, str) else [scopes]
    return tuple(dict.fromkeys([GLOBAL, *map(check_scope, named)]))


def _conditions(where: Mapping[str, Any] | None) -> dict[str, list[Any]]:
    if where is None:
        return {}
    if not isinstance(where, Mapping):
        raise InputError(f"`where` is a {type(where).__name__}. Give a dict such as {{'team': 'hr'}}.")
    conditions = {name: value if isinstance(value, list) else [value] for name, value in json_safe(where).items()}
    for name, values in conditions.items():
        if name.startswith("$") or any(isinstance(value, dict | list) for value in values):
            raise InputError(f"`where` has no operators. Give {name!r} a value, or a list of the values it may have.")
    return conditions
