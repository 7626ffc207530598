from datetime import UTC, date, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from langchain_core.documents import Document

from nuggetindex_common import NuggetIndex, NuggetIndexError
from nuggetindex_langchain import NuggetRetriever

OLD = ["Norvik makes pumps.", "Norvik has 4,200 employees.", "Norvik sells valves."]
NEW = ["Norvik makes pumps.", "Norvik has 5,100 employees."]


def chunks(texts, offsets=False, **metadata):
    return [
        Document(text, metadata={"source": "about.md", **metadata, **({"start_index": 40 * n} if offsets else {})})
        for n, text in enumerate(texts)
    ]


def holding(index, **options):
    return {
        document.metadata["evidence"][0]["quote"]
        for document in NuggetRetriever(index=index).invoke("Norvik", **options)
    }


def add(index, documents, **options):
    return NuggetRetriever(index=index).add_documents(documents, **options)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.permutations(range(5)), st.booleans(), st.booleans())
def test_chunks_in_any_order_and_any_calls_are_parts_and_dates_make_revisions(order, offsets, dated):
    documents = chunks(OLD, offsets, date="2020-01-01") + chunks(NEW, offsets, date="2024-01-01")
    documents = documents if dated else chunks(OLD, offsets)
    with NuggetIndex(mode="lexical") as index:
        for n in order:
            add(index, documents[n : n + 1])
        assert holding(index, as_of="2021-01-01") == set(OLD)
        assert holding(index) == set(NEW if dated else OLD)
        before = index.nuggets()
        assert add(index, documents[:1]).documents == add(index, documents).documents == 0
        assert index.nuggets() == before


def test_chunks_of_one_source_are_one_witness(empty):
    for text in ("Norvik has 4,200 employees.", "Norvik employs 4,200 people.", "Norvik has 4200 employees."):
        add(empty, chunks([text], date="2024-01-01"))
    add(empty, chunks(["Norvik has 5,100 employees."], source="news", date="2024-01-01"))
    assert empty.search("Norvik employees").hits[0].status == "contested"


def test_undated_text_that_changes_at_its_offset_is_a_revision_now(empty):
    add(empty, chunks(OLD, offsets=True))
    assert add(empty, chunks(NEW, offsets=True)).superseded
    assert holding(empty) == set(NEW)
    assert holding(empty, as_of="2021-01-01") == set(OLD)


def test_sections_that_each_count_from_zero_do_not_replace_each_other(empty):
    for n, text in enumerate(OLD):
        add(empty, chunks([text], offsets=True, section=n))
    add(
        empty, [*chunks(["Norvik owns a foundry."], True, source="b"), *chunks(["Norvik ships oil."], True, source="b")]
    )
    assert len(holding(empty)) == 5


@pytest.mark.parametrize("metadata", [{}, {"date": "2020-01-01"}])
def test_replace_says_that_the_call_is_the_whole_source(empty, metadata):
    add(empty, chunks(OLD, **metadata))
    add(empty, chunks(NEW, **metadata), replace=True)
    assert holding(empty) == set(NEW)


def test_documents_without_a_source_do_not_revise_each_other(empty):
    documents = [Document(text, metadata={"date": f"202{n}-01-01"}) for n, text in enumerate(OLD)]
    for document in documents:
        add(empty, [document])
    assert holding(empty) == set(OLD)
    assert add(empty, documents).documents == 0


def test_a_documents_own_id_revises_it(empty):
    add(empty, [Document(OLD[1], id="staff")])
    add(empty, [Document(NEW[1], id="staff")])
    assert holding(empty) == {NEW[1]}
    assert empty.delete("staff")


def test_dated_rows_of_one_file_do_not_revise_each_other(empty):
    add(empty, [chunks([text], row=n, date=f"202{n}-01-01")[0] for n, text in enumerate(OLD)])
    assert holding(empty) == set(OLD)
    assert {evidence.publisher for nugget in empty.nuggets() for evidence in nugget.evidence} == {"about.md"}


MARCH = datetime(2024, 3, 1, tzinfo=UTC)


@pytest.mark.parametrize(
    ("metadata", "expected"),
    [
        ({"source": "a.pdf", "creationdate": "D:20200101", "moddate": "2024-03-01T00:00:00+00:00"}, {"date": MARCH}),
        ({"source": "a.pdf", "creationdate": "D:20240301000000Z", "moddate": ""}, {"date": MARCH}),
        ({"source": "a.pdf", "creationdate": "junk", "title": "untitled"}, {"date": None, "title": None}),
        ({"source": "https://news.example.com/a", "title": "News"}, {"publisher": "example.com", "title": "News"}),
        ({"Published": date(2024, 3, 1), "Title": "Paper"}, {"date": MARCH, "title": "Paper"}),
        ({"source": Path("notes/2024-03-01.md")}, {"source_id": "notes/2024-03-01.md", "date": MARCH}),
        ({"file_path": "a.md", "creation_date": "2024-03-01"}, {"source_id": "a.md", "date": None}),
        ({"source": "a", "date": "2024-03-01", "last_modified": "2025-01-01"}, {"date": MARCH}),
        ({"source": "a", "updated_at": 1709251200}, {"date": MARCH}),
    ],
)
def test_reads_what_loaders_set(empty, metadata, expected):
    add(empty, [Document(OLD[0], metadata=metadata)])
    evidence = empty.nuggets()[0].evidence[0]
    assert {name: getattr(evidence, name) for name in expected} == expected


def test_metadata_keys_override(empty):
    keys = {"id": "ref", "date": lambda metadata: metadata["info"]["issued"], "title": None}
    metadata = {"source": "x", "ref": "r1", "title": "T", "date": "junk", "info": {"issued": "2024-03-01"}}
    NuggetRetriever.from_documents([Document(OLD[0], metadata=metadata)], index=empty, metadata_keys=keys)
    evidence = empty.nuggets()[0].evidence[0]
    assert (evidence.source_id, evidence.date, evidence.title) == ("r1", MARCH, None)


@pytest.mark.parametrize("bad", [{"date": "03/04/2020"}, {"date": "soon"}, {"scope": "User:ana"}])
def test_bad_metadata_changes_nothing(empty, bad):
    with pytest.raises(NuggetIndexError):
        add(empty, chunks(OLD) + chunks(NEW, source="b", **bad))
    assert empty.nuggets() == []


def test_the_cells_of_a_csv_loaders_row_stay_together():
    rows = ["Plan: Team\nPrice: $12", "Plan: Starter\nPrice: $5"]
    documents = [Document(text, metadata={"source": "prices.csv", "row": n}) for n, text in enumerate(rows)]
    retriever = NuggetRetriever.from_documents(documents, mode="lexical")
    assert retriever.invoke("How much is the Team plan?")[0].page_content == "Plan: Team; Price: $12"
