"""What `make demo` runs: governed facts beside the passages that a plain retriever would have returned.

DEMO_DOCS names a folder of your own, and DEMO_QUESTION asks a question. It needs no key and downloads no model.
"""

import os
import sys
import textwrap
from pathlib import Path

import tantivy

from nuggetindex_common import NuggetIndex, NuggetIndexError
from nuggetindex_common.sources import FilesReport, add_files, read_files

CORPUS = Path(__file__).parent / "corpus"
LEAVE = "How many days of paid leave do staff get?"
TOUR = [
    [(LEAVE, "2022-06-01"), (LEAVE, None)],
    [("Who was the CEO of Norvik in 2011?", None)],
    [("How many employees does Norvik have?", None)],
]


class Passages:
    """BM25 over paragraphs, with no notion of time or disagreement."""

    def __init__(self, folder):
        schema = tantivy.SchemaBuilder().add_text_field("text", stored=True, tokenizer_name="en_stem").build()
        self.index = tantivy.Index(schema)
        with self.index.writer() as writer:
            for document in read_files(folder, report=FilesReport()):
                for paragraph in document.text.split("\n\n"):
                    if not paragraph.startswith(("#", "---")):
                        writer.add_document(tantivy.Document(text=paragraph))
        self.index.reload()

    def show(self, question):
        searcher = self.index.searcher()
        query, _ = self.index.parse_query_lenient("".join(c if c.isalnum() else " " for c in question.lower()))
        print("\n  Plain passage retrieval returns:")
        for _, address in searcher.search(query, 3).hits:
            print(f"  - {textwrap.shorten(searcher.doc(address)['text'][0], 110)}")


def ask(index, question, as_of, k):
    result = index.search(question, as_of=as_of, k=k)
    sources = "  ".join(f"[{number}] {source}" for number, source in enumerate(result.sources, 1))
    print(f"\n{question}{f'  (as of {as_of})' if as_of else ''}\n")
    print(textwrap.indent(f"{result.context}\n{sources}" if result.hits else "Nothing answers that.", "  "))


def main(folder, question):
    with NuggetIndex(mode="lexical") as index:
        report = add_files(index, folder or CORPUS, name=Path(folder or CORPUS).resolve().name)
        print(report)
        for file in report.failed:
            print(f"{file.path}:", *file.messages, file=sys.stderr)
        if len(report.failed) == len(report.files):
            return "Nothing could be read. Give DOCS a folder with text, Markdown, HTML, PDF or DOCX files."
        passages = Passages(folder or CORPUS)
        if question:
            ask(index, question, None, k=8)
            passages.show(question)
        elif folder:
            print('Add Q="your question" to search them.')
        else:
            for step in TOUR:
                for asked, as_of in step:
                    ask(index, asked, as_of, k=1)
                passages.show(step[0][0])
    return 1 if report.failed else 0


try:
    sys.exit(main(os.environ.get("DEMO_DOCS"), os.environ.get("DEMO_QUESTION")))
except NuggetIndexError as error:
    sys.exit(str(error))
