import json

import pytest
from langchain_core.documents import Document
from langchain_core.embeddings import DeterministicFakeEmbedding
from langchain_core.vectorstores import InMemoryVectorStore

from nuggetindex_common import Document as Source
from nuggetindex_langchain import GovernanceCompressor, cited_sources, format_context

CEO = "Who is the CEO of Norvik?"


def passage(text, source="a", **metadata):
    return Document(text, metadata={"source": source, **metadata})


def governed(documents, query=CEO, **options):
    return [kept.page_content for kept in GovernanceCompressor(**options).compress_documents(documents, query)]


def test_keeps_the_revision_of_the_time_asked(corpus):
    keller, brandt = (document.page_content for document in corpus[:2])
    assert governed(corpus[:2]) == [brandt]
    assert (
        governed(corpus[:2], as_of="2010-06-01") == governed(corpus[:2], "Who was CEO of Norvik in 2010?") == [keller]
    )
    assert governed(corpus[:2], "Who has led Norvik?")[0].startswith(f"{keller} [Until ")
    assert governed(corpus[:2], view="all") == [f"{keller} [Superseded]", brandt]


def test_cuts_only_the_stale_sentence_and_keeps_layout_and_metadata():
    old = passage(
        "# Norvik\n\n- Ingrid Keller is the CEO of Norvik.\n- Norvik makes **pumps**.", date="2009", team="hr"
    )
    new = passage("Tomas Brandt became CEO of Norvik in March 2014.", "b", date="2014-04-01")
    first, second = GovernanceCompressor().compress_documents([old, new], CEO)
    assert (first.page_content, second.page_content) == ("# Norvik\n\n- Norvik makes **pumps**.", new.page_content)
    assert first.metadata["team"] == "hr" and "Keller" in json.dumps(first.metadata["governance"]["removed"])
    assert "Keller" in old.page_content and "governance" not in old.metadata


def test_a_pronoun_is_not_left_pointing_at_nothing():
    old = passage("Ingrid Keller is the CEO of Norvik. She lives in Oslo.", date="2009")
    new = passage("Tomas Brandt became CEO of Norvik in March 2014.", "b", date="2014-04-01")
    assert governed([old, new])[0] == "Ingrid Keller lives in Oslo."


def test_marks_each_side_of_a_dispute(corpus):
    ledger, weekly, products = kept = GovernanceCompressor().compress_documents(corpus[2:], "Norvik employees")
    assert "[Disputed: Trade Weekly says: Norvik has 5,100 employees." in ledger.page_content
    assert "[Disputed: Daily Ledger says" in weekly.page_content
    assert products.page_content == corpus[4].page_content
    assert (
        format_context(kept).index("pumps")
        < format_context(kept).index("Disputed (")
        < format_context(kept).index("4,200")
    )
    assert cited_sources(kept) == ["ledger", "weekly", "products.md"]
    assert governed(corpus[2:4], view="active") == []


def test_passages_that_say_nothing_governable_come_back_as_they_were(retriever):
    texts = ["", "  ", "# Only a heading", "```\nx = 1\n```", "東京は大きい。", "| a | b |\n|---|---|\n| 1 | 2 |"]
    assert governed([Document(text) for text in texts], "") == texts
    nuggets = retriever.invoke("Norvik")
    assert GovernanceCompressor().compress_documents(nuggets, "Norvik") == nuggets
    with pytest.warns(UserWarning, match="undated"):
        assert governed([passage("Norvik makes pumps.", date="soon")]) == ["Norvik makes pumps."]


def test_an_index_adds_what_it_knows_and_is_not_changed(retriever, corpus):
    index, before = retriever.index, retriever.index.nuggets()
    copy = Document(corpus[0].page_content)
    assert governed([corpus[0], copy]) != []
    assert governed([corpus[0], copy], index=index) == []
    assert len(governed([corpus[0], copy], index=index, as_of="2010-01-01")) == 2
    assert "5,100" in governed([corpus[2]], index=index)[0]
    assert index.nuggets() == before


def test_an_index_knows_of_retractions_and_keeps_its_scopes_closed(empty):
    empty.add([Source("a", "Norvik makes pumps."), Source("s", "Norvik has 9 employees.", scope="user:ana")])
    empty.retract("a", at="2020-01-01")
    assert governed([passage("Norvik sells valves.")], index=empty) == []
    claim = passage("Norvik has 4,200 employees.", "b", scope="user:ana")
    assert governed([claim], index=empty) == [claim.page_content]
    assert "9 employees" in governed([claim], index=empty, scopes=["user:ana"])[0]


async def test_wraps_a_vector_store(corpus):
    store = InMemoryVectorStore.from_documents(corpus[:2], DeterministicFakeEmbedding(size=8))
    retriever = GovernanceCompressor().wrap(store.as_retriever())
    assert [found.page_content for found in retriever.invoke(CEO)] == [corpus[1].page_content]
    assert [found.page_content for found in await retriever.ainvoke(CEO, as_of="2010")] == [corpus[0].page_content]
