"""What every vector store does."""

import random
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import numpy as np
import pytest
from backends.dense_parts import EVERYTHING, FOREVER, assert_holds, embed, fill, found, never, row, vector

from nuggetindex_common.model.errors import ModelError, StorageError
from nuggetindex_common.storage.dense import VectorFilter
from nuggetindex_common.storage.location import open_stores


@pytest.fixture(params=["embedded Chroma", "Chroma server", "pgvector"])
def connect(request, tmp_path):
    """Opens one more index on the same store each time it is called."""
    location = request.getfixturevalue("postgres").new_url() if request.param == "pgvector" else tmp_path / "kb"
    server = request.getfixturevalue("chroma").url if request.param == "Chroma server" else None
    name = uuid.uuid4().hex
    with ExitStack() as stack:
        stores = stack.enter_context(closing(open_stores(location)))
        yield lambda: stack.enter_context(closing(stores.open_dense(server, name)))


@pytest.fixture
def index(connect):
    return connect()


def test_a_new_store_is_empty(index):
    assert index.position() == 0
    assert list(index.ids()) == []
    assert index.vectors_for(["text 1"]) == {}
    assert found(index, "x") == found(index, "x", only=EVERYTHING) == []
    assert index.vectors_of(["id1"]) == {}


def test_search_gives_the_exact_neighbours_with_their_cosines(index):
    fill(index, 0, 300)
    cosines = embed([f"text {n}" for n in range(300)]) @ vector("question")
    best = np.argsort(-cosines)[:20]
    hits = index.search(vector("question"), 20)
    assert [id for id, _ in hits] == [f"id{n}" for n in best]
    assert [cosine for _, cosine in hits] == pytest.approx(cosines[best], abs=1e-5)
    assert found(index, "question", 0) == []
    assert len(found(index, "question", 100_000)) == 300


def test_filters_are_half_open_and_count_before_the_limit(index):
    fill(index, 10, 200)
    late = FOREVER - 2
    rows = [
        row(1, scope="user:a", start=0, end=10),
        row(2, scope="user:a", start=10, end=20),
        row(3, scope="group:'\"$in", start=-FOREVER, end=5),
        row(4, scope="user:a", start=late + 1, end=FOREVER),
    ]
    index.replace([1, 2, 3, 4], rows, embed)

    def passing(scopes, start, end):
        return sorted(found(index, "text 50", 2, VectorFilter(scopes, start, end)))

    assert passing(("user:a",), 9, 10) == ["id1"]
    assert passing(("user:a",), 10, 11) == ["id2"]
    assert passing(("user:a", "group:'\"$in"), 4, 5) == ["id1", "id3"]
    assert passing(("user:a",), late, late + 1) == passing(("user:b",), 0, 9) == passing((), 0, 9) == []
    assert passing(("user:a",), late + 1, FOREVER) == ["id4"]


def test_vectors_are_read_by_id_and_missing_ones_are_ignored(index):
    fill(index, 0, 10)
    vectors = index.vectors_of(["id7", "nobody", "id3", "id3"])
    assert sorted(vectors) == ["id3", "id7"] and vectors["id3"] == pytest.approx(vector("text 3"), abs=1e-5)
    assert index.vectors_of([]) == index.vectors_of(["nobody"]) == {}


def test_only_new_text_is_embedded(index):
    asked = []
    rows = [row(1), row(2), row(3, text="text 1")]
    index.replace([1, 2, 3], rows, lambda texts: asked.extend(texts) or embed(texts))
    assert asked == ["text 1", "text 2"]
    index.replace([1, 2, 3], rows, never)
    index.replace([1], [row(1, status="deprecated", end=7)], never)
    assert "id1" not in found(index, "text 1", only=VectorFilter(("global",), 7, 8))
    index.replace([1, 2], [row(1, text="text 2"), row(2, id="renamed", text="text 1")], never)
    assert found(index, "text 2", 1) == ["id1"]
    assert sorted(found(index, "text 1", 2)) == ["id3", "renamed"]


