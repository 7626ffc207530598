"""`nuggets retract` and `delete`"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nuggetindex_common.cli.shared import IndexArgument, open_existing, show
from nuggetindex_common.model.errors import InputError

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex

SourcesArgument = Annotated[list[str], typer.Argument(metavar="SOURCE...", help="Ids, or the paths of files.")]


def retract(
    location: IndexArgument,
    sources: SourcesArgument,
    at: Annotated[str | None, typer.Option(metavar="DATE", help="From this time on. Default: now.")] = None,
) -> None:
    """Withdraw sources, and keep their history."""
    with open_existing(location, mode="lexical") as index:
        for source in _known(index, sources):
            index.retract(source, at)
            show(f"Retracted {source}")


def delete(location: IndexArgument, sources: SourcesArgument) -> None:
    """Erase sources, as if they had never been added."""
    from nuggetindex_common.storage.ledger.extractions import Extractions

    with open_existing(location, mode="lexical") as index:
        # A source whose extraction failed has left no document, but may have left answers in the LLM's cache.
        for source in _known(index, sources, Extractions(index._ledger.database).has_source):
            index.delete(source)
            show(f"Deleted {source}")


def _known(index: "NuggetIndex", sources: list[str], also: Callable[[str], bool] = lambda _: False) -> list[str]:
    """One mistyped id stops the command before it has changed anything."""
    from nuggetindex_common.model.document import encodable

    def is_known(source: str) -> bool:
        return index._ledger.has_source(source) or also(source)

    def as_stored(source: str) -> str:
        """A file's id is its full path."""
        path = encodable(Path(os.path.realpath(source.replace("\0", ""))).as_posix())
        return path if not is_known(source) and is_known(path) else source

    ids = list(dict.fromkeys(as_stored(encodable(source)) for source in sources))
    if unknown := [source for source in ids if not is_known(source)]:
        raise InputError(
            f"The index has no source with the id {' or '.join(map(repr, unknown))}. Nothing was changed. "
            "`nuggets search` lists the ids of sources under its results."
        )
    return ids
