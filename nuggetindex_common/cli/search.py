"""`nuggets search`"""

import json
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nuggetindex_common.cli.freshness import FreshAfterOption, FreshOption, FreshUrlOption, chosen_freshness
from nuggetindex_common.cli.models import with_embedder
from nuggetindex_common.cli.shared import IndexArgument, JsonOption, ScopesOption, open_existing, show, show_json
from nuggetindex_common.model.errors import InputError

if TYPE_CHECKING:
    from nuggetindex_common.retrieval.result import SearchResult


@with_embedder
def search(
    location: IndexArgument,
    question: Annotated[str, typer.Argument(metavar="QUESTION")],
    as_of: Annotated[str | None, typer.Option(help="Answer for this time, whatever the question says.")] = None,
    known_at: Annotated[str | None, typer.Option(help="Use only the documents dated up to this time.")] = None,
    view: Annotated[
        Literal["active", "full", "all"], typer.Option(help="active hides disputes; all hides nothing.")
    ] = "full",
    scopes: ScopesOption = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="Only documents with this metadata. Repeatable.")
    ] = None,
    k: Annotated[int, typer.Option("-k", help="The most hits to show.")] = 20,
    strict: Annotated[bool, typer.Option("--strict", help="Leave out what is not known to hold then.")] = False,
    mode: Annotated[Literal["hybrid", "lexical"] | None, typer.Option(help="lexical loads no model.")] = None,
    fresh: FreshOption = None,
    fresh_after: FreshAfterOption = None,
    fresh_url: FreshUrlOption = None,
    as_json: JsonOption = False,
    embedder: object = None,
) -> None:
    """Print the facts and disputes that answer a question."""
    conditions, freshness = _conditions(where or []), chosen_freshness(fresh, fresh_after, fresh_url)
    with open_existing(location, mode=mode, embedder=embedder, freshness=freshness) as index:
        result = index.search(
            question,
            k=k,
            as_of=as_of,
            view=view,
            scopes=scopes or (),
            where=conditions,
            strict=strict,
            known_at=known_at,
        )
    for warning in result.warnings:
        show(f"Warning: {warning}", err=True)
    if as_json:
        show_json(_as_json(result))
    elif result.hits:
        show(result.context + "\n")
        for number, source in enumerate(result.sources, 1):
            show(f"[{number}] {source}")
    else:
        show(
            "Nothing found. `--view all` searches other times too; `nuggets stats` shows what is there.",
            err=True,
        )


def _conditions(pairs: list[str]) -> dict[str, list[object]]:
    """A repeated key may have any of its values."""
    conditions: dict[str, list[object]] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not key or not equals:
            raise InputError(f"--where {pair!r} is not KEY=VALUE. Give one such as --where team=hr.")
        conditions.setdefault(key, []).extend(_readings(value))
    return conditions


def _readings(value: str) -> list[object]:
    """A command line has only text, so "2024" and "true" also stand for the number and the boolean."""
    try:
        typed = json.loads(value)
    except (ValueError, RecursionError):
        return [value]
    return [value, typed] if isinstance(typed, int) or (isinstance(typed, float) and math.isfinite(typed)) else [value]


def _as_json(result: "SearchResult") -> dict[str, Any]:
    hits = [
        {
            "text": hit.text,
            "score": hit.score,
            "status": hit.status,
            "known": hit.known,
            "nugget": hit.nugget.model_dump(mode="json"),
            "rivals": [rival.model_dump(mode="json") for rival in hit.rivals],
        }
        for hit in result.hits
    ]
    return {"context": result.context, "time": asdict(result.time), "sources": result.sources, "hits": hits}
