"""`nuggets export` and `import`"""

import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, Annotated, Literal

import typer

from nuggetindex_common.cli.shared import IndexArgument, VectorsOption, open_existing, show
from nuggetindex_common.model.errors import InputError

_STANDARD_STREAM = "-"


def export(
    location: IndexArgument,
    file: Annotated[str, typer.Argument(metavar="[FILE]", help="Default: -, standard output.")] = _STANDARD_STREAM,
) -> None:
    """Write an index's sources, claims and decisions as JSON Lines."""
    from nuggetindex_common.audit import export_index

    with open_existing(location, mode="lexical") as index:
        try:
            with nullcontext(sys.stdout.buffer) if file == _STANDARD_STREAM else _replacing(Path(file)) as output:
                counts = export_index(index, output)
                output.flush()
        except BrokenPipeError:
            raise  # the reader has had enough, and the command line ends quietly
        except OSError as error:
            raise InputError(f"Cannot write {file}: {error.strerror}. Check its folder and the free space.") from None
    show(f"Exported {_in_words(counts)}.", err=True)


def import_(
    location: IndexArgument,
    file: Annotated[str, typer.Argument(metavar="FILE", help="An export, or - for standard input.")],
    mode: Annotated[
        Literal["hybrid", "lexical"] | None, typer.Option(help="For a new index. Default: the export's.")
    ] = None,
    vectors: VectorsOption = None,
) -> None:
    """Read an export into a new or existing index."""
    from nuggetindex_common.audit.archive import verified
    from nuggetindex_common.audit.importing import load
    from nuggetindex_common.index import NuggetIndex
    from nuggetindex_common.indexing.settings import Choices
    from nuggetindex_common.storage.embedders import embedder_from_name

    choices = Choices.checked(mode, None, None, None, vectors)
    with _reading(file) as source, verified(source) as archive, NuggetIndex(location, mode="lexical") as index:
        counts = load(index._projection, archive, choices)
        settings = index._projection.settings
        embedder = settings.embedder
    show(f"Imported {_in_words(counts)}.")
    if embedder and embedder_from_name(embedder):
        show("Computing vectors. If this stops, it goes on when the index is next opened.", err=True)
        NuggetIndex(location, vectors=choices.server_for(settings)).close()
    elif embedder:
        show(f"Vectors are computed when the index is next opened with its embedder, {embedder}.", err=True)


@contextmanager
def _reading(file: str) -> Iterator[IO[bytes]]:
    try:
        source = nullcontext(sys.stdin.buffer) if file == _STANDARD_STREAM else Path(file).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Give a file made by `nuggets export`.") from None
    with source as stream:
        yield stream


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """The last export stays until the new one is whole, and no other kind of file is overwritten."""
    from nuggetindex_common.audit.archive import OPENING

    if path.exists() and not path.is_file():  # a pipe or a device
        with path.open("wb") as output:
            yield output
        return
    path = path.resolve()
    if path.exists():
        with path.open("rb") as existing:
            if existing.read(len(OPENING)) not in (b"", OPENING):
                raise InputError(f"{path} exists and is not an export. Remove it, or choose another name.")
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=".export-")
    try:
        with os.fdopen(handle, "wb") as output:
            yield output
            output.flush()
            os.fsync(handle)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _in_words(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {kind}{'s' * (count != 1)}" for kind, count in counts.items()) or "no records"
