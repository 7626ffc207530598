"""The short names by which files speak in a dispute."""

import pytest

from nuggetindex_common import Document, NuggetIndex
from nuggetindex_common.sources import add_files


@pytest.fixture
def index():
    with NuggetIndex(mode="lexical") as index:
        yield index


@pytest.fixture
def write(tmp_path):
    def write(name, staff, front="date: 2024-03-01"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"---\n{front}\n---\n\nNorvik has {staff} employees.")
        return path

    return write


def publishers(index):
    return {nugget.object: nugget.evidence[-1].publisher for nugget in index.nuggets()}


def test_a_dispute_names_files_from_the_folder_given_and_ids_stay_whole(index, write, tmp_path):
    paths = write("docs/news/a.md", 10), write("docs/a.md", 20), write("elsewhere/b.md", 30)
    add_files(index, tmp_path / "docs", paths[2])
    assert publishers(index) == {"10": "news/a.md", "20": "a.md", "30": "b.md"}
    context = index.search("Norvik employees").context
    assert ("news/a.md says: Norvik has 10" in context, str(tmp_path) in context) == (True, False)
    assert {nugget.evidence[0].source_id for nugget in index.nuggets()} == {p.resolve().as_posix() for p in paths}


@pytest.mark.parametrize("together", [False, True])
def test_files_of_one_name_stay_independent(index, write, together):
    index.add([Document("a.md", "Norvik has 5 employees.", "2024-02-01")])
    paths = write("x/docs/a.md", 10), write("y/docs/A.md", 20, "date: 2024-04-01")
    for given in [paths] if together else zip(paths):
        add_files(index, *(path.parent for path in given))
    assert publishers(index) == {"5": "a.md", "10": "docs/a.md", "20": "y/docs/A.md"}
    assert {nugget.status for nugget in index.nuggets()} == {"contested"}


def test_a_file_keeps_its_name_however_it_is_reached(index, write, tmp_path):
    path = write("docs/news/a.md", 10)
    add_files(index, tmp_path / "docs")
    assert [file.outcome for file in add_files(index, path).files] == ["unchanged"]
    add_files(index, write("docs/news/a.md", 20, "date: 2024-04-01"))
    assert publishers(index) == {"10": "news/a.md", "20": "news/a.md"}


def test_what_has_a_publisher_keeps_it_and_records_stay_apart(index, write, tmp_path):
    write("docs/a.md", 10, "publisher: Daily Ledger")
    write("docs/b.md", 20, "url: https://www.example.org/b")
    (tmp_path / "docs/c.csv").write_text("id,text\n7,Norvik has 30 employees.\nwire,Norvik has 40 employees.")
    add_files(index, tmp_path / "docs")
    add_files(index, write("d/e.md", 50).parent, name="wiki")
    expected = {"10": "Daily Ledger", "20": "example.org", "30": "c.csv#7", "40": "wire", "50": "wiki/e.md"}
    assert publishers(index) == expected
