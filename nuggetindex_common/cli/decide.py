"""`nuggets decide`"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from nuggetindex_common.cli.shared import IndexArgument, JsonOption, ScopesOption, open_existing, show, show_json

if TYPE_CHECKING:
    from nuggetindex_common.model.decision import Decision
    from nuggetindex_common.review.review import Review

app = typer.Typer(help="See what waits for review, and decide it.", no_args_is_help=True, rich_markup_mode=None)

ByOption = Annotated[str | None, typer.Option(help="Who decides. By default, the login name.")]
Id = Annotated[str, typer.Argument(metavar="ID", help="A nugget's id, as `nuggets decide queue` prints it.")]
Name = Annotated[str, typer.Argument(metavar="NAME")]
Other = Annotated[str, typer.Argument(metavar="OTHER")]
Scope = Annotated[str, typer.Option(help="The scope whose names these are.")]
Text = Annotated[str | None, typer.Option()]
Date = Annotated[str | None, typer.Option(help="A date, or `open` for none.")]


@app.command()
def queue(location: IndexArgument, scopes: ScopesOption = None, as_json: JsonOption = False) -> None:
    """Print the cases that wait, with the id of each side."""
    from nuggetindex_common.audit.wording import one_line
    from nuggetindex_common.review.review import Review

    with open_existing(location) as index:
        cases = Review(index).queue(scopes=scopes or ())
    if as_json:
        show_json([case.model_dump(mode="json") for case in cases])
        return
    for case in cases:
        show(one_line(f"{case.kind}: {case.sides[0].subject}, {case.sides[0].predicate}"))
        for side in case.sides:
            publishers = ", ".join(dict.fromkeys(evidence.publisher for evidence in side.evidence))
            show(one_line(f"  {side.id}  {side.status:<10}  {side.text} ({publishers})"))
    if not cases:
        show("Nothing waits for review.", err=True)


@app.command("list")
def list_decisions(location: IndexArgument, as_json: JsonOption = False) -> None:
    """Print the decisions in force, oldest first."""
    from nuggetindex_common.audit.wording import moment, one_line
    from nuggetindex_common.review.describing import describe
    from nuggetindex_common.review.review import Review

    with open_existing(location) as index:
        rows = [
            {
                "id": one.id,
                "at": moment(one.at),
                "by": one.by,
                "action": one.action,
                "text": describe(one, index._ledger),
            }
            for one in Review(index).decisions()
        ]
    if as_json:
        show_json(rows)
        return
    for row in rows:
        show(one_line("{id}  {at}  {by}: {text}".format_map(row)))
    if not rows:
        show("No decision has been made.", err=True)


@app.command()
def quality(location: IndexArgument, as_json: JsonOption = False) -> None:
    """Print the construction quality that the samples judged in `nuggets review` add up to."""
    from nuggetindex_common.review.quality import quality_table
    from nuggetindex_common.review.review import Review

    with open_existing(location) as index:
        rows = quality_table(Review(index)._all())
    if as_json:
        show_json([row._asdict() for row in rows])
        return
    show("| Stage | Metric | Value | 95% interval | Judged | Paper |\n|---|---|---|---|---|---|")
    for row in rows:
        value = "" if row.value is None else f"{row.value:.3f}"
        interval = " to ".join(f"{edge:.2f}" for edge in row.interval or ())
        show(f"| {row.stage} | {row.metric} | {value} | {interval} | {row.judged} | {row.paper:.3f} |")


@app.command()
def prefer(location: IndexArgument, id: Id, by: ByOption = None) -> None:
    """Make a nugget the winner over its rivals."""
    _decide(location, by, lambda review: review.prefer(id))


@app.command()
def keep_both(location: IndexArgument, id: Id, by: ByOption = None) -> None:
    """Let a nugget and its rivals all hold."""
    _decide(location, by, lambda review: review.keep_both(id))


@app.command()
def reject(location: IndexArgument, id: Id, by: ByOption = None) -> None:
    """Rule that a nugget never held."""
    _decide(location, by, lambda review: review.reject(id))


@app.command()
def accept(location: IndexArgument, id: Id, by: ByOption = None) -> None:
    """Take a nugget's case off the queue as the rules decided it."""
    _decide(location, by, lambda review: review.accept(id))


@app.command()
def correct(
    location: IndexArgument,
    id: Id,
    subject: Text = None,
    predicate: Text = None,
    object: Text = None,
    start: Date = None,
    end: Date = None,
    text: Annotated[str | None, typer.Option(help="The sentence as it should read.")] = None,
    by: ByOption = None,
) -> None:
    """Replace a nugget's triple, dates or wording."""
    fields = {"subject": subject, "predicate": predicate, "object": object, "start": start, "end": end, "text": text}
    _decide(location, by, lambda review: review.correct(id, **fields))


@app.command()
def merge_names(
    location: IndexArgument, name: Name, other: Other, scope: Scope = "global", by: ByOption = None
) -> None:
    """Treat two names as one."""
    _decide(location, by, lambda review: review.merge_names(name, other, scope=scope))


@app.command()
def split_names(
    location: IndexArgument, name: Name, other: Other, scope: Scope = "global", by: ByOption = None
) -> None:
    """Keep two names apart."""
    _decide(location, by, lambda review: review.split_names(name, other, scope=scope))


@app.command()
def multi_valued(
    location: IndexArgument, predicate: Annotated[str, typer.Argument(metavar="PREDICATE")], by: ByOption = None
) -> None:
    """Let a predicate have several values at once."""
    _decide(location, by, lambda review: review.mark_multi_valued(predicate))


@app.command()
def undo(
    location: IndexArgument,
    decision: Annotated[str | None, typer.Argument(metavar="[DECISION]", help="By default, your latest.")] = None,
    by: ByOption = None,
) -> None:
    """Take back a decision."""
    _decide(location, by, lambda review: review.undo(decision), "Undone: ")


def _decide(location: str, by: str | None, act: Callable[["Review"], "Decision"], label: str = "") -> None:
    from nuggetindex_common.audit.wording import one_line
    from nuggetindex_common.review.describing import describe
    from nuggetindex_common.review.review import Review

    with open_existing(location) as index:
        decision = act(Review(index, by))
        show(one_line(f"{decision.id}  {label}{describe(decision, index._ledger)}"))
