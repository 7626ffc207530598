"""Opening one index as several hosts would: each with a disk of its own."""

import os
import tempfile
import time
from unittest.mock import patch

from reindex_parts import Hashing
from typer.testing import CliRunner

from nuggetindex_common import Document, NuggetIndex
from nuggetindex_common.cli import app

DOCUMENTS = [
    Document("old", "Maria Keller is the CEO of Norvik.", date="2009-05-01", metadata={"team": "hr"}),
    Document("new", "Tomas Brandt became CEO of Norvik in March 2014.", date="2014-03-20"),
    Document("a", "Norvik has 4,200 employees.", date="2024-01-10", publisher="Daily Ledger"),
    Document("b", "Norvik employs 5,100 people.", date="2024-02-01"),
]
LATER = Document("later", "Kestrel is headquartered in Tallinn.", date="2024-03-01")


def on_new_host(location, **options):
    """A hybrid index gets an embedder that loads no model."""
    if options.get("mode") != "lexical":
        options.setdefault("embedder", Hashing("a"))
    with patch.dict(os.environ, NUGGETS_CACHE=tempfile.mkdtemp(dir=os.environ["NUGGETS_CACHE"])):
        return NuggetIndex(location, **options)


def embedded_nuggets(documents):
    with NuggetIndex(mode="lexical") as index:
        index.add(documents)
        return index.nuggets()


def has_every_vector(index):
    wanted = sorted(nugget.id for nugget in index.nuggets())
    return sorted(index._projection.dense.index.ids()) == wanted


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.02)
    return False


def nuggets(*arguments, stdin=None):
    result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout
