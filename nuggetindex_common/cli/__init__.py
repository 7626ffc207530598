"""The `nuggets` command. Each module imports the index only when its command runs, so that `--help` is quick."""

import sys

import typer

from nuggetindex_common.cli import add, search, stats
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
app.command()(stats.stats)


def main() -> None:
    try:
        app(prog_name="nuggets")
    except NuggetIndexError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(1) from None
