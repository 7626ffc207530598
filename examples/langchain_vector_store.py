"""Governance added to an existing LangChain vector store, in one line."""

from langchain_core.documents import Document
from langchain_core.embeddings import DeterministicFakeEmbedding
from langchain_core.vectorstores import InMemoryVectorStore

from nuggetindex_langchain import GovernanceCompressor

documents = [
    Document("Ingrid Keller is the CEO of Norvik. Norvik makes pumps.", metadata={"source": "a", "date": "2009-01-01"}),
    Document("Tomas Brandt became CEO of Norvik in March 2014.", metadata={"source": "b", "date": "2014-03-20"}),
    Document("Norvik has 4,200 employees.", metadata={"source": "https://ledger.example/1", "date": "2024-01-05"}),
    Document("Norvik has 5,100 employees.", metadata={"source": "https://weekly.example/9", "date": "2024-01-09"}),
]
store = InMemoryVectorStore.from_documents(documents, DeterministicFakeEmbedding(size=8))  # your store goes here

plain = store.as_retriever()
governed = GovernanceCompressor().wrap(store.as_retriever())

for name, retriever in [("plain", plain), ("governed", governed)]:
    print(f"=== {name}")
    for document in retriever.invoke("Who is the CEO of Norvik?"):
        print("-", document.page_content)
