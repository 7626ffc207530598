"""Seeded rows and vectors for the tests of vector stores."""

import zlib

import numpy as np

from nuggetindex_common.storage.dense import VectorFilter, VectorRow

FOREVER = 2**40
EVERYTHING = VectorFilter(("global",), -FOREVER, FOREVER)
SAVED = 1100  # Chroma first saves its graph at 1,000 rows; until then it has only a log


def vector(text):
    values = np.random.default_rng(zlib.crc32(text.encode())).standard_normal(16)
    return (values / np.linalg.norm(values)).astype(np.float32)


def embed(texts):
    return np.stack([vector(text) for text in texts])


def never(texts):
    raise AssertionError(f"embedded again: {texts}")


def row(n, **changes):
    return VectorRow(f"id{n}", n, f"text {n}", "global", -FOREVER, FOREVER, "active")._replace(**changes)


def fill(index, start, stop):
    index.replace(range(start, stop), [row(n) for n in range(start, stop)], embed)
    index.advance(stop)


def found(index, text, limit=100, only=None):
    return [id for id, _ in index.search(vector(text), limit, only)]


def assert_holds(index, count):
    """Both halves of the store, the table and the graph, have exactly the first `count` rows."""
    assert index.position() == count
    assert sorted(index.ids()) == sorted(f"id{n}" for n in range(count))
    texts = [f"text {n}" for n in range(count)]
    held = index.vectors_for(texts)
    np.testing.assert_allclose([held[text] for text in texts], embed(texts), atol=1e-5)
    for n in range(count - 1, 0, -max(count // 5, 1)):
        assert found(index, f"text {n}", 1) == found(index, f"text {n}", 1, EVERYTHING) == [f"id{n}"]
