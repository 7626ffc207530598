import os
import subprocess
from datetime import UTC, datetime
from itertools import count

import pytest
import typer
from typer.testing import CliRunner

from nuggetindex_common.cli.add import add
from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.sources import add_files, ingest

RED, BLUE, GREEN = (f"The harbour office keeps {colour} lanterns." for colour in ("red", "blue", "green"))
NETS = "The harbour office mends nets."


@pytest.fixture
def index():
    with NuggetIndex(mode="lexical") as index:
        yield index


@pytest.fixture
def docs(tmp_path):
    (tmp_path / "docs").mkdir()
    return tmp_path / "docs"


@pytest.fixture
def git(docs):
    def git(*arguments, date="2020-01-01"):
        stamp = f"{date}T00:00:00Z"
        environment = {"PATH": os.environ["PATH"], "GIT_AUTHOR_DATE": stamp, "GIT_COMMITTER_DATE": stamp}
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com", *arguments]
        subprocess.run(command, cwd=docs, env=environment, check=True, capture_output=True)

    git("init", "-b", "main")
    return git


@pytest.fixture
def commit(docs, git):
    numbers = count()

    def commit(date, files):
        for name, text in files.items():
            (docs / name).parent.mkdir(exist_ok=True)
            (docs / name).unlink() if text is None else (docs / name).write_text(text)
        git("add", "-A")
        git("commit", "-m", str(next(numbers)), date=date)

    return commit


def held(index, as_of=None, **options):
    return {hit.nugget.text for hit in index.search("harbour office", as_of=as_of, strict=bool(as_of), **options).hits}


def outcomes(report):
    return [file.outcome for file in report.files]


def test_an_unchanged_folder_is_not_opened_unless_its_source_was_deleted(index, docs, monkeypatch):
    (docs / "a.md").write_text(RED)
    os.utime(docs / "a.md", (0, 0))
    assert add_files(index, docs, name="wiki").changes.added == 1
    with monkeypatch.context() as patch:
        patch.delattr(ingest, "read_bytes")
        assert outcomes(add_files(index, docs, name="wiki")) == ["unchanged"]
    index.delete("wiki/a.md")
    add_files(index, docs, name="wiki")
    assert held(index) == {RED}


@pytest.mark.parametrize("second_date", ["2020-01-01", "2019-01-01"])
def test_new_text_under_an_old_date_keeps_the_history(index, docs, second_date):
    (docs / "a.md").write_text(f"---\ndate: 2020-01-01\n---\n{RED}")
    add_files(index, docs)
    (docs / "a.md").write_text(f"---\ndate: {second_date}\n---\n{BLUE}")
    assert add_files(index, docs).files[0].date_from == "time of change"
    assert outcomes(add_files(index, docs)) == ["unchanged"]
    assert (held(index, "2021-01-01"), held(index)) == ({RED}, {BLUE})


def test_the_date_option_can_fill_in_the_past(index, docs):
    for text, date in ((BLUE, "2022-01-01"), (RED, "2020-01-01")):
        (docs / "a.md").write_text(text)
        add_files(index, docs, date=date)
    assert (held(index, "2021-01-01"), held(index)) == ({RED}, {BLUE})


def test_each_scope_has_its_own_copy_of_a_file(index, docs):
    (docs / "a.md").write_text(RED)
    for scope in ("user:a", "user:b"):
        add_files(index, docs, scope=scope)
    (docs / "a.md").unlink()
    add_files(index, docs, scope="user:a", sync=True)
    assert (held(index, scopes=["user:a"]), held(index, scopes=["user:b"])) == (set(), {RED})


def test_a_record_that_changes_its_scope_leaves_the_old_one(index, docs):
    for scope in ("global", "user:a"):
        (docs / "a.csv").write_text(f"id,date,scope,text\nlamps,2020-01-01,{scope},{RED}")
        add_files(index, docs)
    assert (held(index), held(index, scopes=["user:a"])) == (set(), {RED})


def test_an_undated_file_is_revised_and_then_emptied(index, docs):
    for text, expected in ((RED, {RED}), (BLUE, {BLUE}), ("", set()), (GREEN, {GREEN})):
        (docs / "a.md").write_text(text)
        add_files(index, docs)
        assert held(index) == expected


def test_sync_retracts_what_left_and_a_file_can_come_back(index, docs):
    (docs / "sub").mkdir()
    file = docs / "sub" / "2020-01-01.md"
    file.write_text(RED)
    add_files(index, file)
    file.unlink()
    add_files(index, docs)
    assert held(index) == {RED}
    assert outcomes(add_files(index, docs, sync=True)) == ["retracted"]
    assert (held(index, "2021-01-01"), held(index)) == ({RED}, set())
    file.write_text(RED)
    add_files(index, docs, sync=True)
    assert held(index) == {RED}


