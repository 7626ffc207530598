"""`nuggets reindex`"""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from nuggetindex_common.cli.models import DryRunOption, with_embedder, with_extractor
from nuggetindex_common.cli.shared import IndexArgument, VectorsOption, open_existing, show
from nuggetindex_common.model.errors import InputError, StorageError
from nuggetindex_common.model.report import IngestError, llm_summary

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex


@with_extractor
@with_embedder
def reindex(
    location: IndexArgument,
    mode: Annotated[Literal["hybrid", "lexical"] | None, typer.Option(help="The mode to move to.")] = None,
    schema: Annotated[Path | None, typer.Option(help="The YAML file of predicates to move to.")] = None,
    vectors: VectorsOption = None,
    dry_run: DryRunOption = False,
    extractor: object = None,
    embedder: object = None,
) -> None:
    """Move an index to another mode, embedder, vector store, schema or extractor. Decisions are kept."""
    moves_vectors = mode is not None or embedder is not None or vectors is not None
    if dry_run:
        _rehearse(location, extractor, schema, extracts=bool(extractor or schema or not moves_vectors))
        return
    with _opened(location, moves_vectors) as index:
        try:
            report = index.reindex(mode=mode, extractor=extractor, embedder=embedder, vectors=vectors, schema=schema)
        except IngestError as error:
            if summary := llm_summary(error.report):
                show(f"{summary}.")
            raise
        settings = index._projection.settings
    using = f", with the embedder {settings.embedder}" if settings.embedder else ""
    show(f"Extracted {report.documents:,} documents again. The index is {settings.mode}{using}.")
    if summary := llm_summary(report):
        show(f"{summary}.")


def _opened(location: str, moves_vectors: bool) -> "NuggetIndex":
    """The old embedder is not needed. Without it, vectors catch up when the index is next opened with it."""
    if not moves_vectors:
        with suppress(InputError):
            return open_existing(location)
    return open_existing(location, mode="lexical")


def _rehearse(location: str, extractor: object, schema: Path | None, *, extracts: bool) -> None:
    from nuggetindex_common.cli.dry_run import rehearsing
    from nuggetindex_common.storage.location import exists, shown

    if not exists(location):
        raise StorageError(f"There is no index at {shown(location)}. Check the location.")
    with rehearsing(location, extractor, schema) as rehearsal:
        if extracts:
            rehearsal.reindex()
