import re
import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nuggetindex_common.language.sentences import Form, declared_title, split_sentences


def texts(source):
    return [sentence.text for sentence in split_sentences(source)]


@pytest.mark.parametrize(
    "sentences",
    [
        ["He works at NORVIK Inc.", "The firm is big.", "Apple Inc. CEO Tim Cook spoke."],
        ["J. K. Rowling wrote it.", "It is No. 5 on the list.", "It costs approx. 5 dollars."],
        ["He moved to the U.S.", "He joined the U.S. Army.", "Panic! at the Disco sang."],
        ["It ended.", "iPhone sales rose.", "(See the table.)", "The rest is in ASP.NET and System.Console today."],
        ["Jan 3, 2020 ...", "Norvik grew ... and then shrank…", "More follows."],
        ['The 5" pipe is good.', 'The 6" pipe is not.'],
        ["Use 2*3*4, snake_case_name, __init__.py, *.py, List<String>, argv[1], m[i][j] and C:\\Tools\\_old now."],
    ],
)
def test_prose_is_split_where_a_reader_would(sentences):
    assert texts(" ".join(sentences)) == sentences


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (
            "He was born in 1990.He left London.The end came.",
            ["He was born in 1990.", "He left London.", "The end came."],
        ),
        ("东京是首都。大阪不是！", ["东京是首都。", "大阪不是！"]),
        ("A **bold _and_ [linked](http://x.test/a_(b) 'T')** ~~word~~.", ["A bold and linked word."]),
        ("Run `install.sh | bash. Now *x*` first.", ["Run install.sh | bash. Now *x* first."]),
        ("See [the guide][g] and [FAQ].\n\n[g]: http://x.test\n[faq]: /faq", ["See the guide and FAQ."]),
        ("Oslo is big.[1][2] It is old [3].", ["Oslo is big.", "It is old."]),
        ("<p>R&amp;D <b>grew</b><!-- x --></p><p>AT&T fell</p>", ["R&D grew", "AT&T fell"]),
        ("<!-- a\n\nb -->\n<script>\nx()\n</script>\nKept.", ["Kept."]),
        (
            '{% alert %}\nAsk in {% channel "help" %} or [here]({% page "/a/" %}).\n{% endalert %}',
            ["Ask in help or here."],
        ),
        ("\ufeff---\r\ntitle: T\r\n---\r\n> One is\r\n> wrapped.\fTwo\x00\u200b too.", ["One is wrapped.", "Two too."]),
        ("---\nNot front matter.\n\n---\nMore.", ["Not front matter.", "More."]),
        ("CEO: Ann Lee\nfounded: 1990\nSeat: Oslo", ["CEO: Ann Lee", "founded: 1990", "Seat: Oslo"]),
        ("Norvik is in Oslo\nAnn Lee runs Norvik", ["Norvik is in Oslo", "Ann Lee runs Norvik"]),
        ('Ask [Employee\nExpress]({% page "/a/long/path/to/the/page/about/it" %}).', ["Ask Employee Express."]),
        ("The count rose to\n25. It fell later.", ["The count rose to 25.", "It fell later."]),
    ],
)
def test_markup_is_dropped_and_words_are_kept(source, expected):
    assert texts(source) == expected


@pytest.mark.parametrize("width", range(24, 100, 5))
def test_hard_wraps_change_nothing(width):
    prose = (
        "Tomas Brandt became Chief Executive Officer of Norvik Marine Systems in March 2014. He had joined "
        "Norvik from Daily Ledger Group in 2009. The board met in Oslo, Bergen and New York City on 3 May 2015."
    )
    assert texts(textwrap.fill(prose, width)) == texts(prose)


def test_a_very_long_paragraph_keeps_its_sentences():
    sentences = [f"Dr. Lee counted {n} boats." for n in range(2_000)]
    assert texts(" ".join(sentences)) == sentences


def test_a_span_quotes_the_markup_too():
    source = "**Norvik** is [big](http://x.test). _It grew._ `a` ends with `b`"
    quotes = [source[s.start : s.end] for s in split_sentences(source)]
    assert quotes == ["**Norvik** is [big](http://x.test).", "_It grew._", "`a` ends with `b`"]


