import os
import pickle
from datetime import UTC, datetime

import pytest
from llama_index.core import Document, SimpleDirectoryReader
from llama_index.core.ingestion import IngestionPipeline
from llama_index.core.node_parser import MarkdownNodeParser

from nuggetindex_common import NuggetIndexError
from nuggetindex_llamaindex import NuggetRetriever, NuggetTransform

PUMPS, OIL = "Norvik makes pumps.", "Norvik ships oil."
FEW, MANY = "Norvik has 420 employees.", "Norvik has 5,100 employees."


def holding(index, **options):
    return {node.metadata["evidence"][0]["quote"] for node in NuggetRetriever(index, **options).retrieve("Norvik")}


def document(*texts, id="about", **metadata):
    return Document(text="\n\n".join(f"# Part\n{text}" for text in texts), id_=id, metadata=metadata)


def nodes_of(*documents):
    return MarkdownNodeParser().get_nodes_from_documents(documents)


def pipeline_of(transform):
    return IngestionPipeline(transformations=[MarkdownNodeParser(), transform])


def test_nodes_in_separate_calls_are_parts_of_their_documents_revision(empty):
    old, new = nodes_of(document(PUMPS, FEW, date="2020")), nodes_of(document(PUMPS, MANY, date="2024"))
    for node in (old[0], new[0], old[1], new[1], old[0]):
        NuggetTransform(empty)([node])
    assert holding(empty, as_of="2021") == {PUMPS, FEW} and holding(empty) == {PUMPS, MANY}
    assert NuggetTransform(empty).delete_ref_doc("about") and empty.nuggets() == []


async def test_a_changed_document_is_a_revision_even_if_the_pipeline_has_seen_its_text(empty):
    pipeline = pipeline_of(NuggetTransform(empty))
    assert len(pipeline.run(documents=[document(PUMPS, FEW)])) == 2
    await pipeline.arun(documents=[document(PUMPS, MANY)])
    assert holding(empty) == {PUMPS, MANY} and holding(empty, as_of="2021") == {PUMPS, FEW}
    pipeline.run(documents=[document(PUMPS, FEW)])
    assert holding(empty) == {PUMPS, FEW}


@pytest.mark.parametrize("keep_history", [False, True])
def test_deleting_one_document_of_a_file_leaves_the_others(empty, keep_history):
    transform = NuggetTransform(empty, keep_history=keep_history)
    pages = [document(text, id=f"page {n}", file_path="a.pdf") for n, text in enumerate([PUMPS, OIL, FEW])]
    pipeline_of(transform).run(documents=pages)
    assert transform.delete_ref_doc("page 0") and not transform.delete_ref_doc("page 0")
    assert transform.keep_only(["page 1"]) == ["page 2"]
    assert holding(empty) == {OIL}
    assert holding(empty, as_of="2021") == ({PUMPS, OIL, FEW} if keep_history else {OIL})


def test_refresh_tells_what_changed(empty):
    transform, staff, other = NuggetTransform(empty), Document(text=FEW), Document(text=PUMPS)
    pipeline_of(transform).run(documents=[staff, other])
    staff.set_content(MANY)
    assert transform.refresh_ref_docs([staff, other, Document(text=OIL)]) == [True, False, True]
    assert holding(empty) == {MANY, PUMPS, OIL}


def test_random_ids_make_no_copies(empty):
    reports = [NuggetRetriever(empty).add_documents(nodes_of(Document(text=PUMPS))) for _ in range(2)]
    assert [report.documents for report in reports] == [1, 0]


def test_a_folder_read_again_and_again(empty, tmp_path):
    def read(text, day):
        (tmp_path / "about.txt").write_text(text)
        os.utime(tmp_path / "about.txt", (datetime.fromisoformat(day).replace(tzinfo=UTC).timestamp(),) * 2)
        return NuggetRetriever(empty).add_documents(SimpleDirectoryReader(tmp_path).load_data()).documents

    assert read(FEW, "2020-01-01") == 1
    assert read(FEW, "2020-01-01") == read(FEW, "2022-01-01") == 0  # only touched
    assert read(OIL, "2024-01-01") == read(MANY, "2024-01-01") == 1  # edited twice in a day
    assert holding(empty) == {MANY} and holding(empty, as_of="2023") == {FEW}


def test_worker_processes_are_refused_with_the_way_out(empty):
    with pytest.raises(NuggetIndexError, match="num_workers"):
        pickle.dumps(NuggetTransform(empty))