def test_neighbouring_keys_of_63_bits_are_told_apart(index):
    top = 2**63 - 1
    index.replace([top, top - 1], [row(top), row(top - 1)], embed)
    index.replace([top], [], never)
    assert list(index.ids()) == [f"id{top - 1}"]


def test_any_run_of_replacements_matches_a_dictionary(connect):
    index, chance, expected = connect(), random.Random(7), {}
    for step in range(25):
        keys = chance.sample(range(6), 2)
        ids = chance.sample(range(30), chance.randrange(6))
        rows = [row(n, key=chance.choice(keys), text=f"text {chance.randrange(12)}") for n in ids]
        index.replace(keys, rows, embed)
        expected = {id: r for id, r in expected.items() if r.key not in keys} | {r.id: r for r in rows}
        if step % 8 == 7:
            index.close()
            index = connect()
        assert sorted(index.ids()) == sorted(expected)
        cosines = {id: float(vector(r.text) @ vector("question")) for id, r in expected.items()}
        assert dict(index.search(vector("question"), 100)) == pytest.approx(cosines, abs=1e-5)


def test_a_failed_embedding_loses_nothing(index):
    def failing(texts):
        raise ModelError("down")

    fill(index, 0, 5)
    with pytest.raises(ModelError):
        index.replace([1], [row(1, id="other", text="new")], failing)
    assert_holds(index, 5)


def test_a_vector_of_another_size_is_an_error_and_no_damage(index):
    fill(index, 0, 5)
    with pytest.raises(StorageError, match="dimension"):
        index.search(np.ones(4, dtype=np.float32) / 2, 3)
    with pytest.raises(StorageError, match="dimension"):
        index.replace([9], [row(9)], lambda texts: np.ones((1, 4), dtype=np.float32) / 2)
    assert_holds(index, 5)


def test_two_indexes_share_a_store_and_close_apart(connect):
    first, second = connect(), connect()
    fill(first, 0, 5)
    second.refresh()
    fill(second, 5, 10)
    second.close()
    second.close()
    first.refresh()
    assert_holds(first, 10)
    with pytest.raises(StorageError, match="closed"):
        second.position()


def test_clear_starts_again_at_any_dimension(connect):
    index, other = connect(), connect()
    index.replace([1], [row(1)], lambda texts: np.ones((1, 4), dtype=np.float32) / 2)
    index.advance(4)
    assert list(other.ids()) == ["id1"]
    index.clear()
    assert (index.position(), list(index.ids())) == (0, [])
    fill(index, 0, 3)
    assert found(other, "text 2", 1) == ["id2"]


def test_threads_search_during_writes_and_refreshes(index):
    fill(index, 0, 50)
    done = threading.Event()

    def search(only):
        while not done.wait(0.002):
            assert found(index, "text 7", 5, only)[0] == "id7"

    with ThreadPoolExecutor(4) as pool:
        searches = [pool.submit(search, only) for only in (None, EVERYTHING) * 2]
        try:
            for start in range(50, 450, 100):
                fill(index, start, start + 100)
                index.refresh()
            index.replace(range(300, 450), [], never)
            index.advance(300)
        finally:
            done.set()
    for finished in searches:
        finished.result()
    assert_holds(index, 300)


@pytest.mark.parametrize(("size", "has_graph"), [(384, True), (3072, True), (4096, False)])
def test_pgvector_searches_its_graph_where_the_dimension_allows_one(postgres, size, has_graph):
    vectors = np.eye(20, size, dtype=np.float32)
    with closing(open_stores(postgres.new_url())) as stores:
        index = stores.open_dense()
        index.replace(range(20), [row(n) for n in range(20)], lambda texts: vectors)
        with stores.database.reading() as connection:
            assert index.search(vectors[7], 3)[0] == ("id7", pytest.approx(1))
            [(scans,)] = connection.execute("SELECT pg_stat_get_xact_numscans(to_regclass(?))", [f"vectors_of_{size}"])
        assert bool(scans) == has_graph
