"""Each limit on files is refused by name, and the other files are still read."""

import zipfile

import pytest
from pypdf import PdfWriter

from nuggetindex_common.sources import FilesReport, limits, read_files
from nuggetindex_common.sources.formats import pdf


def huge_file(path):
    with path.open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)


def many_members(path):
    with zipfile.ZipFile(path, "w") as archive:
        for number in range(limits.MAX_ARCHIVE_MEMBERS + 1):
            archive.writestr(f"{number}.xml", "")


def three_pages(path):
    writer = PdfWriter()
    for _ in range(3):
        writer.add_blank_page(10, 10)
    writer.write(path)


def nested_json(path):
    depth = limits.MAX_DATA_DEPTH + 2
    path.write_text('{"b": ' + "[" * depth + "1" + "]" * depth + "}")


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("a.txt", huge_file, "larger than 256 MB"),
        ("a.docx", many_members, "more than 10,000 parts"),
        ("a.pdf", three_pages, "more than 2 pages"),
        ("a.json", nested_json, "more than 30 levels"),
        ("a.rst", lambda path: path.write_text("a\n" * limits.MAX_RST_CHARS), "more than 2,000,000 characters"),
    ],
)
def test_a_file_over_a_limit_is_refused(tmp_path, monkeypatch, name, write, cause):
    monkeypatch.setattr(pdf, "MAX_PDF_PAGES", 2)
    write(tmp_path / name)
    (tmp_path / "z.md").write_text("Fine.")
    report = FilesReport()
    assert [document.text for document in read_files(tmp_path, report=report)] == ["Fine."]
    assert [cause in file.messages[0] for file in report.failed] == [True]
