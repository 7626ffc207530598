"""One document on its way through the LLM: what is still to ask, and what the answers come to."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from hashlib import blake2b
from typing import Any

from nuggetindex_common.construction.extract.llm.calls import Sizing
from nuggetindex_common.construction.extract.llm.prompt import Header, Window, as_json
from nuggetindex_common.construction.extract.llm.reply import Proposal
from nuggetindex_common.construction.extract.llm.statements import Grounds, statement_of
from nuggetindex_common.construction.extract.llm.support import Names, Passage
from nuggetindex_common.construction.extract.protocol import Job, Statement
from nuggetindex_common.construction.extract.rules import RuleExtractor
from nuggetindex_common.language.dates import Relation, TimeMention, find_times
from nuggetindex_common.language.sentences import Form, declared_title, split_sentences
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.errors import ModelError
from nuggetindex_common.model.time import Period, to_seconds

_LONGEST_CONTEXT = 400  # characters of a title, a section or the sentence before


class Reading:
    """Answers are cached by window, not by call, so an edit costs only its sentence and the one after it."""

    def __init__(self, document: Document, job: Job, sizing: Sizing, asked_of: str) -> None:
        """`asked_of` is a digest of the model and the prompt, with its schema."""
        self.document = document
        self.error: ModelError | None = None
        self._job = job
        title = " ".join((document.title or declared_title(document.text) or "").split())[:_LONGEST_CONTEXT]
        author = document.scope.removeprefix("user:") if document.scope.startswith("user:") else ""
        self.header = Header(title, author, document.date.date().isoformat() if document.date else "")
        self._today = to_seconds(document.date) if document.date else None
        self._names = Names(f"{title}\n{author}\n{document.text}")
        self._sentences = split_sentences(document.text)
        self._by_rules = self._rule_statements()
        self._dates = self._read_dates()
        self._wanted = [window for window in self._windows() if self._sentences[window.position].form is not Form.CODE]
        # The date is left out, or each revision would pay in full. The model copies "last year", and we resolve it.
        self.digests = {
            window: digest_of(asked_of, document.scope, title, *window[1:])
            for window in self._wanted
            if sizing.fits(self.header, window)
        }
        self._supported: dict[int, list[Statement]] = {}
        self._unanswered: dict[int, ModelError] = {}
        self._dropped = self._cached = 0

    def missing(self) -> list[Window]:
        settled = self._supported.keys() | self._unanswered.keys()
        return [window for window in self.digests if window.position not in settled]

    def recall(self, entries: Mapping[str, Any]) -> None:
        """Take cached answers. One that leaned on a name or a date which has since changed is asked for again."""
        for window in self.missing():
            if entry := entries.get(self.digests[window]):
                proposals = [Proposal(*fields) for fields in entry["proposals"]]
                statements = self._checked(window, proposals)
                if len(statements) >= entry["supported"]:
                    self._keep(window, statements, len(proposals))
                    self._cached += 1

    def accept(self, answers: Mapping[Window, list[Proposal]]) -> dict[str, Any]:
        """Take the model's answers, and return them as cache entries."""
        entries = {}
        for window, proposals in answers.items():
            statements = self._checked(window, proposals)
            self._keep(window, statements, len(proposals))
            entries[self.digests[window]] = {"proposals": list(map(list, proposals)), "supported": len(statements)}
        return entries

    def leave_to_rules(self, window: Window, cause: ModelError) -> None:
        self._unanswered[window.position] = cause

    def result(self) -> list[Statement] | ModelError:
        """The document's statements, with its counts added to the report; or why it has none."""
        if self.error:
            return self.error
        if self._unanswered and not self._supported:
            return next(iter(self._unanswered.values()))
        report = self._job.report
        report.dropped += self._dropped
        report.cached += self._cached
        report.fallbacks += sum(not self._supported.get(window.position) for window in self._wanted)
        return [
            statement
            for position, by_rules in enumerate(self._by_rules)
            for statement in self._supported.get(position) or by_rules
        ]

    def _keep(self, window: Window, statements: list[Statement], proposed: int) -> None:
        self._dropped += proposed - len(statements)
        self._supported[window.position] = list({repr(statement): statement for statement in statements}.values())

    def _checked(self, window: Window, proposals: Sequence[Proposal]) -> list[Statement]:
        position, sentence = window.position, self._sentences[window.position]
        own, last = self._dates[position]
        heading = f"{self.header.title}\n{window.section}"
        around = [*own, *(self._dates[position - 1][0] if position else ()), *self._dated(heading, None)]
        grounds = Grounds(
            self.document.text,
            sentence,
            Passage(sentence.text, own, self._today, last),
            Passage(f"{heading}\n{self.header.author}\n{window.before}\n{sentence.text}", around, self._today, last),
            self._names,
            next(iter(self._by_rules[position]), Statement("", 0, 0, self.header.title, block=sentence.block)),
        )
        checked = (statement_of(proposal, grounds, self._job.vocabulary) for proposal in proposals)
        return [statement for statement in checked if statement]

    def _windows(self) -> list[Window]:
        windows, before = [], ""
        for position, sentence in enumerate(self._sentences):
            path = [
                heading for heading in (*sentence.headings, sentence.lead) if heading not in ("", self.header.title)
            ]
            windows.append(Window(position, " > ".join(path)[-_LONGEST_CONTEXT:], before, sentence.text))
            before = sentence.text[:_LONGEST_CONTEXT]
        return windows

    def _rule_statements(self) -> list[list[Statement]]:
        starts = [sentence.start for sentence in self._sentences]
        by_sentence: list[list[Statement]] = [[] for _ in starts]
        [statements] = RuleExtractor().extract([self.document], Job(self._job.vocabulary))
        for statement in statements if starts else ():
            by_sentence[max(bisect_right(starts, statement.start) - 1, 0)].append(statement)
        return by_sentence

    def _read_dates(self) -> list[tuple[list[tuple[str, TimeMention]], Period | None]]:
        """For each sentence, its dates and the last date before it."""
        dates = []
        last: Period | None = None
        for sentence in self._sentences:
            own = self._dated(sentence.text, last)
            dates.append((own, last))
            for _, mention in own:
                if mention.last and mention.relation is not Relation.LABEL:
                    last = mention.last
        return dates

    def _dated(self, text: str, last: Period | None) -> list[tuple[str, TimeMention]]:
        mentions = find_times(text, today=self._today, previous=last)
        return [(text[mention.begin : mention.stop], mention) for mention in mentions]


def digest_of(*parts: str) -> str:
    return blake2b(as_json(parts).encode("utf-8", "replace"), digest_size=16).hexdigest()
