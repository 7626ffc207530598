"""The command line of a benchmark that reads one path and gives a few figures."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from nuggetindex_common.model.errors import InputError


def print_scores(measure: Callable[[Path], NamedTuple], description: str, argument: str, help: str) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("path", metavar=argument, type=Path, help=help)
    try:
        scores = measure(parser.parse_args().path)
    except (InputError, OSError) as error:
        parser.error(str(error))
    for name, score in scores._asdict().items():
        print(f"{name.replace('_', ' '):<25}{score:{'.3f' if isinstance(score, float) else 'd'}}")
