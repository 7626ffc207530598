"""A LlamaIndex query engine with citations. It needs no key: MockLLM repeats its prompt."""

from llama_index.core import Document
from llama_index.core.llms import MockLLM

from nuggetindex_llamaindex import NuggetQuery, NuggetRetriever

documents = [
    Document(text="Ingrid Keller is the CEO of Norvik.", metadata={"source": "about.md", "date": "2009-01-01"}),
    Document(text="Tomas Brandt is the CEO of Norvik.", metadata={"source": "about.md", "date": "2014-03-01"}),
    Document(text="Norvik has 4,200 employees.", metadata={"url": "https://ledger.example/1", "date": "2024-01-05"}),
    Document(text="Norvik has 5,100 employees.", metadata={"url": "https://weekly.example/9", "date": "2024-01-09"}),
]
engine = NuggetRetriever.from_documents(documents, mode="lexical").as_query_engine(llm=MockLLM())  # your model here

for question, as_of in [("Who is the CEO of Norvik?", "2010-06-01"), ("How many employees does Norvik have?", None)]:
    response = engine.query(NuggetQuery(question, as_of=as_of))
    print(f"=== as of {as_of or 'today'}\n{response}")
    for number, source in enumerate(response.metadata["sources"], 1):
        print(f"[{number}] {source}")
