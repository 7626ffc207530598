"""Searching while other threads and processes write. As a program, this is such a process."""

import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import date, timedelta

import pytest
from index_faults import MODES, is_sound, open_index, program

from nuggetindex_common import Document, NuggetIndexError, Review
from nuggetindex_common.storage import lock
from nuggetindex_common.storage.sparse import store

QUESTION = "upload limit and download limit of Norvik"


def edition(number, scope="global"):
    """Both of its facts carry its number, so a mixture of two editions shows."""
    size = number + (1 if scope == "global" else 9000)
    text = f"The upload limit of Norvik is {size} MB. The download limit of Norvik is {size} MB."
    return Document("limits", text, date(2020, 1, 1) + timedelta(days=number), scope=scope)


def edition_seen(index):
    result = index.search(QUESTION)
    sizes = [int(size) for size in re.findall(r"(\d+) MB", result.context)]
    assert len(sizes) == 2 and sizes[0] == sizes[1] < 9000 and not result.warnings, result
    return sizes[0] - 1


def search_during(write, index, editions, threads):
    """No search may see less than was acknowledged before it began. Returns how many searches that was true of."""
    acknowledged, done = [0], threading.Event()

    def search():
        searches = 0
        while not done.wait(0.005):
            floor = acknowledged[-1]
            assert edition_seen(index) >= floor
            searches += 1
        return searches

    with ThreadPoolExecutor(threads) as pool:
        searchers = [pool.submit(search) for _ in range(threads)]
        try:
            for number in range(1, editions + 1):
                write(number)
                acknowledged.append(number)
                assert edition_seen(index) == number
        finally:
            done.set()
        return sum(searcher.result() for searcher in searchers)


def order(process, line):
    print(line, file=process.stdin, flush=True)
    assert process.stdout.readline() == "done\n"


@pytest.mark.parametrize("mode", MODES)
def test_threads_never_see_a_stale_half_written_or_private_fact(mode):
    with open_index(None, mode) as index:
        index.add([edition(0)])
        assert search_during(lambda n: index.add([edition(n), edition(n, "user:ana")]), index, 10, threads=4)


@pytest.mark.parametrize("mode", MODES)
def test_an_application_sees_what_another_process_adds_and_decides(tmp_path, mode):
    with open_index(tmp_path, mode) as index, program("test_concurrency.py", tmp_path, mode) as other:
        index.add([edition(0)])
        assert search_during(lambda number: order(other, f"add {number}"), index, 6, threads=2)
        current = {hit.nugget.id for hit in index.search(QUESTION).hits}
        if dense := index._projection.dense:
            assert current <= {id for id, _ in dense.index.search(dense.embedder.embed_query(QUESTION), 100)}
        order(other, f"reject {min(current)}")
        assert {hit.nugget.id for hit in index.search(QUESTION).hits} == {max(current)}
    assert is_sound(tmp_path)


@pytest.mark.parametrize("mode", MODES)
def test_writers_in_two_processes_and_two_threads_lose_nothing(tmp_path, mode):
    with program("test_concurrency.py", tmp_path, mode) as other, open_index(tmp_path, mode) as index:
        order(other, "add 0")
        with ThreadPoolExecutor(3) as pool:
            theirs = pool.submit(lambda: [order(other, f"add {number}") for number in range(1, 9, 2)])
            list(pool.map(lambda number: index.add([edition(number)]), range(2, 9, 2)))
            theirs.result()
        assert sum(nugget.scope == "global" for nugget in index.nuggets()) == 18 and edition_seen(index) == 8
    assert is_sound(tmp_path)


def test_a_search_never_takes_a_rebuild_for_an_empty_index(tmp_path):
    with open_index(tmp_path, "lexical") as index, open_index(tmp_path, "lexical") as other:
        index.add([edition(0)])
        rebuilding = other._projection
        with ThreadPoolExecutor(1) as pool, rebuilding.lock.held():
            with rebuilding.ledger.writing() as transaction:
                transaction.touch_everything()
            rebuilding.sparse.reset()
            seen = pool.submit(edition_seen, index)
            wait([seen], timeout=0.2)
            rebuilding.catch_up()
        assert seen.result() == 0


def test_a_slow_reader_cannot_bring_back_an_older_state(monkeypatch):
    paused, go_on, real = threading.Event(), threading.Event(), store.Snapshot

    def slow_once(*arguments):
        if not paused.is_set():
            paused.set()
            go_on.wait(0.5)
        return real(*arguments)

    with open_index(None, "lexical") as index, ThreadPoolExecutor(1) as pool:
        index.add([edition(0)])
        monkeypatch.setattr(store, "Snapshot", slow_once)
        reading = pool.submit(index._projection.sparse.reload)
        paused.wait()
        index.add([edition(1)])
        go_on.set()
        reading.result()
        assert edition_seen(index) == 1


def test_many_can_make_the_same_index_at_once(tmp_path):
    together = threading.Barrier(6)

    def make(number):
        together.wait()
        with open_index(tmp_path / "kb", "lexical") as index:
            index.add([edition(number)])

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(make, range(6)))
    with open_index(tmp_path / "kb", "lexical") as index:
        assert len(index.nuggets()) == 12


def test_a_second_writer_is_told_who_holds_the_index_and_searches_go_on(tmp_path, monkeypatch):
    with open_index(tmp_path, "lexical") as index, program("test_concurrency.py", tmp_path, "lexical") as other:
        index.add([edition(0)])
        order(other, "hold 0")
        monkeypatch.setattr(lock, "PATIENCE_SECONDS", 0.1)
        with pytest.raises(NuggetIndexError, match=f"Process {other.pid} .*Try again"):
            index.add([edition(1)])
        with open_index(tmp_path, "lexical") as newcomer:
            assert edition_seen(index) == edition_seen(newcomer) == 0
        monkeypatch.undo()
        with ThreadPoolExecutor(1) as pool:
            waiting = pool.submit(index.add, [edition(1)])
            other.kill()  # the lock dies with its holder
            assert waiting.result().documents == 1


if __name__ == "__main__":
    with open_index(*sys.argv[1:]) as own:
        for verb, argument in map(str.split, sys.stdin):
            if verb == "add":
                own.add([edition(int(argument)), edition(int(argument), "user:ana")])
            elif verb == "reject":
                Review(own).reject(argument)
            else:
                held = own._projection.lock.held()
                held.__enter__()
            print("done", flush=True)