def test_sync_keeps_what_is_only_broken_or_out_of_reach(index, docs):
    (docs / "a.jsonl").write_text(f'{{"text": "{RED}"}}')
    add_files(index, docs)
    (docs / "a.jsonl").write_text("{")
    assert outcomes(add_files(index, docs, sync=True)) == ["failed"]
    docs.rename(docs.with_name("unmounted"))
    assert outcomes(add_files(index, docs, sync=True)) == ["failed"]
    assert held(index) == {RED}


def test_a_record_that_moves_stays_and_one_that_leaves_goes(index, docs):
    (docs / "b.csv").write_text(f"id,date,text\nlamps,2020-01-01,{RED}\nnets,2020-01-01,{NETS}")
    add_files(index, docs)
    (docs / "b.csv").unlink()
    (docs / "a.csv").write_text(f"id,date,text\nlamps,2020-01-01,{RED}")
    add_files(index, docs, sync=True)
    assert held(index) == {RED}


def test_an_index_inside_the_folder_is_not_read(docs):
    (docs / "a.md").write_text(RED)
    with NuggetIndex(docs / "kb", mode="lexical") as index:
        assert outcomes(add_files(index, docs)) == ["read"]


def test_git_dates_a_file_only_while_it_is_as_committed(index, docs, commit):
    commit("2020-01-01", {"a.md": RED, "b.md": NETS})
    (docs / "b.md").write_text(BLUE)
    found = [(file.date, file.date_from) for file in add_files(index, docs).files if file.outcome == "read"]
    assert found == [(datetime(2020, 1, 1, tzinfo=UTC), "git"), (None, None)]


@pytest.mark.parametrize("stepwise", [False, True])
def test_git_history_answers_as_of_any_commit(index, docs, commit, stepwise):
    steps = [
        ("2020", {"a.md": RED}, {RED}),
        ("2021", {"a.md": None, "sub/é b.md": RED}, {RED}),
        ("2022", {"sub/é b.md": BLUE, "a.md": NETS}, {BLUE, NETS}),
        ("2023", {"sub/é b.md": None}, {NETS}),
        ("2024", {"sub/é b.md": GREEN}, {GREEN, NETS}),
    ]
    for year, files, _ in steps:
        commit(f"{year}-01-01", files)
        if stepwise:
            assert len(add_files(index, docs, git_history=True, name="wiki").files) <= len(files)
    assert not add_files(index, docs, git_history=True, name="wiki").failed
    assert [held(index, f"{year}-01-01") for year, *_ in steps] == [expected for *_, expected in steps]
    assert {n.evidence[0].source_id for n in index.nuggets() if n.text != NETS} == {"wiki/a.md"}
    assert add_files(index, docs, git_history=True, name="wiki").files == []
    assert set(outcomes(add_files(index, docs, name="wiki"))) == {"unchanged"}


def test_a_branch_counts_from_its_merge_and_dates_never_run_backwards(index, docs, git, commit):
    commit("2020-01-01", {"a.md": RED})
    git("switch", "-c", "draft")
    commit("2021-01-01", {"a.md": BLUE})
    git("switch", "main")
    git("merge", "--no-ff", "draft", "-m", "merge", date="2022-01-01")
    commit("2019-01-01", {"a.md": GREEN})
    add_files(index, docs / "a.md", git_history=True)
    add_files(index, docs, git_history=True)
    assert [held(index, "2021-06-01"), held(index, "2022-01-01"), held(index)] == [{RED}, {BLUE}, {GREEN}]


def test_rewritten_history_is_a_change_made_now(index, docs, git, commit):
    commit("2020-01-01", {"a.md": RED})
    commit("2021-01-01", {"a.md": BLUE, "b.md": NETS})
    add_files(index, docs, git_history=True)
    git("reset", "--hard", "HEAD~")
    add_files(index, docs, git_history=True)
    assert (held(index, "2022-01-01"), held(index)) == ({BLUE, NETS}, {RED})


def test_a_revision_that_failed_is_tried_again(index, docs, commit):
    commit("2020-06-01", {"a.csv": f"date,text\n03/04/2020,{RED}"})
    assert outcomes(add_files(index, docs, git_history=True)) == ["failed"]
    assert outcomes(add_files(index, docs, git_history=True, day_first=True)) == ["read"]
    assert held(index) == {RED}


def test_the_command_reports_each_file_and_fails_if_one_did(docs, tmp_path):
    (docs / "[bold]2020-01-01.md").write_text(RED)
    (docs / "bad\x1b[2J.json").write_text("{")
    app = typer.Typer()
    app.command()(add)
    arguments = [str(tmp_path / "kb"), str(docs), "--mode", "lexical"]
    result = CliRunner().invoke(app, arguments)
    assert result.exit_code == 1
    assert "[bold]2020-01-01.md  (2020-01-01, from the file name)" in result.stdout
    assert "bad\\x1b[2J.json: Line 1 is not valid JSON" in result.stderr
    result = CliRunner().invoke(app, [*arguments, "--exclude", "*.json"])
    assert (result.exit_code, "1 unchanged" in result.stdout) == (0, True)
