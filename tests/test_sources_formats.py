import json
import zipfile
from datetime import UTC, datetime

import docx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfWriter
from pypdf.generic import DictionaryObject, NameObject, StreamObject

from nuggetindex_common.language.sentences import split_sentences
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.sources import FilesReport, read_files
from nuggetindex_common.sources.formats.content import literal

MARCH_4 = datetime(2024, 3, 4, tzinfo=UTC)
ROW = "Plan: Team; Seats: 25"


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return list(read_files(tmp_path / name, **options))

    return read


def said(documents):
    return [sentence.text for document in documents for sentence in split_sentences(document.text)]


def write_pdf(path, pages, password=None):
    writer = PdfWriter()
    font = DictionaryObject(
        {NameObject("/Subtype"): NameObject("/Type1"), NameObject("/BaseFont"): NameObject("/Helvetica")}
    )
    for lines in pages:
        page, stream = writer.add_blank_page(600, 800), StreamObject()
        drawn = [f"BT /F {size} Tf 50 {750 - 30 * n} Td ({text}) Tj ET" for n, (size, text) in enumerate(lines)]
        stream.set_data("\n".join(drawn).encode())
        page[NameObject("/Resources")] = DictionaryObject(
            {NameObject("/Font"): DictionaryObject({NameObject("/F"): font})}
        )
        page.replace_contents(stream)
    writer.add_metadata({"/CreationDate": "D:20240304"})
    if password:
        writer.encrypt(password, algorithm="RC4-128")
    writer.write(path)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_text_is_the_same_however_it_was_saved(read, encoding, newline):
    text = "---\nTitle: Café\ndate: 2024-03-04\nteam: ops\n---\nJosé runs the “Zürich” office.\n"
    (document,) = read("a.md", text.replace("\n", newline).encode(encoding))
    assert (document.text, document.title, document.date) == (text, "Café", MARCH_4)
    assert document.metadata == {"file": "a.md", "team": "ops"}


def test_a_guessed_code_page_is_reported_and_an_option_settles_it(read):
    text, report = "Компания была основана в Москве и сейчас работает в нескольких странах мира. " * 3, FilesReport()
    assert read("a.txt", text.encode("cp1251"), report=report)[0].text == text
    assert "--encoding" in report.files[0].messages[0]
    assert read("b.txt", "Łódź".encode("cp1250"), encoding="cp1250")[0].text == "Łódź"


@pytest.mark.parametrize(
    ("name", "text", "origin"),
    [
        ("2020-01-01.md", "---\ndate: 2019-01-01\nlast_modified_at: 4 March 2024\n---\nText.", "metadata"),
        ("a.md", "+++\ndate = 2024-03-04\n+++\nText.", "metadata"),
        ("a.md", "---\ndate: 2019-01-01\n---\n**Last updated:** March 4th, 2024\n\nText.", "text"),
        ("a.html", "<p>Text.</p><footer>This page was last edited on 4 March 2024.</footer>", "text"),
        ("a.html", '<meta property="article:modified_time" content="2024-03-04T00:00:00Z">Text.', "metadata"),
        ("a.rst", "Title\n=====\n\n:Date: 2024/3/4\n\nText.", "metadata"),
        ("minutes_20240304.txt", "Text.", "name"),
        ("Minutes 4 March 2024.txt", "---\ndate: TBD\n---\nText.", "name"),
        ("budget-2024.txt", "The law was revised in 2019, and the fee was updated on 4 March 2024.", None),
    ],
)
def test_the_report_says_where_the_date_came_from(read, name, text, origin):
    report = FilesReport()
    (document,) = read(name, text, report=report)
    assert (document.date, report.files[0].date_from) == (origin and MARCH_4, origin)


@pytest.mark.parametrize(
    "date", ["04.03.2024", "4/3/24", "4-Mar-24", "20240304", "45355", "1709510400000", "2024-03-04 0:00"]
)
def test_spellings_of_a_date(read, date):
    assert read("a.csv", f"date,text\n{date},Text.", day_first=True)[0].date == MARCH_4


