"""`nuggets eval`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from nuggetindex_common.cli.models import with_embedder, with_extractor
from nuggetindex_common.cli.shared import JsonOption, show, show_json
from nuggetindex_common.model.errors import InputError


@with_extractor
@with_embedder
def evaluate(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="JSONL, or a TimeQA or HotpotQA file.")],
    documents: Annotated[list[Path] | None, typer.Option(help="Also search this file or folder. Repeatable.")] = None,
    systems: Annotated[str, typer.Option(help="Names, baselines, ablations or all, with commas between.")] = "all",
    mode: Annotated[Literal["hybrid", "lexical"], typer.Option(help="lexical loads no model.")] = "hybrid",
    k: Annotated[int, typer.Option("-k", min=1, help="The hits that each system returns.")] = 20,
    budget: Annotated[int, typer.Option(min=1, help="The words of context within which systems are compared.")] = 240,
    limit: Annotated[int | None, typer.Option(min=1, help="Only the first questions of each file.")] = None,
    inside: Annotated[bool, typer.Option("--inside", help="TimeQA: ask for a year inside each period.")] = False,
    schema: Annotated[Path | None, typer.Option(help="A YAML file of predicates.")] = None,
    table: Annotated[Path | None, typer.Option(help="Write the tables to this Markdown file.")] = None,
    chart: Annotated[Path | None, typer.Option(help="Write a chart to this SVG file.")] = None,
    as_json: JsonOption = False,
    extractor: object = None,
    embedder: object = None,
) -> None:
    """Measure recall and stale answers on labelled questions, beside baselines and ablations."""
    from nuggetindex_common.evaluation import run
    from nuggetindex_common.evaluation.benchmarks import read_dataset
    from nuggetindex_common.evaluation.chart import svg
    from nuggetindex_common.evaluation.dataset import Dataset, combined
    from nuggetindex_common.evaluation.tables import markdown
    from nuggetindex_common.sources import read_files

    for output in filter(None, (table, chart)):
        if not output.parent.is_dir() or output.is_dir() or output.resolve() in map(Path.resolve, files):
            raise InputError(f"Cannot write {output}. Name a file that is not an input, in a folder that exists.")
    parts = [read_dataset(file, limit=limit, inside=inside) for file in files]
    evaluation = run.evaluate(
        combined([*parts, Dataset(list(read_files(*documents or ())), [])]),
        systems=[name.strip() for name in systems.split(",")],
        mode=mode,
        k=k,
        budget=budget,
        extractor=extractor,
        embedder=embedder,
        schema=schema,
        progress=lambda system: show(f"Measuring {system}", err=True),
    )
    if as_json:
        show_json(asdict(evaluation))
    else:
        show(markdown(evaluation).rstrip())
    for path, render in ((table, markdown), (chart, svg)):
        try:
            if path:
                path.write_text(render(evaluation), encoding="utf-8")
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
