"""Real SIGKILLs and a disk that is full. NUGGETS_KILLS=200 tries that many points of each operation."""

import itertools
import json
import os
import random
import shutil
import signal
import sys

import pytest

if sys.platform == "win32":
    pytest.skip("needs fork and RLIMIT_FSIZE", allow_module_level=True)

from fault_worker import BASE, STEPS
from index_faults import MODES, is_sound, open_index, program, states
from reindex_parts import Hashing

from nuggetindex_common import NuggetIndexError
from nuggetindex_common.indexing.rows import vector_row


@pytest.fixture(scope="module")
def worker():
    with program("fault_worker.py") as process:

        def ask(**job):
            print(json.dumps(job, default=str), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield ask


class Trials:
    """Runs one operation on fresh copies of an index, and knows each state that it passes through when it succeeds."""

    def __init__(self, worker, home, operation, mode):
        self.worker, self.home, self.operation, self.mode = worker, home, operation, mode
        self.numbers = itertools.count()
        if operation != "create":
            with open_index(home / "base", mode) as index:
                index.add(BASE)
        with open_index(self.copy(), mode) as index:
            self.states = [index.nuggets()]
            for step in STEPS[operation]:
                step(index)
                self.states.append(index.nuggets())
        assert operation == "compact" or self.states[0] != self.states[-1]
        self.lines = int(self.run(line=0)["told"][-1].removeprefix("lines "))

    def points(self, count):
        """Spread evenly over the lines that the operation runs."""
        count, chance = int(os.environ.get("NUGGETS_KILLS", count)), random.Random(0)
        return [1 + int((number + chance.random()) * self.lines / count) for number in range(count)]

    def copy(self):
        folder = self.home / str(next(self.numbers))
        return folder if self.operation == "create" else shutil.copytree(self.home / "base", folder)

    def run(self, **fault):
        """The index must reopen with every acknowledged step done, and the next one done wholly or not at all."""
        folder = self.copy()
        outcome = self.worker(folder=folder, operation=self.operation, mode=self.mode, **fault)
        assert not [message for message in outcome["told"] if message.startswith("crashed")], (fault, outcome)
        done = outcome["told"].count("acknowledged")
        with self.reopened(folder) as index:
            assert index.nuggets() in self.states[done : done + 2], (fault, outcome)
            assert not index.search("Norvik").warnings
            if dense := index._projection.dense:
                texts = [vector_row(record).text for record in index._projection.current().all()]
                stored = dense.index.vectors_for(texts)
                for text in texts:
                    assert stored[text] == pytest.approx(dense.embedder.embed_query(text), abs=1e-5), fault
        assert is_sound(folder), fault
        shutil.rmtree(folder)
        return outcome

    def reopened(self, folder):
        try:
            return open_index(folder, self.mode)
        except NuggetIndexError as error:
            if self.operation != "reindex" or "built with the embedder" not in str(error):
                raise
            return open_index(folder, self.mode, Hashing("b"))


@pytest.fixture(scope="module", params=itertools.product(STEPS, MODES), ids="-".join)
def trials(request, worker, tmp_path_factory):
    return Trials(worker, tmp_path_factory.mktemp("crashes"), *request.param)


def test_killed_at_any_moment_the_index_reopens_whole(trials):
    lines, killed = trials.points(6 if trials.mode == "lexical" else 3), 0
    for number, line in enumerate(lines):
        delay = random.Random(line).uniform(0.001, 0.01) if number % 3 == 1 else 0
        killed += trials.run(line=line, delay=delay)["status"] == -signal.SIGKILL
    assert killed >= len(lines) * 2 // 3  # a delayed kill can come too late


def test_a_disk_that_fills_at_any_moment_gives_a_clear_error_and_loses_nothing(trials):
    refusals = []
    for number, line in enumerate([1, *trials.points(2 if trials.mode == "lexical" else 1)]):
        outcome = trials.run(line=line, bytes=2_000 * (number % 3), then=["retry", "stop"][number % 2])
        assert outcome["status"] == 0
        refusals += [message for message in outcome["told"] if message.startswith("refused")]
    assert refusals and all("space" in refusal for refusal in refusals), refusals


@pytest.fixture
def filled(tmp_path):
    """The job in which the disk fills between the ledger's commit and the search index's."""
    with open_index(tmp_path, "lexical") as index:
        index.add(BASE)
    return {"folder": tmp_path, "operation": "add", "mode": "lexical", "line": "remove", "bytes": 0}


def test_a_full_disk_does_not_cost_the_search_index(worker, filled):
    assert worker(**filled, then="stop")["told"][0].startswith("refused Cannot write the search index")
    assert states(filled["folder"])["search index"] == "behind"


def test_searches_go_on_while_the_disk_is_full(worker, filled):
    assert worker(**filled, then="search")["told"][-1].startswith("found")
