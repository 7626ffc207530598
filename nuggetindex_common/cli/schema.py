"""`nuggets schema discover`"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from nuggetindex_common.cli.models import with_embedder
from nuggetindex_common.cli.shared import show
from nuggetindex_common.model.errors import InputError

app = typer.Typer(help="Work with predicate schemas.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
@with_embedder
def discover(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files and folders.", readable=False)],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write here, and not to the screen.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the output file if it exists.")] = False,
    schema: Annotated[Path | None, typer.Option(help="Start from this schema, and keep what it has.")] = None,
    sample: Annotated[int, typer.Option(min=1, help="The most documents to learn from.")] = 500,
    min_count: Annotated[int | None, typer.Option(min=1, help="The fewest sentences that make a predicate.")] = None,
    limit: Annotated[int, typer.Option(min=1, help="The most predicates, and the most names.")] = 30,
    mode: Annotated[Literal["hybrid", "lexical"] | None, typer.Option(help="lexical loads no model.")] = None,
    exclude: Annotated[list[str] | None, typer.Option(help="Leave out what matches this glob. Repeatable.")] = None,
    embedder: object = None,
) -> None:
    """Write a commented starter schema from the wordings that some documents use."""
    from nuggetindex_common.discovery import discover_schema
    from nuggetindex_common.sources import FilesReport, read_files

    if output and output.exists() and not force:
        raise InputError(f"{output} exists, and may hold your edits. Choose another name, or add --force.")
    report = FilesReport()
    try:
        documents = read_files(*paths, exclude=exclude or (), report=report)
        draft = discover_schema(
            documents, schema=schema, sample=sample, min_count=min_count, limit=limit, mode=mode, embedder=embedder
        )
    finally:
        for file in report.failed:
            show(f"Failed: {file.path}: {file.messages[0]}", err=True)
    for warning in draft.warnings:
        show(f"Warning: {warning}", err=True)
    if output is None:
        show(draft.yaml.rstrip())
    else:
        try:
            output.write_text(draft.yaml, encoding="utf-8")
        except OSError as error:
            raise InputError(f"Cannot write {output}: {error.strerror}. Choose another place.") from None
        show(f"{draft}. Review {output}, then use it with: nuggets add INDEX PATH --schema {output}", err=True)
    if report.failed:
        raise typer.Exit(1)
