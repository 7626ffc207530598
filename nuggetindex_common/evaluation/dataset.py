"""Documents with labelled questions, and their JSONL form."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from nuggetindex_common.language.words import words
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.retrieval.request import Request, checked_request


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _with_words(texts: tuple[str, ...]) -> tuple[str, ...]:
    if not all(map(words, texts)):
        raise ValueError("each entry needs a letter or a digit")
    return texts


_Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]
_Phrases = Annotated[_Names, AfterValidator(_with_words)]


class Case(BaseModel):
    """A question with its labels. docs/evaluation.md explains each field."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    question: str
    id: str | None = None
    as_of: str | None = None
    scopes: _Names = ()
    answers: _Phrases = ()
    wrong_time: _Phrases = ()
    rivals: _Phrases = ()
    support: _Phrases = ()
    sources: _Names = ()

    @model_validator(mode="after")
    def _can_be_judged(self) -> "Case":
        if not self.answers and not self.support:
            raise ValueError("a question needs `answers` or `support`")
        self.request(1)
        return self

    def request(self, k: int) -> Request:
        return checked_request(self.question, k=k, as_of=self.as_of, scopes=self.scopes)


class Dataset(NamedTuple):
    documents: list[Document]
    cases: list[Case]


def combined(parts: Sequence[Dataset]) -> Dataset:
    """One dataset, checked for the mistakes that would show as a recall of zero."""
    documents = [document for part in parts for document in part.documents if document.text.strip()]
    cases = [case for part in parts for case in part.cases]
    if not cases:
        raise InputError('There are no questions. Add lines such as {"question": "...", "answers": ["..."]}.')
    if not documents:
        raise InputError('There are no documents. Add lines such as {"id": "...", "text": "..."}, or give --documents.')
    ids = {document.id for document in documents}
    for case in cases:
        if unknown := sorted(set(case.sources) - ids):
            raise InputError(
                f"The question {case.question!r} names the source {unknown[0]!r}, and no document has that id. "
                f"Use an id such as {documents[0].id!r}, or leave `sources` out."
            )
    return Dataset(documents, cases)


def from_jsonl(records: Iterable[tuple[str, dict[str, Any]]]) -> Dataset:
    dataset = Dataset([], [])
    for place, record in records:
        try:
            if "question" in record:
                dataset.cases.append(Case.model_validate(record))
            else:
                dataset.documents.append(Document(**record))
        except ValidationError as error:
            faults = "; ".join(": ".join([*map(str, fault["loc"]), fault["msg"]]) for fault in error.errors())
            raise InputError(f"{place}: {faults}. See docs/evaluation.md for the form.") from None
        except TypeError:
            raise InputError(
                f"{place}: the fields {sorted(record)} make neither a question nor a document. "
                "See docs/evaluation.md for the form."
            ) from None
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return dataset


def read_records(path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    """The objects of a JSON array or of JSON lines, each after its place in the file."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {error}. Give a JSON or JSONL file in UTF-8.") from None
    if text.lstrip().startswith("["):
        records = [(f"{path}, item {number}", item) for number, item in enumerate(_parsed(text, str(path)), 1)]
    else:
        lines = ((f"{path}, line {number}", line) for number, line in enumerate(text.split("\n"), 1))
        records = [(place, _parsed(line, place)) for place, line in lines if line.strip()]
    for place, record in records:
        if not isinstance(record, dict):
            raise InputError(f"{place} is not a JSON object. See docs/evaluation.md for the form.")
        yield place, record


def _parsed(text: str, place: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place} is not valid JSON: {error}. Give one object a line, or one array.") from None