def test_headings_nest_and_an_empty_one_is_a_sentence():
    found = split_sentences("Top\n===\n## Empty\n## C# ##\nOne. Two.\n\nThree.\n# Last")
    assert [(s.text, s.headings, s.form) for s in found] == [
        ("Empty", ("Top",), Form.HEADING),
        *[(text, ("Top", "C#"), Form.PROSE) for text in ("One.", "Two.", "Three.")],
        ("Last", (), Form.HEADING),
    ]
    assert found[1].block == found[2].block != found[3].block


def test_list_items_know_what_introduces_them():
    found = split_sentences(
        "Hello. We sell:\n\n- Boats\n  1. Small\n     ones\n\n  Also used.\n- Nets\n\nBye.\n* Alone"
    )
    items = [s for s in found if s.form is Form.ITEM]
    assert [(s.text, s.lead) for s in items] == [
        ("Boats", "We sell:"),
        ("Small ones", "Boats"),
        ("Also used.", "We sell:"),
        ("Nets", "We sell:"),
        ("Alone", ""),
    ]
    assert items[0].block == items[2].block


@pytest.mark.parametrize("edge", ["|", ""])
def test_a_table_row_names_its_columns(edge):
    rows = ["Plan | Storage | Setup", "--- | :-: | ---", "**Team** | 200 GB | `a | b`"]
    (row,) = split_sentences("\n".join(edge + line + edge for line in rows))
    assert (row.text, row.form) == ("Plan: Team; Storage: 200 GB; Setup: a | b", Form.ROW)
    assert row.cells == (("Plan", "Team"), ("Storage", "200 GB"), ("Setup", "a | b"))


def test_a_long_row_repeats_its_name():
    assert set(texts("|Plan|Notes|\n|-|-|\n|Team|" + "It is good. " * 100 + "|")) == {"Plan: Team; Notes: It is good."}


def test_code_is_kept_as_written():
    found = split_sentences("```sh\n# not a *heading*\n> out\n```\nDone.")
    assert [(s.text, s.form) for s in found] == [("# not a *heading*\n> out", Form.CODE), ("Done.", Form.PROSE)]


@pytest.mark.parametrize(
    ("source", "title"),
    [
        ('---\nTitle: "Leave: types"\n---\n# Other', "Leave: types"),
        ("+++\ntitle = 'Leave'\n+++\n", "Leave"),
        ("---\ntitle: >\n  Two\n  lines\nx: 1\n---\n", "Two lines"),
        ("[![ci](a.svg)](b)\n\n# The *title*\nText.", "The title"),
        ("Text.\n\n# Late", None),
        ("## Minor", None),
    ],
)
def test_declared_title(source, title):
    assert declared_title(source) == title


def check_spans(source):
    reached = 0
    for sentence in split_sentences(source):
        assert reached <= sentence.start < sentence.end <= len(source)
        assert sentence.text == " ".join(sentence.text.split()) != ""
        assert not re.search(r"[\x00-\x1f\x7f-\x9f]", sentence.text)
        assert len(sentence.text) <= 1_800
        reached = sentence.end


@pytest.mark.parametrize("unit", ["[", "*a ", "> ", "[a](", "<a b=", "<!--\n", "`` ` ", "{% ", "|a", "A. ", "x", "1 "])
def test_long_runs_of_one_mark_are_read(unit):
    check_spans(unit * (100_000 // len(unit)))


FRAGMENTS = [
    *'*_`[]()<>|#\\!.:"\n\r\t\f\x00 é。\ud800',
    *["\n\n", "- ", "1. ", "```", "---", "===", "|-|-|", "<br>", "<!--", "-->", "&amp;", "&#10;", "[1]", "](u)"],
    *["{% a %}", "    ", "Word", " The ", "Inc. ", "a: b", "**", "# ", "<http://a.b>"],
]


@settings(derandomize=True, max_examples=600, deadline=None)
@given(st.lists(st.sampled_from(FRAGMENTS), max_size=40).map("".join) | st.text())
def test_spans_are_ordered_and_in_bounds(source):
    check_spans(source)
    declared_title(source)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from(["Oslo", "grew", "Inc.", "No.", "2014.", "It", "\n", "\n\n", "\n- ", "big,", "**x**"])))
def test_no_word_is_lost_or_moved(parts):
    source = " ".join(parts)
    assert re.findall(r"\w+", " ".join(texts(source))) == re.findall(r"\w+", source)
