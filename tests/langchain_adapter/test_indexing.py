import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from langchain_core.documents import Document
from langchain_core.indexing import InMemoryRecordManager, aindex, index

from nuggetindex_common import IngestError, NuggetIndex, NuggetIndexError
from nuggetindex_langchain import NuggetDocumentIndex

PUMPS, VALVES, OIL = "Norvik makes pumps.", "Norvik sells valves.", "Norvik ships oil."
FEW, MANY = "Norvik has 4,200 employees.", "Norvik has 5,100 employees."
OPTIONS = {"source_id_key": "source", "key_encoder": "sha256"}


def chunks(*texts, source="about.md", **metadata):
    return [Document(text, metadata={"source": source, **metadata}) for text in texts]


def holding(destination, **options):
    return {found.metadata["evidence"][0]["quote"] for found in destination.invoke("Norvik", **options)}


@pytest.mark.parametrize("keep_history", [False, True])
@pytest.mark.parametrize(
    ("cleanup", "left"), [(None, {FEW, OIL}), ("incremental", {OIL}), ("scoped_full", {OIL}), ("full", set())]
)
def test_every_cleanup_mode(empty, cleanup, left, keep_history):
    destination, records = NuggetDocumentIndex(index=empty, keep_history=keep_history), InMemoryRecordManager("t")
    index(chunks(PUMPS, FEW) + chunks(OIL, source="b"), records, destination, cleanup=cleanup, **OPTIONS)
    index(chunks(PUMPS, MANY), records, destination, cleanup=cleanup, **OPTIONS)
    assert holding(destination) == {PUMPS, MANY} | left
    if keep_history and cleanup:
        assert holding(destination, as_of="2020-01-01") == {PUMPS, FEW, OIL}
    else:
        assert holding(destination, view="all") == {PUMPS, MANY} | left


async def test_async_indexing(empty):
    destination, records = NuggetDocumentIndex(index=empty), InMemoryRecordManager("t")
    await aindex(chunks(PUMPS, FEW), records, destination, cleanup="full", **OPTIONS)
    await aindex(chunks(MANY), records, destination, cleanup="full", **OPTIONS)
    assert holding(destination) == {MANY}


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.lists(st.sampled_from([PUMPS, VALVES, OIL, FEW]), unique=True), st.booleans()),
        min_size=2,
        max_size=4,
    ),
    st.booleans(),
    st.booleans(),
    st.sampled_from([1, 100]),
)
def test_the_index_follows_any_series_of_versions(versions, dated, keep_history, batch_size):
    with NuggetIndex(mode="lexical") as kept, NuggetIndex(mode="lexical") as fresh:
        destination, records = NuggetDocumentIndex(index=kept, keep_history=keep_history), InMemoryRecordManager("t")
        year = 2015
        for texts, is_redated in versions:
            year += is_redated
            documents = chunks(*texts, **({"date": f"{year}-01-01"} if dated else {}))
            index(documents, records, destination, cleanup="full", batch_size=batch_size, **OPTIONS)
            assert holding(destination) == set(texts)
        if not keep_history:
            index(documents, InMemoryRecordManager("t"), NuggetDocumentIndex(index=fresh), **OPTIONS)
            assert kept.nuggets() == fresh.nuggets()


def test_history_keeps_dated_versions_at_their_dates(empty):
    destination, records = NuggetDocumentIndex(index=empty, keep_history=True), InMemoryRecordManager("t")
    index(chunks(PUMPS, FEW, date="2020-01-01"), records, destination, cleanup="incremental", **OPTIONS)
    index(chunks(PUMPS, MANY, date="2024-01-01"), records, destination, cleanup="incremental", **OPTIONS)
    assert holding(destination, as_of="2023-01-01") == {PUMPS, FEW}
    assert holding(destination, as_of="2024-06-01") == {PUMPS, MANY}


def test_documents_come_back_whole_after_reopening(tmp_path):
    documents = [
        Document(f"  {PUMPS}\n", id="a", metadata={"source": "s", "deep": {"list": [1, None]}}),
        Document(" ", id="blank", metadata={"source": "s"}),
    ]
    with NuggetIndex(tmp_path, mode="lexical") as opened:
        NuggetDocumentIndex(index=opened).upsert(documents)
    with NuggetIndex(tmp_path) as opened:
        assert NuggetDocumentIndex(index=opened).get(["a", "blank"]) == documents


def test_ids_and_sources_of_one_scope_leave_anothers_alone(empty):
    ana, bo = (NuggetDocumentIndex(index=empty, scope=scope, scopes=[scope]) for scope in ("user:ana", "user:bo"))
    ana.upsert([Document(PUMPS, id="1", metadata={"source": "notes"})])
    assert bo.get(["1"]) == []
    bo.upsert([Document(OIL, id="1", metadata={"source": "notes"})])
    bo.delete(["1"])
    assert (holding(ana), holding(bo)) == ({PUMPS}, set())


def test_a_failure_raises_so_that_the_next_run_tries_again():
    class Broken:
        def extract(self, documents, job):
            return [NuggetIndexError("The model is down.") for _ in documents]

    records = InMemoryRecordManager("t")
    with NuggetIndex(mode="lexical", extractor=Broken()) as broken, pytest.raises(IngestError, match="down"):
        index(chunks(PUMPS), records, NuggetDocumentIndex(index=broken), **OPTIONS)
    assert records.list_keys() == []


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.sampled_from([PUMPS, OIL]), st.integers(2020, 2023), st.booleans()), max_size=7))
def test_deleting_any_chunks_of_any_revisions_equals_never_adding_them(rows):
    documents = [
        Document(text, id=str(n), metadata={"source": "s", "date": year}) for n, (text, year, _) in enumerate(rows)
    ]
    deleted = [str(n) for n, row in enumerate(rows) if row[2]]
    with NuggetIndex(mode="lexical") as kept, NuggetIndex(mode="lexical") as fresh:
        NuggetDocumentIndex(index=kept).upsert(documents)
        NuggetDocumentIndex(index=kept).delete(deleted)
        NuggetDocumentIndex(index=fresh).upsert([document for document in documents if document.id not in deleted])
        assert kept.nuggets() == fresh.nuggets()
