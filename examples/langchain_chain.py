"""An LCEL chain that answers with citations. It needs no key: the model is a stand-in that repeats its prompt."""

from langchain_core.documents import Document
from langchain_core.output_parsers import StrOutputParser
from langchain_core.runnables import ConfigurableField, RunnableLambda, RunnableParallel, RunnablePassthrough

from nuggetindex_langchain import GOVERNED_PROMPT, NuggetRetriever, cited_sources, format_context

documents = [
    Document("Ingrid Keller is the CEO of Norvik.", metadata={"source": "about.md", "date": "2009-01-01"}),
    Document("Tomas Brandt is the CEO of Norvik.", metadata={"source": "about.md", "date": "2014-03-01"}),
    Document("Norvik has 4,200 employees.", metadata={"source": "https://ledger.example/1", "date": "2024-01-05"}),
    Document("Norvik has 5,100 employees.", metadata={"source": "https://weekly.example/9", "date": "2024-01-09"}),
]
retriever = NuggetRetriever.from_documents(documents, mode="lexical")
model = RunnableLambda(lambda prompt: prompt.to_messages()[-1].content)  # put your chat model here

chain = (
    RunnableParallel(
        documents=retriever.configurable_fields(as_of=ConfigurableField(id="as_of")), question=RunnablePassthrough()
    )
    .assign(context=lambda step: format_context(step["documents"]))
    .assign(answer=GOVERNED_PROMPT | model | StrOutputParser(), sources=lambda step: cited_sources(step["documents"]))
)

for question, as_of in [("Who is the CEO of Norvik?", "2010-06-01"), ("How many employees does Norvik have?", None)]:
    result = chain.invoke(question, {"configurable": {"as_of": as_of}})
    print(f"=== as of {as_of or 'today'}\n{result['answer']}")
    for number, source in enumerate(result["sources"], 1):
        print(f"[{number}] {source}")
