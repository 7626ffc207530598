"""Filling a vector store with vectors that another one already has, so that no text is embedded again."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.indexing.rows import vector_row
from nuggetindex_common.maintenance.opening import Opened
from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.storage.dense import DenseIndex, VectorRow
from nuggetindex_common.storage.dense.protocol import DAMAGED, text_hash
from nuggetindex_common.storage.embedders.protocol import Vectors

Lookup = Callable[[Sequence[str]], dict[str, Vectors]]
"""Those of some texts that have a vector, each with it."""


def wanted_rows(projection: Projection) -> Iterator[tuple[list[int], list[VectorRow]]]:
    for keys, rows in projection.resolved():
        yield keys, [vector_row(row.record) for row in rows]


def lookup_in(store: DenseIndex) -> Lookup:
    return (lambda texts: {}) if store.position() == DAMAGED else store.vectors_for


def fill(store: DenseIndex, index: Opened, lookup: Lookup) -> int:
    """Fill an empty store. Returns how many nuggets had no vector; it then embeds those when it next catches up."""
    lacking, position = 0, index.latest_change()
    for keys, rows in wanted_rows(index.projection):
        known = lookup([row.text for row in rows])
        covered = [row for row in rows if row.text in known]
        lacking += len(rows) - len(covered)
        store.replace(keys, covered, partial(_stacked, known))
    if not lacking:
        store.advance(position)
    return lacking


@contextmanager
def set_aside(projection: Projection, lookup: Lookup, folder: Path) -> Iterator[Lookup]:
    """Keep the vectors of today's nuggets in a nameless file, since all of them may not fit in memory."""
    places: dict[str, tuple[int, int]] = {}

    def read(texts: Sequence[str]) -> dict[str, Vectors]:
        found = {}
        for text in texts:
            if place := places.get(text_hash(text)):
                file.seek(place[0])
                found[text] = np.frombuffer(file.read(place[1]), np.float32)
        return found

    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            for _, rows in wanted_rows(projection):
                for text, vector in lookup([row.text for row in rows]).items():
                    places[text_hash(text)] = file.tell(), file.write(np.asarray(vector, np.float32).tobytes())
            file.flush()
            yield read
    except OSError as error:
        raise StorageError(f"Cannot write to {folder}: {error.strerror}. Free some disk space.") from error


def _stacked(known: dict[str, Vectors], texts: Sequence[str]) -> Vectors:
    return np.stack([known[text] for text in texts])
