"""Several hosts on one PostgreSQL index, and servers that go away."""

import logging
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest
from backends import writer
from backends.hosts import DOCUMENTS, LATER, embedded_nuggets, eventually, has_every_vector, on_new_host
from backends.servers import PASSWORD, new_name
from reindex_parts import SCHEMA, Hashing

from nuggetindex_common import Document, NuggetIndex, NuggetIndexError
from nuggetindex_common.indexing import lag
from nuggetindex_common.storage.ledger import postgres as postgres_module
from nuggetindex_common.storage.ledger import postgres_pool
from nuggetindex_common.storage.ledger.transaction import Transaction

CUT_CONNECTIONS = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'nuggetindex'"


def once(monkeypatch, owner, name, interruption):
    """Run something just before the next call of a method."""
    original = getattr(owner, name)

    def interrupted(*arguments, **options):
        monkeypatch.setattr(owner, name, original)
        interruption()
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, interrupted)


def test_three_writers_and_a_reader_lose_nothing_through_a_restart(postgres, tmp_path):
    url, documents, done = postgres.new_url(), writer.documents(), threading.Event()

    def read(index):
        searches = 0
        while not done.wait(0.01):
            searches += bool(index.search("Norvik CEO", view="all").hits)
        return searches

    with ExitStack() as stack:
        writers = []
        for number, host in enumerate("aab"):  # two share a disk, and all three race to make the index
            process = subprocess.Popen(
                [sys.executable, "-m", "backends.writer", url, str(number)],
                cwd=Path(__file__).parent.parent,
                env=os.environ | {"NUGGETS_CACHE": str(tmp_path / host)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            writers.append(stack.enter_context(process))
            stack.callback(process.kill)
        assert [process.stdout.readline() for process in writers] == ["open\n"] * 3
        reader = stack.enter_context(on_new_host(url))
        reading = stack.enter_context(ThreadPoolExecutor(1)).submit(read, reader)
        stack.callback(done.set)
        for process in writers:
            print(file=process.stdin, flush=True)
        acknowledged = [process.stdout.readline() for process in writers for _ in range(2)]
        assert reader._ledger.counts()["documents"] < len(documents)
        with postgres.stopped():
            pass
        for process in writers:
            process.stdin.close()
        acknowledged += [line for process in writers for line in process.stdout]
        assert [process.wait() for process in writers] == [0] * 3
        assert sorted(map(int, acknowledged)) == list(range(len(documents)))

        expected = embedded_nuggets(documents)
        assert eventually(lambda: reader.nuggets() == expected and has_every_vector(reader))
        done.set()
        assert reading.result()
    with on_new_host(url) as newcomer:
        assert newcomer.nuggets() == expected


def test_a_write_that_begins_first_and_commits_last_is_not_missed(postgres, monkeypatch):
    url = postgres.new_url()
    waiting = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
    with on_new_host(url) as slow, on_new_host(url) as quick, on_new_host(url) as reader, ThreadPoolExecutor(1) as pool:
        reports = []

        def overtake():
            reports.append(pool.submit(quick.add, [LATER]))
            assert eventually(lambda: postgres.execute(waiting) == [(1,)])
            assert reader.nuggets() == []

        once(monkeypatch, Transaction, "finish", overtake)
        assert (slow.add(DOCUMENTS).added, reports[0].result().added) == (4, 1)
        expected = embedded_nuggets([*DOCUMENTS, LATER])
        assert eventually(lambda: reader.nuggets() == slow.nuggets() == quick.nuggets() == expected)
        assert has_every_vector(reader)


def test_undated_text_from_two_hosts_makes_two_revisions(postgres, monkeypatch):
    url = postgres.new_url()
    with on_new_host(url) as first, on_new_host(url) as second:
        once(monkeypatch, second._ingest, "_write", lambda: first.add([Document("page", "The limit is 5 MB.")]))
        second.add([Document("page", "The limit is 9 MB.")])
        assert sorted((nugget.text, nugget.status) for nugget in second.nuggets()) == [
            ("The limit is 5 MB.", "deprecated"),
            ("The limit is 9 MB.", "active"),
        ]


@pytest.mark.parametrize("interrupted", ["add", "reindex"])
def test_an_add_and_a_reindex_on_two_hosts_end_in_the_new_schema(postgres, monkeypatch, interrupted):
    url, ship = postgres.new_url(), Document("ship", "Altair is steered by Ines Duarte.", date="2020-01-01")
    with on_new_host(url, mode="lexical") as adder, on_new_host(url, mode="lexical") as mover:
        adder.add(DOCUMENTS)
        if interrupted == "add":
            once(monkeypatch, adder._ingest, "_write", lambda: mover.reindex(schema=SCHEMA))
            adder.add([ship])
        else:
            once(monkeypatch, mover._ledger.database, "vectors_turn", lambda: adder.add([ship]))
            mover.reindex(schema=SCHEMA)
        assert eventually(lambda: [nugget.predicate for nugget in adder.timeline("Altair")] == ["ceo_now"])


def test_a_host_embeds_while_another_has_the_turn(postgres):
    url, embedder, embedded = postgres.new_url(), Hashing("a"), []
    embedder.embed_documents = lambda texts: embedded.extend(texts) or Hashing("a").embed_documents(texts)
    with on_new_host(url) as holder, on_new_host(url, embedder=embedder) as index, ThreadPoolExecutor(1) as pool:
        with holder._ledger.shared.vectors_turn() as acquired:
            adding = pool.submit(index.add, [LATER])
            assert acquired and eventually(lambda: embedded)
            assert "Kestrel" in index.search("Tallinn").context
            assert not adding.done()
        assert adding.result().added == len(embedded) == 1
        assert has_every_vector(index)


def test_own_writes_show_at_once_and_searches_ask_the_server_nothing(postgres, monkeypatch):
    monkeypatch.setattr(postgres_module, "POLL_SECONDS", 3600)
    url = postgres.new_url()
    with on_new_host(url, mode="lexical") as index, on_new_host(url, mode="lexical") as twin:
        twin.add(DOCUMENTS)
        context = index.search("Norvik", view="all").context
        assert "Keller" in context
        with monkeypatch.context() as patch:
            patch.setattr(postgres_pool.Pool, "session", None)
            assert index.search("Norvik", view="all").context == context


def test_a_busy_reader_is_not_held_up_by_another_hosts_write(postgres, monkeypatch):
    monkeypatch.setattr(postgres_module, "POLL_SECONDS", 0)
    monkeypatch.setattr(lag, "LAG_SECONDS", 3600)
    url, go_on = postgres.new_url(), threading.Event()
    with on_new_host(url, mode="lexical") as reader:
        monkeypatch.setattr(postgres_module, "_LATEST", {})  # as in another process
        with on_new_host(url, mode="lexical") as other:
            other.add([LATER])
        once(monkeypatch, reader._projection, "resolved", lambda: go_on.wait(60))
        assert reader.search("Tallinn").hits == []
        go_on.set()
        assert eventually(lambda: reader.search("Tallinn").hits)


@pytest.mark.parametrize("moment", ["in the transaction", "after the commit", "while embedding"])
def test_an_add_outlives_a_cut_connection(postgres, monkeypatch, moment):
    embedder = Hashing("a")
    with on_new_host(postgres.new_url(), embedder=embedder) as index:
        index.add(DOCUMENTS)
        owner, name = {
            "in the transaction": (Transaction, "finish"),
            "after the commit": (index._projection, "resolved"),
            "while embedding": (embedder, "embed_documents"),
        }[moment]
        once(monkeypatch, owner, name, lambda: postgres.execute(CUT_CONNECTIONS))
        assert index.add([LATER]).added == 1
        assert index.nuggets() == embedded_nuggets([*DOCUMENTS, LATER])
        assert eventually(lambda: has_every_vector(index))


def test_an_outage_fails_clearly_and_then_passes(postgres, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "psycopg")
    with on_new_host(postgres.new_url()) as index:
        index.add(DOCUMENTS)
        with postgres.stopped(), monkeypatch.context() as patch:
            patch.setattr(postgres_pool, "RECONNECT_SECONDS", 0.1)
            patch.setattr(postgres_module, "POLL_SECONDS", 0)
            for call in (lambda: index.add([LATER]), lambda: index.search("Norvik")):
                with pytest.raises(NuggetIndexError, match=r"Check that the server is running|Repeat the call"):
                    call()
        index.add([LATER])
        assert index.nuggets() == embedded_nuggets([*DOCUMENTS, LATER])
    assert caplog.text and PASSWORD not in caplog.text


def test_a_copy_that_is_ahead_of_a_restored_backup_is_built_again(postgres):
    database = new_name()
    postgres.execute(f"CREATE DATABASE {database}")
    url = postgres.url(database=database)

    def run(program, *arguments, **options):
        command = [postgres.programs / program, *arguments, "-d", url.partition("?")[0]]
        return subprocess.run(command, check=True, capture_output=True, **options).stdout

    with NuggetIndex(url, embedder=Hashing("a")) as index:
        index.add(DOCUMENTS[:2])
        dump = run("pg_dump", "-Fc", "-n", "nuggets")
        index.add([LATER])
    run("pg_restore", "--clean", input=dump)
    with on_new_host(url) as other:
        for document in DOCUMENTS[2:]:
            other.add([document])
    with NuggetIndex(url, embedder=Hashing("a")) as index:
        assert index.nuggets() == embedded_nuggets(DOCUMENTS)
        assert has_every_vector(index)


def test_without_the_vector_server_everything_goes_on_and_says_so(postgres, chroma, tmp_path, caplog):
    with ExitStack() as stack:
        locations = tmp_path / "kb", postgres.new_url()
        indexes = [stack.enter_context(on_new_host(location, vectors=chroma.url)) for location in locations]
        for index in indexes:
            index.add(DOCUMENTS)
        with chroma.stopped():
            for index in indexes:
                assert index.add([LATER]).added == 1
                assert index.delete("b")
            assert caplog.text.count("The vectors are behind") == 2
            indexes += [stack.enter_context(on_new_host(location)) for location in locations]
            for index in indexes:
                result = index.search("Tallinn")
                assert "Kestrel" in result.context
                assert ["lexical only" in warning and chroma.url in warning for warning in result.warnings] == [True]
        for index in indexes:
            assert eventually(lambda index=index: not index.search("Tallinn").warnings)
            assert has_every_vector(index)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_gets_connections_of_its_own(postgres):
    with on_new_host(postgres.new_url(), mode="lexical") as index:
        ask = "SELECT pg_backend_pid()"
        with index._ledger.database.reading() as connection:
            before = connection.execute(ask)
            if (child := os.fork()) == 0:
                try:
                    os._exit(index._ledger.shared.query(ask) == before)
                finally:
                    os._exit(2)
            assert os.waitpid(child, 0)[1] == 0
            assert connection.execute(ask) == before
