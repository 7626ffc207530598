"""The manual is true: its programs run, its links lead somewhere, and it names every command and export."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main

import nuggetindex_common
from nuggetindex_common.cli import app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)
PYTHON_BLOCK = re.compile(r"(<!-- not run: [^\n]+ -->\n)?^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


def program_of(page):
    return "\n".join(code for skipped, code in PYTHON_BLOCK.findall(page.read_text("utf-8")) if not skipped)


def run(script, folder, **settings):
    keyless = {name: value for name, value in os.environ.items() if not name.endswith("_API_KEY")}
    keyless |= {"DEMO_DOCS": "", "DEMO_QUESTION": "", **settings}
    done = subprocess.run([sys.executable, script], cwd=folder, env=keyless, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def commands(group, path="nuggets"):
    for name, command in group.commands.items():
        yield from commands(command, f"{path} {name}") if hasattr(command, "commands") else [(path, name)]


@pytest.mark.parametrize("page", [page for page in PAGES if program_of(page)], ids=lambda page: page.name)
def test_the_code_on_a_page_runs(page, tmp_path):
    (tmp_path / "page.py").write_text(program_of(page), "utf-8")
    run("page.py", tmp_path)


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda example: example.name)
def test_an_example_runs(example, tmp_path):
    assert run(example, tmp_path).strip()


def test_the_demo_shows_two_dates_a_dispute_and_passages(tmp_path):
    shown = run(ROOT / "examples/demo.py", tmp_path)
    governed, passages = shown.split("Plain passage retrieval")[:2]
    assert re.findall(r"(\d+) days of paid", governed) == ["25", "30"]
    assert sorted(re.findall(r"(\d+) days of paid", passages)) == ["25", "28", "30"]
    assert "Daily Ledger says: Norvik has 4,200 employees. [1] Trade Weekly says: Norvik employs 5,100" in shown


def test_the_demo_reads_a_users_folder(tmp_path):
    (tmp_path / "notes.txt").write_text("The gate code is 4471.")
    assert "4471. [1]" in run(ROOT / "examples/demo.py", tmp_path, DEMO_DOCS=".", DEMO_QUESTION='gate "code" $(x)?')


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_command_export_and_page_is_documented():
    for group, name in commands(typer.main.get_command(app)):
        assert f"{group} {name}" in MANUAL or (group != "nuggets" and f"`{name} INDEX" in MANUAL), name
    assert [name for name in nuggetindex_common.__all__ if not re.search(rf"\b{name}\b", MANUAL)] == []
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text("utf-8")] == []