def test_an_ambiguous_date_needs_an_option_or_a_telling_neighbour(read):
    with pytest.raises(InputError, match=r"a\.csv: Line 2: .*04/03/2024.*--day-first"):
        read("a.csv", "date,text\n04/03/2024,One.")
    assert read("a.csv", "date,text\n04/03/2024,One.\n25/03/2024,Two.")[0].date == MARCH_4


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", 'id,date,text,team\nceo,2024-03-04,"Ann, at last.",ops\n'),
        ("a.csv", "Export;;;\n;;;\n ID ;Date;TEXT;team\n\nceo;2024-03-04;Ann, at last.;ops\n"),
        ("a.tsv", "sep=\t\nid\tdate\tcontent\tteam\nceo\t2024-03-04\tAnn, at last.\tops"),
        ("a.jsonl", '\n{"Id": "ceo", "Date": "2024-03-04", "Text": "Ann, at last.", "team": "ops"}\n{"text": null}'),
        (
            "a.json",
            '{"docs": [{"id": "ceo", "page_content": "Ann, at last.", '
            '"metadata": {"date": 1709510400, "team": "ops"}}]}',
        ),
    ],
)
def test_records_are_documents(read, name, text):
    (document,) = read(name, text)
    assert (document.id, document.date, document.text) == ("ceo", MARCH_4, "Ann, at last.")
    assert document.metadata == {"file": name, "team": "ops"}


def test_row_numbers_belong_to_their_file_and_repeated_ids_are_chunks(read):
    first, second = read("a.csv", "id,text\n1,One.\n1,Two."), read("b.csv", "id,text\n1,One.")
    assert first[0].id == first[1].id != second[0].id
    assert first[0].part != first[1].part


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "Prices\n\nPlan;Seats\nTeam;25\n"),
        ("a.json", json.dumps({"plans": [{"Plan": "Team", "Seats": 25}]})),
        ("a.html", "<table><tr><th>Plan<th>Seats<tr><td><p>Team<td>25</table>"),
        ("a.rst", "==== =====\nPlan Seats\n==== =====\nTeam 25\n==== =====\n"),
    ],
)
def test_tables_become_rows(read, name, text):
    assert said(read(name, text)) == [ROW]


def test_html_loses_its_navigation_and_keeps_its_structure(read):
    (document,) = read(
        "a.html",
        """<title>Norvik | Site</title><header><a href=/>Home</a></header><nav><ul><li>Menu</ul></nav>
        <div class=sidebar>Ads</div><script>x()</script><h1>Norvik</h1><p>It is <b>b</b>ig &amp; *old*, &lt;b&gt;.
        <h2>Goods</h2><p>We sell:<ul><li>Boats<ul><li>Small</ul></ul>
        <table><tr><th>Plan<th>Seats<tr><td rowspan=2>Team<td>25<tr><td>50</table><footer>Imprint</footer>""",
    )
    found = split_sentences(document.text)
    assert said([document]) == ["It is big & *old*, <b>.", "We sell:", "Boats", "Small", ROW, "Plan: Team; Seats: 50"]
    assert (document.title, found[3].headings, found[3].lead) == ("Norvik", ("Norvik", "Goods"), "Boats")


def test_rst_keeps_the_words_of_sphinx_markup_and_opens_no_other_file(read, tmp_path):
    (tmp_path / "other").write_text("Private")
    text = (
        "See :ref:`the board <b>`.\n\n.. versionadded:: 2.0\n   New boats.\n\n"
        f".. include:: {tmp_path}/other\n\n.. csv-table::\n   :file: {tmp_path}/other\n"
    )
    assert said(read("a.rst", text)) == ["See the board.", "Added in version 2.0", "New boats."]


def test_docx(tmp_path):
    file = docx.Document()
    file.add_heading("Norvik", 0)
    file.add_paragraph("We sell:")
    file.add_paragraph("Boats", style="List Bullet")
    for cell, text in zip(file.add_table(2, 2)._cells, ["Plan", "Seats", "Team", "25"], strict=True):
        cell.text = text
    file.save(tmp_path / "a.docx")
    (document,) = read_files(tmp_path)
    assert (said([document]), document.title, document.date) == (["We sell:", "Boats", ROW], "Norvik", None)
    assert split_sentences(document.text)[1].lead == "We sell:"


def test_a_pdf_gives_a_document_for_each_page(tmp_path):
    bodies = [
        [(20, "Boats"), (10, "Norvik builds its boats in a large ship-"), (10, "yard that it bought from")],
        [(10, "the city of Oslo. It has 40 cranes.")],
        [(10, "It is busy.")],
    ]
    pages = [[(10, "Annual report"), *body, (10, f"Page {n} of 3")] for n, body in enumerate(bodies, 1)]
    documents = list(read_files(write_pdf(tmp_path / "a.pdf", pages)))
    assert [(d.part, d.metadata["page"], d.date) for d in documents] == [(str(n), n, MARCH_4) for n in (1, 2, 3)]
    assert [said([document]) for document in documents] == [
        ["Annual report", "Norvik builds its boats in a large shipyard that it bought from the city of Oslo."],
        ["It has 40 cranes."],
        ["It is busy."],
    ]
    assert split_sentences(documents[2].text)[0].headings == ("Boats",)


