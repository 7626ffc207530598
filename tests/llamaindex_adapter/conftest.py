import pytest
from llama_index.core import Document

from nuggetindex_common import NuggetIndex
from nuggetindex_llamaindex import NuggetRetriever


@pytest.fixture
def empty():
    with NuggetIndex(mode="lexical") as index:
        yield index


@pytest.fixture(scope="session")
def corpus():
    rows = [
        ("Ingrid Keller is the CEO of Norvik.", {"source": "about.md", "date": "2009-01-01"}),
        ("Tomas Brandt is the CEO of Norvik.", {"source": "about.md", "date": "2014-03-01"}),
        ("Norvik has 4,200 employees.", {"source": "ledger", "date": "2024-01-05", "desk": "b7"}),
        ("Norvik has 5,100 employees.", {"source": "weekly", "date": "2024-01-09", "desk": "b7"}),
        ("Norvik makes {query_str} pumps.", {"source": "products.md"}),
    ]
    return [Document(text=text, metadata=metadata) for text, metadata in rows]


@pytest.fixture(scope="session")
def retriever(corpus):
    retriever = NuggetRetriever.from_documents(corpus, mode="lexical")
    retriever.add_documents([Document(text="Norvik plans a secret merger.")], scope="group:board")
    yield retriever
    retriever.index.close()
