"""`nuggets search`"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nuggetindex_common.cli.shared import IndexArgument, JsonOption, ScopesOption, open_existing, show, show_json

if TYPE_CHECKING:
    from nuggetindex_common.retrieval.result import SearchResult


def search(
    location: IndexArgument,
    question: Annotated[str, typer.Argument(metavar="QUESTION")],
    as_of: Annotated[str | None, typer.Option(help="Answer for this time, whatever the question says.")] = None,
    known_at: Annotated[str | None, typer.Option(help="Use only the documents dated up to this time.")] = None,
    view: Annotated[
        Literal["active", "full", "all"], typer.Option(help="active hides disputes; all hides nothing.")
    ] = "full",
    scopes: ScopesOption = None,
    k: Annotated[int, typer.Option("-k", help="The most hits to show.")] = 20,
    strict: Annotated[bool, typer.Option("--strict", help="Leave out what is not known to hold then.")] = False,
    mode: Annotated[Literal["hybrid", "lexical"] | None, typer.Option(help="lexical loads no model.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Print the facts and disputes that answer a question."""
    with open_existing(location, mode=mode) as index:
        result = index.search(
            question, k=k, as_of=as_of, view=view, scopes=scopes or (), strict=strict, known_at=known_at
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
        show("Nothing found for that time. `--view all` also shows facts that held at other times.", err=True)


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
