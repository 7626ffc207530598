"""`nuggets decide` and `nuggets review`."""

import json
import re
import signal
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest
from review_corpus import DOCUMENTS
from typer.testing import CliRunner

from nuggetindex_common import NuggetIndex, NuggetIndexError
from nuggetindex_common.cli import app
from nuggetindex_common.review.page.api import Api


@pytest.fixture
def index(tmp_path):
    with NuggetIndex(tmp_path / "kb", mode="lexical") as index:
        index.add(DOCUMENTS)
        yield index


@pytest.fixture
def decide(index, tmp_path):
    def decide(verb, *arguments):
        result = CliRunner().invoke(app, ["decide", verb, str(tmp_path / "kb"), *arguments], catch_exceptions=False)
        assert result.exit_code == 0
        return result.stdout

    return decide


def staff(index):
    return {nugget.object: nugget.status.value for nugget in index.nuggets() if nugget.predicate == "employees"}


@pytest.mark.parametrize(
    ("command", "said", "statuses"),
    [
        ("prefer ID", "Preferred “Norvik has 4,200", {"4,200": "active", "5,100": "deprecated"}),
        ("reject ID", "Rejected “Norvik has 4,200", {"4,200": "deprecated", "5,100": "active"}),
        ("keep-both ID", "Kept", {"4,200": "active", "5,100": "active"}),
        ("accept ID", "Left to the rules", {"4,200": "contested", "5,100": "contested"}),
        ("correct ID --object 5,100", "object: 5,100", {"5,100": "active"}),
        ("multi-valued employees", "as multi-valued", {"4,200": "active", "5,100": "active"}),
    ],
)
def test_each_verb_settles_a_dispute_and_is_listed_and_undone(index, decide, command, said, statuses):
    before, queue = index.nuggets(), decide("queue")
    id = re.search(r"(\w+) +contested +Norvik has 4,200 employees. \(Daily Ledger\)", queue)[1]
    assert said in decide(*command.replace("ID", id).split(), "--by", "editor")
    assert staff(index) == statuses
    assert [case["kind"] for case in json.loads(decide("queue", "--json"))] == ["overturn", "challenge"]
    (row,) = json.loads(decide("list", "--json"))
    assert f"{row['at']}  editor: " in decide("list")
    assert "Undone" in decide("undo", row["id"])
    assert (index.nuggets(), decide("queue")) == (before, queue)


def test_names_are_merged_and_split(decide):
    decide("merge-names", "Porto", "Lisbon")
    assert "challenge" not in decide("queue")
    decide("split-names", "Porto", "Lisbon")
    assert "challenge" in decide("queue")


def test_the_quality_table(index, decide):
    api = Api(index, "editor")
    api.judge("extraction", api.sample("extraction")["item"]["id"], {"correct": True, "atomic": False})
    assert "| extraction | Precision | 1.000 | 0.21 to 1.00 | 1 | 0.860 |" in decide("quality")
    assert [row["value"] for row in json.loads(decide("quality", "--json"))[:3]] == [1, 0, None]


def test_a_mistyped_index_is_not_made(tmp_path):
    with pytest.raises(NuggetIndexError, match="no index at"):
        CliRunner().invoke(app, ["review", str(tmp_path / "typo"), "--no-browser"], catch_exceptions=False)
    assert not (tmp_path / "typo").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process on Windows.")
def test_the_page_is_served_until_ctrl_c(index, tmp_path):
    # A test run in the background inherits an ignored Ctrl-C.
    start = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    command = [sys.executable, "-c", f"{start}; from nuggetindex_common.cli import main; main()"]
    command += ["review", str(tmp_path / "kb"), "--no-browser", "--by", "editor"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())[1])
            with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
                connection.request("GET", "/api/queue")
                queue = json.load(connection.getresponse())
            process.send_signal(signal.SIGINT)
            assert (queue["by"], queue["total"], process.wait(60)) == ("editor", 3, 0)
        finally:
            process.kill()
