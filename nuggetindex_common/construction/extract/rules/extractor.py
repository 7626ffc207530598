"""Walks a document's sentences and turns each into one or more statements."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from nuggetindex_common.construction.extract.protocol import Job, Statement, Tense, Triple
from nuggetindex_common.construction.extract.rules.asides import (
    announcement,
    dates_in_passing,
    split_off_relative,
    split_off_seat,
)
from nuggetindex_common.construction.extract.rules.attributes import read_attribute
from nuggetindex_common.construction.extract.rules.clause import Clause, is_plural_noun, join, parse, stops_doing
from nuggetindex_common.construction.extract.rules.discourse import Discourse
from nuggetindex_common.construction.extract.rules.figures import read_figure
from nuggetindex_common.construction.extract.rules.offices import split_offices
from nuggetindex_common.construction.extract.rules.relations import read_relation, split_at_verb
from nuggetindex_common.construction.extract.rules.roles import read_role
from nuggetindex_common.construction.extract.rules.splitting import split_by_predicate, split_by_time
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.dates import Relation, TimeMention, find_times
from nuggetindex_common.language.lexicon import HEDGES, IMPERATIVES, MODALS, NEGATIONS, lemmas
from nuggetindex_common.language.sentences import Form, Sentence, declared_title, split_sentences
from nuggetindex_common.language.words import table
from nuggetindex_common.model.claim import Stance
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.nugget import Kind
from nuggetindex_common.model.time import Period, to_seconds

_TYPED_CONFIDENCE = 0.9
_UNTYPED_CONFIDENCE = 0.7
_HEDGED_CONFIDENCE = 0.4
_DEEPEST_SPLIT = 3
_QUOTING_VERBS = lemmas("say tell announce explain add note comment state")
_OBLIGING = table("must mustn't should shouldn't")
_RULING = table("must should can may")
_READERS = (read_relation, read_attribute, read_figure)
_UNASSERTING = MODALS | table("formerly previously once originally initially used")


class RuleExtractor:
    """Needs no key and no model. Its rules read English; other text is kept sentence by sentence."""

    def extract(self, documents: Sequence[Document], job: Job) -> list[list[Statement]]:
        return [list(_Reader(document, job.vocabulary).statements()) for document in documents]


class _Reader:
    def __init__(self, document: Document, vocabulary: Vocabulary) -> None:
        self._text = document.text
        self._vocabulary = vocabulary
        self._title = " ".join((document.title or declared_title(document.text) or "").split())
        self._discourse = Discourse(self._title, document.scope)
        self._today = to_seconds(document.date) if document.date else None
        self._last_date: Period | None = None

    def statements(self) -> Iterator[Statement]:
        for sentence in split_sentences(self._text):
            if sentence.form is Form.CODE:
                yield self._statement(sentence, sentence.text)
            elif sentence.form is Form.ROW:
                yield self._row(sentence)
            else:
                yield from self._prose(sentence)

    def _row(self, sentence: Sentence) -> Statement:
        statement = self._statement(sentence, sentence.text)
        statement.times = find_times(sentence.text, today=self._today)
        if len(sentence.cells) > 1:
            (_, name), *others = sentence.cells
            headers, cells = zip(*others, strict=True)
            statement.triple = Triple(name, "; ".join(headers), "; ".join(cells), loose=True)
        return statement

    def _prose(self, sentence: Sentence) -> Iterator[Statement]:
        whole = self._parse(self._discourse.in_third_person(sentence.text))
        pieces = split_by_time(whole)
        for clause in [self._with_names(parse(*piece)) for piece in pieces] if pieces else [self._with_names(whole)]:
            yield from self._clause(sentence, clause)
            self._discourse.observe(clause)
        for mention in whole.times:
            if mention.relation is not Relation.LABEL and mention.last:
                self._last_date = mention.last

    def _parse(self, text: str) -> Clause:
        return parse(text, find_times(text, today=self._today, previous=self._last_date))

    def _with_names(self, clause: Clause) -> Clause:
        replacement = self._discourse.replacement(clause)
        found = replacement and re.search(rf"\b{replacement[0]}\b(?!['’])", clause.text)
        if not replacement or not found:
            return clause
        name, growth = replacement[1], len(replacement[1]) - len(found[0])
        times = [_moved(mention, growth) if mention.begin > found.start() else mention for mention in clause.times]
        return parse(clause.text[: found.start()] + name + clause.text[found.end() :], times)

    def _halves(self, clause: Clause) -> list[str] | None:
        halves = split_offices(clause, self._vocabulary) or split_off_seat(clause) or split_off_relative(clause)
        if not halves and clause.tense is Tense.PRESENT:
            halves = split_by_predicate(clause, self._vocabulary)
        return halves if halves and all(len(half) < len(clause.text) for half in halves) else None

    def _clause(self, sentence: Sentence, clause: Clause, depth: int = 0) -> list[Statement]:
        if depth < _DEEPEST_SPLIT and (halves := self._halves(clause)):
            parts = [part for half in halves for part in self._clause(sentence, self._parse(half), depth + 1)]
            if any(part.triple and not part.triple.loose for part in parts):
                return parts
        statement = self._statement(sentence, clause.text)
        statement.times, statement.tense, statement.verb = clause.times, clause.tense, clause.main_lemma
        if _is_instruction(clause):
            statement.kind = Kind.INSTRUCTION
            return [statement]
        if announced := self._announced(statement, clause):
            return [announced]
        in_passing = self._add_triple(statement, clause)
        found = [statement, self._aside(sentence, in_passing)] if in_passing else [statement]
        for text in dates_in_passing(clause, statement.triple) if not depth else ():
            said = self._clause(sentence, self._parse(text), _DEEPEST_SPLIT)
            found += [aside for aside in said if aside.triple and not aside.triple.loose]
        return found

    def _announced(self, outer: Statement, clause: Clause) -> Statement | None:
        if not (inner := announcement(clause)):
            return None
        statement = replace(outer, times=inner.times, tense=inner.tense, verb=inner.main_lemma)
        self._add_triple(statement, inner)
        if not (triple := statement.triple) or triple.loose:
            return None
        triple.subject, triple.says_more = triple.subject or join(clause.subject), True
        return statement

    def _add_triple(self, statement: Statement, clause: Clause) -> Triple | None:
        """Give the statement its triple, and return one that the clause only mentions in passing."""
        vocabulary, discourse = self._vocabulary, self._discourse
        role = read_role(clause, vocabulary, discourse)
        triple: Triple | None
        if role and not role.in_passing:
            triple = role.triple
        elif reading := next(filter(None, (read(clause, vocabulary, discourse) for read in _READERS)), None):
            triple, value = reading
            if value.date and not vocabulary[triple.predicate].fixed:
                statement.times = [mention for mention in clause.times if mention != value.date]
        else:
            triple = split_at_verb(clause, discourse)
        if triple:
            statement.triple = triple
            triple.stance = _qualified(triple.stance, clause, is_rule=self._is_figure(triple))
            is_own_subject = triple.subject == join(clause.subject)
            if is_own_subject and (is_plural_noun(clause) or not (triple.named or discourse.named(clause.subject))):
                triple.described, triple.named = True, False
            if not triple.loose:
                statement.confidence = _HEDGED_CONFIDENCE if triple.stance is Stance.MENTIONS else _TYPED_CONFIDENCE
        return role.triple if role and role.in_passing and self._speaks_of_today(clause) else None

    def _is_figure(self, triple: Triple) -> bool:
        return triple.measures or self._vocabulary[triple.predicate].object == "quantity"

    def _speaks_of_today(self, clause: Clause) -> bool:
        """News says "CEO Maria Keller said"; a history that says so does not mean that she still is."""
        is_current = clause.tense is not Tense.PAST or clause.main_lemma in _QUOTING_VERBS
        dates: list[Period | None] = [mention.last for mention in clause.times if mention.last] or [self._last_date]
        recent = all(date is None or (self._today or 0) - 90 * 86_400 < date.end for date in dates)
        return is_current and recent and self._today is not None

    def _aside(self, sentence: Sentence, triple: Triple) -> Statement:
        office = triple.predicate.upper() if len(triple.predicate) <= 4 and triple.predicate[0] == "c" else None
        title = f"{triple.condition} {office or triple.predicate.replace('_', ' ')}".strip()
        statement = self._statement(sentence, f"{triple.object} is {title} of {triple.subject}.")
        statement.triple, statement.verb = triple, "be"
        return statement

    def _statement(self, sentence: Sentence, text: str) -> Statement:
        headings = [heading for heading in sentence.headings if heading != self._title]
        topic = self._title or (headings.pop(0) if headings else "")
        section = " > ".join([*headings, f"{sentence.lead.rstrip(':：.')}:"] if sentence.lead else headings)
        return Statement(
            text, sentence.start, sentence.end, topic, section, sentence.block, confidence=_UNTYPED_CONFIDENCE
        )


def _is_instruction(clause: Clause) -> bool:
    if not clause.lower:
        return False
    if clause.verb >= 0 and clause.lower[clause.verb] in _OBLIGING:
        return clause.lower[clause.subject_start] == "you"
    return clause.lower[0] in IMPERATIVES and (clause.verb < 0 or clause.lower[0] in ("always", "never", "please"))


def _qualified(stance: Stance, clause: Clause, *, is_rule: bool) -> Stance:
    """Apply the clause's hedges and negation to what its verb says. Before a figure, "must" and "can" set a rule."""
    around_verb = clause.lower[clause.subject_end : clause.main + 3]
    if is_rule and clause.verb_group[:2] != ["may", "be"]:
        around_verb = [word for word in around_verb if word not in _RULING]
    hedged = not HEDGES.isdisjoint(clause.tokens) or clause.lower[0] in HEDGES
    if stance is Stance.MENTIONS or hedged or clause.text.endswith("?") or not _UNASSERTING.isdisjoint(around_verb):
        return Stance.MENTIONS
    if "no longer" in " ".join(around_verb) or "anymore" in clause.lower[-1:] or stops_doing(clause):
        return Stance.ENDS
    if not NEGATIONS.isdisjoint(around_verb):
        return Stance.DENIES if stance is Stance.HOLDS else Stance.MENTIONS
    is_new = stance is Stance.HOLDS and ("now" in around_verb[:-1] or clause.lower[0] == "now")
    return Stance.BEGINS if is_new else stance


def _moved(mention: TimeMention, by: int) -> TimeMention:
    return mention._replace(begin=mention.begin + by, stop=mention.stop + by)
