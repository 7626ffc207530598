"""Arguments and output that several commands have in common."""

import json
import re
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nuggetindex_common.model.errors import StorageError

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex

IndexArgument = Annotated[str, typer.Argument(metavar="INDEX", help="The index's folder or postgresql:// URL.")]
ScopesOption = Annotated[
    list[str] | None, typer.Option("--scope", help="Also see user:NAME or group:NAME. Repeatable.")
]
VectorsOption = Annotated[
    str | None, typer.Option(metavar="URL", help="Keep the vectors on this Chroma server, or else built-in.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]

_TERMINAL_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def open_existing(location: str, **options: Any) -> "NuggetIndex":
    """A mistyped path must not quietly become a new, empty index."""
    from nuggetindex_common.index import NuggetIndex
    from nuggetindex_common.storage.location import exists, shown

    if not exists(location):
        where = shown(location)
        raise StorageError(f"There is no index at {where}. Make one with: nuggets add {where} PATH")
    return NuggetIndex(location, **options)


def show(text: str = "", *, err: bool = False) -> None:
    """Print text that may come from a document, without letting it drive the terminal."""
    typer.echo(_TERMINAL_CONTROL.sub("\ufffd", text), err=err)


def show_json(value: object) -> None:
    typer.echo(json.dumps(value, indent=2, default=lambda moment: moment.isoformat()))
