"""The contract that every vector store keeps, then what is particular to each.

A new backend joins the contract with a `<name>_store` fixture and its name in BACKENDS.
"""

import http.server
import random
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
import traceback
import uuid
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest

from nuggetindex_common.model.errors import InputError, ModelError, StorageError
from nuggetindex_common.storage.dense import VectorFilter, VectorRow
from nuggetindex_common.storage.dense.chroma import ChromaIndex

BACKENDS = ["embedded", "server"]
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


def found(index, text, limit=100, only=None, ids=None):
    return [id for id, _ in index.search(vector(text), limit, only, ids)]


def assert_holds(index, count):
    """Both halves of the store, the table and the graph, have exactly the first `count` rows."""
    assert index.position() == count
    assert sorted(index.ids()) == sorted(f"id{n}" for n in range(count))
    texts = [f"text {n}" for n in range(count)]
    held = index.vectors_for(texts)
    np.testing.assert_allclose([held[text] for text in texts], embed(texts), atol=1e-5)
    for n in range(count - 1, 0, -max(count // 5, 1)):
        assert found(index, f"text {n}", 1) == found(index, f"text {n}", 1, EVERYTHING) == [f"id{n}"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def chroma_server(folder, port):
    command = [Path(sys.executable).with_name("chroma"), "run", "--path", folder, "--host", "127.0.0.1", "--port"]
    with subprocess.Popen([*command, str(port)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            for _ in range(1200):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None, "chroma run stopped"
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


@pytest.fixture(scope="module")
def server_url(tmp_path_factory):
    with chroma_server(tmp_path_factory.mktemp("server"), free_port()) as url:
        yield url


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "dense"


@pytest.fixture
def embedded_store(folder):
    with ExitStack() as stack:
        yield lambda: stack.enter_context(closing(ChromaIndex.embedded(folder)))


@pytest.fixture
def server_store(server_url):
    name = uuid.uuid4().hex
    with ExitStack() as stack:
        yield lambda: stack.enter_context(closing(ChromaIndex.server(server_url, name)))


@pytest.fixture(params=BACKENDS)
def connect(request):
    """Opens one more index on the same store each time it is called."""
    return request.getfixturevalue(f"{request.param}_store")


@pytest.fixture
def index(connect):
    return connect()


class TestContract:
    def test_a_new_store_is_empty(self, index):
        assert index.position() == 0
        assert list(index.ids()) == []
        assert index.vectors_for(["text 1"]) == {}
        assert found(index, "x") == found(index, "x", only=EVERYTHING) == found(index, "x", ids=["id1"]) == []

    def test_search_gives_the_exact_neighbours_with_their_cosines(self, index):
        fill(index, 0, 300)
        cosines = embed([f"text {n}" for n in range(300)]) @ vector("question")
        best = np.argsort(-cosines)[:20]
        for ids in (None, [f"id{n}" for n in range(300)]):
            hits = index.search(vector("question"), 20, ids=ids)
            assert [id for id, _ in hits] == [f"id{n}" for n in best]
            assert [cosine for _, cosine in hits] == pytest.approx(cosines[best], abs=1e-5)
        assert found(index, "question", 0) == []
        assert len(found(index, "question", 100_000)) == 300

    def test_filters_are_half_open_and_count_before_the_limit(self, index):
        fill(index, 10, 200)
        late = FOREVER - 2
        rows = [
            row(1, scope="user:a", start=0, end=10),
            row(2, scope="user:a", start=10, end=20),
            row(3, scope="group:'\"$in", start=-FOREVER, end=5),
            row(4, scope="user:a", start=late + 1, end=FOREVER),
        ]
        index.replace([1, 2, 3, 4], rows, embed)

        def passing(scopes, start, end, ids=None):
            return sorted(found(index, "text 50", 2, VectorFilter(scopes, start, end), ids))

        assert passing(("user:a",), 9, 10) == ["id1"]
        assert passing(("user:a",), 10, 11) == ["id2"]
        assert passing(("user:a", "group:'\"$in"), 4, 5) == ["id1", "id3"]
        assert passing(("user:a",), late, late + 1) == passing(("user:b",), 0, 9) == passing((), 0, 9) == []
        assert passing(("user:a",), late + 1, FOREVER) == ["id4"]
        assert passing(("user:a",), 0, 20, ids=["id2", "id50"]) == ["id2"]

    def test_ids_restrict_a_search_and_missing_ones_are_ignored(self, index):
        fill(index, 0, 10)
        assert found(index, "text 3", ids=["id7", "nobody", "id3", "id3"]) == ["id3", "id7"]
        assert found(index, "text 3", ids=[]) == found(index, "text 3", ids=["nobody"]) == []

    def test_only_new_text_is_embedded(self, index):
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

    def test_neighbouring_keys_of_63_bits_are_told_apart(self, index):
        top = 2**63 - 1
        index.replace([top, top - 1], [row(top), row(top - 1)], embed)
        index.replace([top], [], never)
        assert list(index.ids()) == [f"id{top - 1}"]

    def test_any_run_of_replacements_matches_a_dictionary(self, connect):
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

    def test_a_failed_embedding_loses_nothing(self, index):
        def failing(texts):
            raise ModelError("down")

        fill(index, 0, 5)
        with pytest.raises(ModelError):
            index.replace([1], [row(1, id="other", text="new")], failing)
        assert_holds(index, 5)

    def test_a_vector_of_another_size_is_an_error_and_no_damage(self, index):
        fill(index, 0, 5)
        for ids in (None, ["id1"]):
            with pytest.raises(StorageError, match="dimension"):
                index.search(np.ones(4, dtype=np.float32) / 2, 3, ids=ids)
        with pytest.raises(StorageError, match="dimension"):
            index.replace([9], [row(9)], lambda texts: np.ones((1, 4), dtype=np.float32) / 2)
        assert_holds(index, 5)

    def test_two_indexes_share_a_store_and_close_apart(self, connect):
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

    def test_clear_starts_again_at_any_dimension(self, connect):
        index, other = connect(), connect()
        index.replace([1], [row(1)], lambda texts: np.ones((1, 4), dtype=np.float32) / 2)
        index.advance(4)
        assert list(other.ids()) == ["id1"]
        index.clear()
        assert (index.position(), list(index.ids())) == (0, [])
        fill(index, 0, 3)
        assert found(other, "text 2", 1) == ["id2"]

    def test_threads_search_during_writes_and_refreshes(self, index):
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


@contextmanager
def other_process(folder):
    """Yields the process, and a function that has it evaluate one line with `index` open on the folder."""
    command = [sys.executable, __file__, folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def run(line, wait=True):
            print(line, file=process.stdin, flush=True)
            assert not wait or process.stdout.readline() == "done\n"

        try:
            yield process, run
        finally:
            process.kill()


@pytest.fixture(scope="module")
def saved_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    with closing(ChromaIndex.embedded(folder)) as index:
        fill(index, 0, SAVED)
    return folder


DAMAGE = {
    "deleted": Path.unlink,
    "cut": lambda path: path.write_bytes(path.read_bytes()[: path.stat().st_size // 2]),
    "scrambled": lambda path: path.write_bytes(random.Random(1).randbytes(path.stat().st_size)),
}


class TestEmbedded:
    def test_processes_take_turns_and_lose_nothing(self, folder, embedded_store):
        index = embedded_store()
        fill(index, 0, 10)
        with other_process(folder) as (_, run):
            run(f"fill(index, 10, {SAVED})")
            assert found(index, "text 3", 1) == ["id3"]
            index.refresh()
            assert found(index, "text 1050", 1) == ["id1050"]
            run(f"fill(index, {SAVED}, 1200)")
            assert found(index, "text 1150", 1, EVERYTHING) == ["id1150"]  # plain Chroma raises here
            run("fill(index, 1200, 1300)")
            fill(index, 1300, 2200)  # with no refresh, plain Chroma would now save a graph without those 100
            run("assert_holds(index, 2200)")
            run("index.clear(), fill(index, 0, 20)")
            assert_holds(index, 20)
        index.close()
        assert_holds(embedded_store(), 20)

    def test_threads_search_and_reopen_while_another_process_writes(self, folder, embedded_store):
        index = embedded_store()
        fill(index, 0, 10)
        done = threading.Event()

        def search(only):
            while not done.wait(0.02):
                assert found(index, "text 7", 1, only) == ["id7"]
                assert index.position() >= 10

        with other_process(folder) as (_, run), ThreadPoolExecutor(3) as pool:
            searches = [pool.submit(search, only) for only in (None, None, EVERYTHING)]
            try:
                run("[fill(index, n, n + 300) for n in range(10, 1210, 300)]")
            finally:
                done.set()
        for finished in searches:
            finished.result()
        index.close()
        assert_holds(embedded_store(), 1210)

    @pytest.mark.parametrize("moment", ["*/chroma.sqlite3-journal", "*/*/index_metadata.pickle"])
    def test_a_killed_writer_leaves_a_store_that_catches_up(self, folder, embedded_store, moment):
        with other_process(folder) as (process, run):
            run("fill(index, 0, 100)")
            run("fill(index, 100, 100_000)", wait=False)
            while not any(folder.glob(moment)):
                assert process.poll() is None
            process.send_signal(signal.SIGKILL)
        index = embedded_store()
        assert index.position() in (100, -1)
        if index.position() == -1:
            index.clear()
        index.replace(range(1500, 3000), [], never)
        fill(index, index.position(), 1500)
        assert_holds(index, 1500)

    @pytest.mark.parametrize("damage", DAMAGE)
    def test_damage_to_any_file_is_noticed_and_cleared(self, folder, saved_folder, embedded_store, damage):
        files = [path for path in saved_folder.rglob("*") if path.is_file() and path.stat().st_size]
        assert {"manifest.json", "chroma.sqlite3", "data_level0.bin"} <= {path.name for path in files}
        for path in files:
            shutil.rmtree(folder, ignore_errors=True)
            shutil.copytree(saved_folder, folder)
            DAMAGE[damage](folder / path.relative_to(saved_folder))
            with closing(ChromaIndex.embedded(folder)) as index:
                assert index.position() == -1, path.name
                with pytest.raises(StorageError, match="damaged"):
                    found(index, "text 1")
                index.clear()
                assert [path.name for path in folder.iterdir()] in ([], ["lock"])
        index = embedded_store()
        fill(index, 0, 5)
        assert_holds(index, 5)

    @pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
    def test_a_full_disk_is_an_error_and_loses_nothing(self, folder, embedded_store):
        import resource

        with other_process(folder) as (process, run):
            run("fill(index, 0, 100)")
            size = next(folder.glob("*/chroma.sqlite3")).stat().st_size
            before = resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size + 50_000, resource.RLIM_INFINITY))
            run("pytest.raises(StorageError, fill, index, 100, 900).match('free space')")
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, before)
            run("fill(index, index.position(), 900)")
        assert_holds(embedded_store(), 900)

    def test_a_search_that_chroma_refuses_is_no_damage(self, embedded_store):
        index = embedded_store()
        fill(index, 0, 5)
        with pytest.raises(StorageError):
            found(index, "text 1", only=VectorFilter(("user:\ud800",), 0, 1))
        assert_holds(index, 5)

    def test_a_copy_with_new_file_times_is_whole(self, folder, saved_folder, embedded_store):
        shutil.copytree(saved_folder, folder, copy_function=shutil.copyfile)
        index = embedded_store()
        fill(index, SAVED, SAVED + 1)
        index.close()
        assert_holds(embedded_store(), SAVED + 1)

    def test_a_folder_deleted_while_open_starts_again(self, folder, embedded_store):
        index = embedded_store()
        fill(index, 0, 10)
        shutil.rmtree(folder)
        assert index.position() == 0
        fill(index, 0, 5)
        assert_holds(index, 5)

    def test_a_file_in_the_folders_place_is_an_error(self, folder, embedded_store):
        folder.write_text("mine")
        with pytest.raises(StorageError, match="cannot be used"):
            embedded_store().position()
        assert folder.read_text() == "mine"

    def test_no_text_is_stored_and_unchanged_rows_are_not_written(self, folder, embedded_store):
        def files():
            return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

        index, rows = embedded_store(), [row(1, text="a confidential sentence")]
        index.replace([1], rows, embed)
        before = files()
        index.replace([1], rows, never)
        assert files() == before
        assert not any(b"confidential" in content for content in before.values())

    @pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
    def test_close_releases_every_file(self, folder, embedded_store):
        def held():
            files = []
            for link in Path("/proc/self/fd").iterdir():
                with suppress(OSError):
                    files.append(link.readlink())
            return [file for file in files if folder in file.parents]

        index = embedded_store()
        fill(index, 0, 10)
        assert held()
        index.close()
        for _ in range(500):  # Chroma's SQLite threads close their connections a moment after it returns
            if not held():
                break
            time.sleep(0.01)
        assert not held()

    def test_chroma_is_imported_on_first_use(self, folder):
        script = (
            "import sys, pathlib; from nuggetindex_common.storage.dense.chroma import ChromaIndex;"
            "ChromaIndex.embedded(pathlib.Path(sys.argv[1])).close(); assert 'chromadb' not in sys.modules"
        )
        subprocess.run([sys.executable, "-c", script, folder], check=True)


class TestServer:
    def test_rows_without_a_position_count_as_damage(self, server_url):
        import chromadb

        with chromadb.HttpClient(server_url) as client:
            client.create_collection("unmarked", embedding_function=None).add(["a"], embed(["a"]))
        with closing(ChromaIndex.server(server_url, "unmarked")) as index:
            assert index.position() == -1
            index.clear()
            assert index.position() == 0

    def test_an_outage_is_an_error_and_then_passes(self, tmp_path):
        port = free_port()
        with closing(ChromaIndex.server(f"http://127.0.0.1:{port}", "outage")) as index:
            with chroma_server(tmp_path, port):
                fill(index, 0, 10)
            with pytest.raises(StorageError, match="Check that it is running"):
                found(index, "text 1")
            with chroma_server(tmp_path, port):
                assert_holds(index, 10)

    def test_a_password_is_sent_and_never_shown(self):
        sent = []

        class Refuser(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                sent.append(self.headers["Authorization"])
                self.send_error(200 if "heartbeat" in self.path else 401, explain=f"hunter/2 is wrong: {sent[-1]}")

        with http.server.HTTPServer(("127.0.0.1", 0), Refuser) as server:
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            index = ChromaIndex.server(f"http://ann:hunter%2F2@127.0.0.1:{server.server_port}", "private")
            with pytest.raises(StorageError) as caught:
                index.position()
            server.shutdown()
        assert set(sent) == {"Basic YW5uOmh1bnRlci8y"}
        shown = "".join(traceback.format_exception(caught.value))
        assert "hunter" not in shown
        assert "YW5u" not in shown

    @pytest.mark.parametrize("url", ["", "127.0.0.1:1", "http://ann:1/hunter@127.0.0.1", "http://a:hunter@127.0.0.1:x"])
    def test_a_bad_address_is_refused_unrepeated(self, url):
        with pytest.raises(InputError) as caught:
            ChromaIndex.server(url, "nuggets")
        assert "hunter" not in str(caught.value)

    def test_a_bad_collection_name_is_refused(self, server_url):
        with pytest.raises(InputError, match="cannot name"):
            ChromaIndex.server(server_url, "../x")


if __name__ == "__main__":  # the other process
    index = ChromaIndex.embedded(Path(sys.argv[1]))
    for line in sys.stdin:
        eval(line)
        print("done", flush=True)
