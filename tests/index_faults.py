"""Ways to look at an index from outside, for the tests of faults."""

import json
import os
import subprocess
import sys
from pathlib import Path

from reindex_parts import Hashing
from typer.testing import CliRunner

from nuggetindex_common import NuggetIndex
from nuggetindex_common.cli import app

MODES = ["lexical", "hybrid"]


def open_index(folder, mode, embedder=None):
    return NuggetIndex(folder, mode=mode, embedder=embedder or Hashing("a") if mode == "hybrid" else None)


def nuggets(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def states(folder, *options):
    """What `nuggets check` says of each store. Its exit status must agree."""
    result = nuggets("check", folder, "--json", *options)
    found = {store["store"]: store["state"] for store in json.loads(result.stdout)["stores"]}
    assert result.exit_code == int("failed" in found.values())
    return found


def is_sound(folder):
    return set(states(folder).values()) == {"ok"}


def program(name, *arguments):
    """Start a file of this folder as a process that is spoken to in lines."""
    here = Path(__file__).parent
    return subprocess.Popen(
        [sys.executable, here / name, *map(str, arguments)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": str(here)},
    )
