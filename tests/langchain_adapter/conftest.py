import pytest
from langchain_core.documents import Document

from nuggetindex_common import NuggetIndex
from nuggetindex_langchain import NuggetRetriever


@pytest.fixture
def empty():
    with NuggetIndex(mode="lexical") as index:
        yield index


@pytest.fixture(scope="session")
def corpus():
    return [
        Document("Ingrid Keller is the CEO of Norvik.", metadata={"source": "about.md", "date": "2009-01-01"}),
        Document("Tomas Brandt is the CEO of Norvik.", metadata={"source": "about.md", "date": "2014-03-01"}),
        Document(
            "Norvik has 4,200 employees.",
            metadata={"source": "ledger", "publisher": "Daily Ledger", "date": "2024-01-05", "tags": ["news"]},
        ),
        Document(
            "Norvik has 5,100 employees.",
            metadata={"source": "weekly", "publisher": "Trade Weekly", "date": "2024-01-09"},
        ),
        Document("Norvik makes {curly} pumps. Norvik sells valves [7].", metadata={"source": "products.md"}),
    ]


@pytest.fixture(scope="session")
def retriever(corpus):
    retriever = NuggetRetriever.from_documents(corpus, mode="lexical")
    retriever.add_documents([Document("Norvik plans a secret merger.")], scope="group:board")
    yield retriever
    retriever.index.close()
