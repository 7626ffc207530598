"""Governs passages that another retriever found: cuts what does not hold, and marks what is disputed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from nuggetindex_common.frameworks.hits import CITATIONS
from nuggetindex_common.frameworks.options import check_index
from nuggetindex_common.frameworks.prompt import GOVERNANCE, is_nugget
from nuggetindex_common.frameworks.reading import Chunk, MetadataKeys, Reader
from nuggetindex_common.frameworks.verdicts import Verdict, verdicts
from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.indexing.settings import LEXICAL, Choices, Settings
from nuggetindex_common.language.dates import format_period
from nuggetindex_common.language.words import table, words
from nuggetindex_common.model.document import GLOBAL, Document
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.nugget import Basis, Status
from nuggetindex_common.model.policy import Policy
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.schema import SchemaLike
from nuggetindex_common.model.time import DAY, Grain, Period, TimeLike, now
from nuggetindex_common.retrieval.context import Lines
from nuggetindex_common.retrieval.filter import Filter
from nuggetindex_common.retrieval.question import read_question
from nuggetindex_common.retrieval.request import Request, checked_request

_PRONOUNS = table("he she it they his her its their")
_LINE_MARKUP = " \t-*+•>|.)0123456789"


@dataclass
class Governed:
    text: str
    metadata: dict[str, Any]  # to add to the passage's own


class Governor:
    def __init__(
        self, index: NuggetIndex | None, keys: MetadataKeys | None, schema: SchemaLike | None, policy: Policy | None
    ) -> None:
        if index is not None and (schema is not None or policy is not None):
            raise InputError("An index brings its own schema and policy. Leave them out, or leave out the index.")
        self._index = None if index is None else check_index(index)
        self._reader = Reader(keys)
        self._settings = Choices.checked(LEXICAL, None, schema, policy).applied_to(
            Settings("", LEXICAL, None, {}, Policy())
        )

    def govern(
        self,
        chunks: Sequence[Chunk],
        query: str,
        *,
        as_of: TimeLike | None,
        view: str,
        scopes: Iterable[str],
        strict: bool,
    ) -> list[Governed | None]:
        """Each passage as it holds at the time asked, or None if nothing of it does."""
        request = checked_request(query, as_of=as_of, view=view, scopes=scopes, strict=strict)
        foreign = {n: self._document(chunk, request) for n, chunk in enumerate(chunks) if not is_nugget(chunk.metadata)}
        settings = self._index._projection.settings if self._index else self._settings
        ledger = self._index._ledger if self._index else None
        found = verdicts(list(foreign.values()), settings.vocabulary, settings.policy, ledger)
        judge = _Judge(request)
        governed = {n: judge.passage(foreign[n], own) for n, own in zip(foreign, found, strict=True)}
        return [governed.get(n, Governed(chunk.text, {})) for n, chunk in enumerate(chunks)]

    def _document(self, chunk: Chunk, request: Request) -> Document:
        """A passage's own metadata cannot open a scope of the index that the application did not name."""
        document = self._reader.read(chunk, lenient=True).document
        return document if document.scope in request.scopes else replace(document, scope=GLOBAL)


@dataclass
class _Sentence:
    kept: list[Verdict] = field(default_factory=list)
    removed: list[Verdict] = field(default_factory=list)
    rivals: dict[str, Record] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)


