"""`nuggets add`: read files and folders into an index."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from nuggetindex_common.cli.models import DryRunOption, with_embedder, with_extractor
from nuggetindex_common.cli.shared import VectorsOption
from nuggetindex_common.model.report import llm_summary

if TYPE_CHECKING:
    from nuggetindex_common.sources import FileResult, FilesReport

_LISTED_FILES = 20
_DATE_ORIGINS = {
    "option": "from --date",
    "metadata": "from metadata",
    "text": "from the text",
    "name": "from the file name",
    "git": "from git",
    "records": "from the records",
    "time of change": "at the time of this run",
    None: "undated",
}


@with_extractor
@with_embedder
def add(
    location: Annotated[str, typer.Argument(metavar="INDEX", help="The index: a folder or a postgresql:// URL.")],
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files and folders.", readable=False)],
    mode: Annotated[str | None, typer.Option(help="For a new index: hybrid (the default) or lexical.")] = None,
    vectors: VectorsOption = None,
    date: Annotated[str | None, typer.Option(help="The date of every file, whatever it says itself.")] = None,
    scope: Annotated[str | None, typer.Option(help="Who may see them: global, user:NAME or group:NAME.")] = None,
    publisher: Annotated[str | None, typer.Option(help="Count all the files as this one voice in a dispute.")] = None,
    schema: Annotated[Path | None, typer.Option(help="A YAML file of predicates.")] = None,
    git_history: Annotated[bool, typer.Option("--git-history", help="Read each commit at its author date.")] = False,
    sync: Annotated[bool, typer.Option("--sync", help="Retract the files that have left a folder.")] = False,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read a date such as 03/04/2021.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="The encoding of files that are not Unicode.")] = None,
    name: Annotated[str | None, typer.Option(help="Stands for PATH in source ids, so that it can move.")] = None,
    exclude: Annotated[list[str] | None, typer.Option(help="Leave out what matches this glob. Repeatable.")] = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="List every file.")] = False,
    dry_run: DryRunOption = False,
    extractor: object = None,
    embedder: object = None,
) -> None:
    """Add Markdown, text, reStructuredText, HTML, PDF, DOCX, JSON, JSONL and CSV files. Run it again after changes."""
    from nuggetindex_common.index import NuggetIndex
    from nuggetindex_common.model.errors import InputError
    from nuggetindex_common.sources import add_files
    from nuggetindex_common.sources.files import Options
    from nuggetindex_common.storage.location import shown

    # A mistyped command should not leave an empty index behind.
    Options.checked(date, day_first, encoding, scope, publisher)
    if not any(path.expanduser().exists() for path in paths):
        raise InputError(f"{_printable(shown(str(paths[0])))}: There is no such file or folder. Check the path.")

    options: dict[str, Any] = {
        "sync": sync,
        "git_history": git_history,
        "date": date,
        "day_first": day_first,
        "encoding": encoding,
        "scope": scope,
        "publisher": publisher,
        "name": name,
        "exclude": exclude or (),
    }
    if dry_run:
        from nuggetindex_common.cli.dry_run import rehearsing

        with rehearsing(location, extractor, schema) as rehearsal:
            report = add_files(cast(NuggetIndex, rehearsal), *paths, **options)
            _show_messages(report, verbose)
    else:
        settings: dict[str, Any] = {"mode": mode, "schema": schema, "extractor": extractor, "embedder": embedder}
        with NuggetIndex(location, vectors=vectors, **settings) as index, _progress_bar() as progress:
            report = add_files(index, *paths, progress=progress, **options)
        _summarize(report, verbose)
    if report.failed:
        raise typer.Exit(1)


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int, "FileResult"], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total, file: bar.update(
            task, completed=done - 1, total=total, description=_printable(Path(file.path).name)
        )


def _summarize(report: "FilesReport", verbose: bool) -> None:
    changed = [file for file in report.files if file.outcome in ("read", "retracted")]
    if verbose or len(changed) <= _LISTED_FILES:
        for file in report.files if verbose else changed:
            typer.echo(_line(file))
    else:
        origins = Counter(_DATE_ORIGINS[file.date_from] for file in changed if file.outcome == "read")
        typer.echo(f"Dates: {', '.join(f'{n:,} {origin}' for origin, n in origins.items())}. --verbose lists them.")
    _show_messages(report, verbose)
    typer.echo(str(report))
    if summary := llm_summary(report.changes):
        typer.echo(f"{summary}.")


def _show_messages(report: "FilesReport", verbose: bool) -> None:
    """A wrong key or a spending cap fails every remaining file with the same words, which need not be repeated."""
    repeats: Counter[str] = Counter()
    for file in report.files:
        if file.outcome != "skipped" or verbose or len(report.files) == 1:
            for message in file.messages:
                repeats[message] += file.outcome == "failed"
                if verbose or repeats[message] <= _LISTED_FILES:
                    label = "Failed" if file.outcome == "failed" else "Note"
                    typer.echo(_printable(f"{label}: {_shown(file)}: {message}"), err=True)
    for message, count in repeats.items():
        if count > _LISTED_FILES and not verbose:
            typer.echo(_printable(f"Failed: {count - _LISTED_FILES:,} more files: {message}"), err=True)


def _line(file: "FileResult") -> str:
    dated = f"{file.date:%Y-%m-%d}, " if file.date else ""
    detail = f"  ({dated}{_DATE_ORIGINS[file.date_from]})" if file.outcome in ("read", "retracted") else ""
    return _printable(f"{file.outcome:<9} {_shown(file)}{detail}")


def _shown(file: "FileResult") -> str:
    path = Path(file.path)
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _printable(text: str) -> str:
    """A file's name or contents must not steer the terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