def test_bad_files_are_named_and_do_not_stop_the_others(tmp_path):
    write_pdf(tmp_path / "scan.pdf", [[]])
    write_pdf(tmp_path / "locked.pdf", [[(10, "Text.")]], password="x")
    with zipfile.ZipFile(tmp_path / "huge.docx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("word/document.xml", b" " * (101 << 20))
    texts = {
        "cut.pdf": ("%PDF-1.4", "cannot be read as .pdf"),
        "deep.json": ("[" * 100_000, "nested"),
        "deep.html": ("<div>" * 100_000, "nested"),
        "line.jsonl": ('{"text": "a"}\n{"text"', "Line 2"),
        "quote.csv": ('id,text\n1,"a\n2,b\n', "Line 2 opens a quote"),
        "wide.csv": ("id,text\n1,a\n2,b,c\n", "Line 3 has more cells"),
        "binary.txt": ("\0\0\0\1" * 99, "binary"),
    }
    for name, (text, _) in (texts | {"z.md": ("Fine.", "")}).items():
        (tmp_path / name).write_text(text)
    report = FilesReport()
    assert said(read_files(tmp_path, tmp_path / "missing", report=report)) == ["Fine."]
    causes = {"scan.pdf": "OCR", "locked.pdf": "password", "huge.docx": "unpacks", "missing": "no such"}
    messages = {file.path: file.messages[0] for file in report.failed}
    for name, cause in (causes | {name: cause for name, (_, cause) in texts.items()}).items():
        assert cause in messages[str(tmp_path / name)]


def test_front_matter_aliases_are_not_expanded(read):
    levels = "".join(f"k{n}: &k{n} [{f'*k{n - 1}, ' * 9}]\n" for n in range(1, 12))
    assert read("a.md", f"---\ndate: 2024-03-04\nk0: &k0 x\n{levels}---\nText.")[0].date == MARCH_4


def test_ids_do_not_depend_on_how_the_path_was_given(tmp_path, monkeypatch):
    for name in ("a/README.md", "b/README.md", "a/.git/x.md", "a/node_modules/x.md", "a/drafts/x.md", "a/x.png"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("Text.")
    (tmp_path / "a/loop").symlink_to(tmp_path)
    ids = [document.id for document in read_files(tmp_path, exclude=["drafts"])]
    monkeypatch.chdir(tmp_path / "a")
    assert [document.id for document in read_files("README.md", "../b")] == ids
    assert len(set(ids)) == 2
    assert [document.id for document in read_files("../b", name="wiki")] == ["wiki/README.md"]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from([*"*_`[]()<>\\&|#~ a", "<b>", "&amp;", "://", "C:", "{% a %}", "](u)"])).map("".join))
def test_text_from_other_formats_is_not_taken_for_markup(middle):
    text = " ".join(f"x {middle} x".split())
    assert [sentence.text for sentence in split_sentences(literal(text))] == [text]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("", []),
        (",-,[kg]\nTeam,25,3.5\n", ["Plan: Team; Seats: 25; Weight (kg): 3.5"]),
        ("Free,few,\nTeam,25,\n", ["Plan: Free; Seats: few", ROW]),
        (",5,\nTeam,25,\n", ["Seats: 5", ROW]),
    ],
)
def test_a_header_and_its_units_are_not_data(read, rows, expected):
    assert said(read("a.csv", f"Plan,Seats,Weight\n{rows}")) == expected


def test_padding_with_nul_does_not_join_sentences(read):
    sentences = ["Norvik has 4,200 employees.", "The yard opens at eight."]
    assert said(read("a.txt", "\x00\n".join(sentences))) == sentences


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", "By Sam Lee, June 2, 2025\n\nNorvik grew."),
        ("a.md", "Effective date: 2 June 2025\n\nNorvik grew."),
        ("a.html", '<article><h1>News</h1><time datetime="2025-06-02">Monday</time><p>Norvik grew.</p></article>'),
    ],
)
def test_a_byline_or_an_effective_date_dates_a_file(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    assert [str(document.date.date()) for document in read_files(tmp_path / name)] == ["2025-06-02"]
