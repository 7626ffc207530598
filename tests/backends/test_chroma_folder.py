"""Embedded Chroma: other processes, kills, damage and full disks."""

import random
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import pytest
from backends.dense_parts import EVERYTHING, SAVED, assert_holds, embed, fill, found, never, row

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.storage.dense import VectorFilter
from nuggetindex_common.storage.dense.chroma import ChromaIndex


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "dense"


@pytest.fixture
def embedded_store(folder):
    with ExitStack() as stack:
        yield lambda: stack.enter_context(closing(ChromaIndex.embedded(folder)))


TESTS = Path(__file__).parent.parent


@contextmanager
def other_process(folder):
    """Yields the process, and a function that has it evaluate one line with `index` open on the folder."""
    command = [sys.executable, "-m", "backends.test_chroma_folder", folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=TESTS) as process:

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


def test_processes_take_turns_and_lose_nothing(folder, embedded_store):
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


def test_threads_search_and_reopen_while_another_process_writes(folder, embedded_store):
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
def test_a_killed_writer_leaves_a_store_that_catches_up(folder, embedded_store, moment):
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
def test_damage_to_any_file_is_noticed_and_cleared(folder, saved_folder, embedded_store, damage):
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
def test_a_full_disk_is_an_error_and_loses_nothing(folder, embedded_store):
    import resource

    with other_process(folder) as (process, run):
        run("fill(index, 0, 100)")
        size = next(folder.glob("*/chroma.sqlite3")).stat().st_size
        before = resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size + 50_000, resource.RLIM_INFINITY))
        run("pytest.raises(StorageError, fill, index, 100, 900).match('free space')")
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, before)
        run("fill(index, index.position(), 900)")
    assert_holds(embedded_store(), 900)


def test_a_search_that_chroma_refuses_is_no_damage(embedded_store):
    index = embedded_store()
    fill(index, 0, 5)
    with pytest.raises(StorageError):
        found(index, "text 1", only=VectorFilter(("user:\ud800",), 0, 1))
    assert_holds(index, 5)


def test_a_copy_with_new_file_times_is_whole(folder, saved_folder, embedded_store):
    shutil.copytree(saved_folder, folder, copy_function=shutil.copyfile)
    index = embedded_store()
    fill(index, SAVED, SAVED + 1)
    index.close()
    assert_holds(embedded_store(), SAVED + 1)


def test_a_folder_deleted_while_open_starts_again(folder, embedded_store):
    index = embedded_store()
    fill(index, 0, 10)
    shutil.rmtree(folder)
    assert index.position() == 0
    fill(index, 0, 5)
    assert_holds(index, 5)


def test_a_file_in_the_folders_place_is_an_error(folder, embedded_store):
    folder.write_text("mine")
    with pytest.raises(StorageError, match="cannot be used"):
        embedded_store().position()
    assert folder.read_text() == "mine"


def test_no_text_is_stored_and_unchanged_rows_are_not_written(folder, embedded_store):
    def files():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    index, rows = embedded_store(), [row(1, text="a confidential sentence")]
    index.replace([1], rows, embed)
    before = files()
    index.replace([1], rows, never)
    assert files() == before
    assert not any(b"confidential" in content for content in before.values())


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_close_releases_every_file(folder, embedded_store):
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


def test_chroma_is_imported_on_first_use(folder):
    script = (
        "import sys, pathlib; from nuggetindex_common.storage.dense.chroma import ChromaIndex;"
        "ChromaIndex.embedded(pathlib.Path(sys.argv[1])).close(); assert 'chromadb' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, folder], check=True)


if __name__ == "__main__":  # the other process
    index = ChromaIndex.embedded(Path(sys.argv[1]))
    for line in sys.stdin:
        eval(line)
        print("done", flush=True)
