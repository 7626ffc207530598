"""Reading a dataset from a file: our JSONL, or TimeQA's or HotpotQA's own, told apart by their fields."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from nuggetindex_common.evaluation.dataset import Case, Dataset, from_jsonl, read_records
from nuggetindex_common.evaluation.measures import phrase
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.errors import InputError

Records = Iterable[dict[str, Any]]

_PERIOD = re.compile(r"\b(?:from|between) (?:\w+ )?(\d{4}) (?:to|and) (?:\w+ )?(\d{4})\b", re.IGNORECASE)
_NOT_IN_THE_TEXT = ("yes", "no")


def read_dataset(path: Path, *, limit: int | None = None, inside: bool = False) -> Dataset:
    """The first `limit` questions. Of a benchmark's documents, only those that come with these questions."""
    placed = list(read_records(path))
    records = [record for _, record in placed]
    fields = records[0].keys() if records else set()
    if fields >= {"questions", "paras"}:
        name, parts = "TimeQA", _timeqa(records, inside)
    elif fields >= {"supporting_facts", "context"}:
        name, parts = "HotpotQA", _hotpotqa(records)
    else:
        name, parts = "", iter([from_jsonl(placed)])
    if inside and name != "TimeQA":
        raise InputError(f"--inside rewords TimeQA's questions, and {path} is not a TimeQA file. Leave it out.")
    try:
        return _first(parts, limit) if name else _cut(next(parts), limit)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} begins like {name} but breaks its form ({error!r}). Give it as published.") from None


def _timeqa(pages: Records, inside: bool) -> Iterator[Dataset]:
    """A page's questions ask for one relation at different times, so each one's answers are wrong for the others."""
    for page in pages:
        title = unquote(page["link"].removeprefix("/wiki/")).replace("_", " ")
        document = Document(page["link"], "\n\n".join(page["paras"]), title=title)
        labelled = [
            (question, [span["answer"] for span in spans if phrase(span["answer"])])
            for question, spans in page["questions"]
        ]
        every_answer = dict.fromkeys(answer for _, answers in labelled for answer in answers)
        cases = []
        for written, answers in labelled:
            question = _asked_inside(written) if inside else written
            if question and answers:
                # A name that the question or the title gives is in every relevant line, and answers nothing.
                given = [phrase(text) for text in (question, title, *answers)]
                others = tuple(other for other in every_answer if not any(phrase(other) in text for text in given))
                cases.append(Case(question=question, answers=tuple(answers), wrong_time=others, sources=(document.id,)))
        yield Dataset([document], cases)


def _asked_inside(question: str) -> str | None:
    """ "from 1994 to 2000" becomes "in 1997", which no word match can answer."""
    period = _PERIOD.search(question)
    if period is None or int(period[2]) - int(period[1]) < 2:
        return None
    return f"{question[: period.start()]}in {(int(period[1]) + int(period[2])) // 2}{question[period.end() :]}"


def _hotpotqa(items: Records) -> Iterator[Dataset]:
    for item in items:
        pages = {title: sentences for title, sentences in item["context"] if "".join(sentences).strip()}
        facts = [(title, at) for title, at in item["supporting_facts"] if at < len(pages.get(title, ()))]
        support = tuple(pages[title][at] for title, at in facts if phrase(pages[title][at]))
        answer = item["answer"]
        answers = (answer,) if phrase(answer) and answer.lower() not in _NOT_IN_THE_TEXT else ()
        sources = tuple(dict.fromkeys(title for title, _ in facts))
        yield Dataset(
            [Document(title, "".join(sentences), title=title) for title, sentences in pages.items()],
            [Case(question=item["question"], answers=answers, support=support, sources=sources)] if support else [],
        )


def _first(parts: Iterable[Dataset], limit: int | None) -> Dataset:
    documents: dict[str, Document] = {}
    cases: list[Case] = []
    for part in parts:
        for document in part.documents:
            documents.setdefault(document.id, document)
        cases += part.cases
        if limit is not None and len(cases) >= limit:
            break
    return Dataset(list(documents.values()), cases[:limit])


def _cut(dataset: Dataset, limit: int | None) -> Dataset:
    return dataset._replace(cases=dataset.cases[:limit])