class _Judge:
    def __init__(self, request: Request) -> None:
        self._today = now()
        self._question = read_question(request.query, request.as_of, self._today)
        self._filter = Filter(request, self._question, self._today, lambda _: {})

    def passage(self, document: Document, found: list[Verdict]) -> Governed | None:
        sentences: dict[tuple[int, int], _Sentence] = defaultdict(_Sentence)
        for verdict in found:
            self._judge(verdict, sentences[verdict.assertion.span_start, verdict.assertion.span_end])
        if found and not any(sentence.kept for sentence in sentences.values()):
            return None
        rivals = {id: rival for sentence in sentences.values() for id, rival in sentence.rivals.items()}
        summary = {
            "status": (Status.CONTESTED if rivals else Status.ACTIVE).value,
            "sources": list(dict.fromkeys([document.id, *(rival.evidence[0][1] for rival in rivals.values())])),
            "removed": [
                {"text": verdict.assertion.text, "reason": self._why_not(verdict.records[0])}
                for sentence in sentences.values()
                for verdict in sentence.removed
            ],
            "disputes": [self._says([rival]) for rival in rivals.values()],
        }
        return Governed(_edited(document.text, sentences), {GOVERNANCE: summary})

    def _judge(self, verdict: Verdict, sentence: _Sentence) -> None:
        admitted = list(filter(None, map(self._filter.admit, verdict.records)))
        (sentence.kept if admitted or not verdict.records else sentence.removed).append(verdict)
        if not admitted:
            return
        best = max(admitted, key=lambda candidate: (candidate.status != Status.DEPRECATED, candidate.record.end))
        record = best.record
        if best.status == Status.CONTESTED and (rivals := self._rivals(record, verdict.key_mates)):
            sentence.rivals.update((rival.id, rival) for rival in rivals)
            sentence.notes[f"Disputed: {self._says(rivals)}"] = None
        elif best.status == Status.DEPRECATED:
            sentence.notes["Superseded"] = None
        elif record.end < self._question.end and record.end_basis in (Basis.REVISION, Basis.SUCCESSOR):
            # A question about a long period keeps both an old value and its successor.
            sentence.notes[f"Until {format_period(Period(record.end, record.end + DAY, Grain.DAY))}"] = None

    def _rivals(self, record: Record, key_mates: list[Record]) -> list[Record]:
        others = [other for other in key_mates if other.contest == record.contest and other.side != record.side]
        disputed = [other for other in others if any(phase[2] == Status.CONTESTED for phase in other.phases)]
        return [other for other in disputed if self._filter.admit(other)] or disputed

    def _says(self, rivals: list[Record]) -> str:
        return CITATIONS.sub("", Lines(self._today).dispute(rivals, known=True))

    def _why_not(self, record: Record) -> str:
        if record.start >= self._question.end:
            return "It is from after the time asked."
        return "It had ended by the time asked." if record.end_basis == Basis.STATED else record.reason


def _edited(text: str, sentences: dict[tuple[int, int], _Sentence]) -> str:
    """The passage with only the sentences changed that have to be, so that headings and layout stay."""
    edited, done, has_gap = "", 0, False
    for (start, end), sentence in sorted(sentences.items()):
        edited += text[done:start]
        original, done = text[max(start, done) : end], max(done, end)
        if not sentence.kept:
            has_gap = True
            edited, done = _closed_up(edited, text, done)
            continue
        is_whole = any(verdict.assertion.quote is None for verdict in sentence.kept)
        # A pronoun may have lost the sentence that it points to.
        is_dangling = has_gap and not _PRONOUNS.isdisjoint(words(original)[:1])
        if not is_whole and (sentence.removed or is_dangling):
            original = " ".join(dict.fromkeys(verdict.assertion.text for verdict in sentence.kept))
        edited += original + "".join(f" [{note}]" for note in sentence.notes)
    edited += text[done:]
    return edited.strip() if has_gap else edited


def _closed_up(before: str, text: str, after: int) -> tuple[str, int]:
    """Take the space after a cut, and the whole line if only a bullet would be left of it."""
    line_start, line_end = before.rfind("\n") + 1, len(text) if (found := text.find("\n", after)) < 0 else found
    rest = text[after:line_end]
    if not before[line_start:].strip(_LINE_MARKUP) and not rest.strip(" \t\r|"):
        return before[:line_start], line_end + 1
    return before if rest.strip() else before.rstrip(" \t"), line_end - len(rest.lstrip(" \t"))
