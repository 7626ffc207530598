"""The `nuggets` command. Each module imports the index only when its command runs, so that `--help` is quick."""

import sys

import typer

from nuggetindex_common.cli import add, audit, decide, maintain, mcp, reindex, remove, review, search, stats, transfer
from nuggetindex_common.cli.eval import evaluate
from nuggetindex_common.cli.schema import app as schema_app
from nuggetindex_common.model.errors import NuggetIndexError

app = typer.Typer(
    help="Index documents as governed facts, and search them as of any time.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(add.add)
app.command()(search.search)
app.command()(audit.timeline)
app.command()(audit.disputes)
app.command()(audit.explain)
app.command()(audit.diff)
app.command()(remove.retract)
app.command()(remove.delete)
app.command()(transfer.export)
app.command("import")(transfer.import_)
app.command()(mcp.mcp)
app.command()(stats.stats)
app.command()(reindex.reindex)
app.command()(maintain.check)
app.command()(maintain.compact)
app.command()(maintain.backup)
app.command()(review.review)
app.add_typer(decide.app, name="decide")
app.command("eval")(evaluate)
app.add_typer(schema_app, name="schema")


def main() -> None:
    try:
        app(prog_name="nuggets")
    except NuggetIndexError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(1) from None
