"""From what a model proposes to a statement, in the terms that the later stages compare."""

from dataclasses import replace
from typing import NamedTuple

from nuggetindex_common.construction.extract.llm.reply import KINDS, STANCES, TENSES, Proposal
from nuggetindex_common.construction.extract.llm.support import Names, Passage, content_lemmas, is_quote_of, span_of
from nuggetindex_common.construction.extract.protocol import Statement, Tense, Triple
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.dates import Relation, TimeMention, format_period, parse_period
from nuggetindex_common.language.lexicon import ADVERBS, COPULAS, lemma
from nuggetindex_common.language.quantities import find_quantities
from nuggetindex_common.language.sentences import Sentence
from nuggetindex_common.model.claim import Stance
from nuggetindex_common.model.nugget import Kind
from nuggetindex_common.model.schema import Predicate

_TYPED_CONFIDENCE = 0.9
_UNTYPED_CONFIDENCE = 0.7
_HEDGED_CONFIDENCE = 0.4
_FIGURES = ("quantity", "date")
_SPARE_WORDS = 1
_ADVERBS = frozenset(map(lemma, ADVERBS))


class Grounds(NamedTuple):
    """All that a statement about one sentence may draw on."""

    source: str
    sentence: Sentence
    own: Passage  # the sentence
    window: Passage  # with the one before, the headings and the title
    names: Names
    place: Statement  # gives the topic, section and block


def statement_of(proposal: Proposal, grounds: Grounds, vocabulary: Vocabulary) -> Statement | None:
    """None if the source does not support it."""
    if not _is_supported(proposal, grounds):
        return None
    text = _with_times(proposal, grounds.window)
    place, sentence = grounds.place, grounds.sentence
    statement = Statement(
        text,
        *span_of(proposal.quote, grounds.source, sentence.start, sentence.end),
        place.topic,
        place.section,
        place.block,
        times=_times(text, proposal, grounds.window),
        tense=TENSES.get(proposal.tense, Tense.PRESENT),
        verb="be" if proposal.verb in COPULAS else lemma(proposal.verb.partition(" ")[0]),
        kind=KINDS.get(proposal.kind),
        confidence=_UNTYPED_CONFIDENCE,
    )
    # A stance that is not one of ours may be a hedge or a denial, so it asserts nothing.
    stance = STANCES.get(proposal.stance or "holds", Stance.MENTIONS)
    if proposal.predicate and proposal.object and statement.kind is not Kind.INSTRUCTION:
        given = Triple(proposal.subject, proposal.predicate, proposal.object, stance, proposal.condition)
        statement.triple = _typed(given, proposal, statement, grounds, vocabulary) or replace(given, loose=True)
        if not statement.triple.loose:
            statement.confidence = _TYPED_CONFIDENCE
            if statement.kind is Kind.EPISODIC_EVENT and vocabulary.wording(proposal.predicate):
                statement.kind = None  # "became CEO" gives a state
    elif stance is Stance.DENIES:
        statement.triple = Triple(place.topic, proposal.verb or "states", "", stance, loose=True)
    if stance is Stance.MENTIONS:
        statement.confidence = _HEDGED_CONFIDENCE
    return statement


def _is_supported(proposal: Proposal, grounds: Grounds) -> bool:
    if not proposal.text or not is_quote_of(proposal.quote, grounds.sentence.text):
        return False
    text, window, names = proposal.text, grounds.window, grounds.names
    # A name may come from further back than a figure may, and can hold digits, as "Falcon 9" does.
    is_figure = bool(set(proposal.types[1:]) & set(_FIGURES)) or not any(map(str.isupper, proposal.object))
    borrowed = [
        name
        for name in (proposal.subject, "" if is_figure else proposal.object)
        if any(map(str.isdigit, name)) and any(map(str.isupper, name)) and names.has_phrase(name)
    ]
    for name in borrowed:
        text = text.replace(name, "X")
    figures = [text, proposal.condition, *proposal.times, "" if proposal.subject in borrowed else proposal.subject]
    return (
        all(map(window.has_figures_of, figures))
        and (proposal.object in borrowed or grounds.own.has_figures_of(proposal.object))
        and names.has_names_of(proposal.subject)
        and (proposal.types[1:2] in (["quantity"], ["date"]) or names.has_names_of(proposal.object))
        and window.has_most_words_of(proposal.text, f"{proposal.subject} {'' if is_figure else proposal.object}")
    )


def _with_times(proposal: Proposal, window: Passage) -> str:
    """The text, with any date that the model listed and left out of it."""
    text = proposal.text
    for expression in proposal.times:
        shown = {period for mention in window.times_in(text) for period in (mention.first, mention.last)}
        if any(mention.first and mention.first not in shown for mention in window.times_in(expression)):
            text = f"{text.rstrip('.')} ({expression})."
    return text


def _times(text: str, proposal: Proposal, window: Passage) -> list[TimeMention]:
    """Our grammar reads the dates. Where the model has said which of them date the claim, the others only label it."""
    listed = {mention.first for expression in proposal.times for mention in window.times_in(expression)}
    return [
        mention._replace(relation=Relation.LABEL)
        if listed and mention.first and not listed & {mention.first, mention.last}
        else mention
        for mention in window.times_in(text)
    ]


def _typed(
    triple: Triple, proposal: Proposal, statement: Statement, grounds: Grounds, vocabulary: Vocabulary
) -> Triple | None:
    """The triple with a value that can be compared. None when unsure: a false dispute costs more than a missed one."""
    wording = vocabulary.wording(triple.predicate)
    predicate = vocabulary[wording.predicate if wording else ""]
    types = [kind.lower() for kind in proposal.types]
    expected = [predicate.subject, predicate.object][:: -1 if wording and wording.inverse else 1]
    if wording and types == expected[::-1] != expected and not set(types) & {*_FIGURES, "text"}:
        triple = replace(triple, subject=triple.object, object=triple.subject)
    given = types[1] if len(types) > 1 else ""
    kind = expected[1] if wording else given
    if not wording and kind in _FIGURES and statement.kind is Kind.EPISODIC_EVENT:
        return None  # two sales of different sizes are both true
    said = content_lemmas(f"{triple.subject} {triple.predicate} {triple.object} {triple.condition} {proposal.verb}")
    if kind == "quantity":
        typed = _with_quantity(triple, predicate)
    elif kind == "date":
        typed = _with_date(triple, statement, grounds.own, is_fixed=predicate.fixed)
    else:
        typed = None if given in _FIGURES and kind != "text" else triple
    if typed:
        said |= content_lemmas(" ".join([*predicate.aliases, *predicate.units, *proposal.times]))
        typed.says_more = len(content_lemmas(statement.text) - said - _ADVERBS) > _SPARE_WORDS
    return typed


def _with_quantity(triple: Triple, predicate: Predicate) -> Triple | None:
    """Words beside the figure limit it, as in "300 engineers", unless they are the predicate's own unit."""
    found = find_quantities(triple.object)
    if len(found) != 1:
        return None
    begin, stop = found[0].begin, found[0].stop
    beside = f"{triple.object[:begin]} {triple.object[stop:]}".split()
    units = content_lemmas(" ".join([triple.predicate, *predicate.units]))
    limits = [word for word in beside if not content_lemmas(word) <= units]
    return replace(triple, object=triple.object[begin:stop], condition=" ".join([triple.condition, *limits]).strip())


def _with_date(triple: Triple, statement: Statement, own: Passage, *, is_fixed: bool) -> Triple | None:
    mentions = [mention for mention in own.times_in(triple.object) if mention.first]
    is_single = len(mentions) == 1 and mentions[0].first == mentions[0].last
    period = mentions[0].first if is_single else parse_period(triple.object)
    if period is None:
        return None
    if not is_fixed:  # a deadline's date is its value, not the time at which the claim holds
        statement.times = [mention for mention in statement.times if mention.first != period]
    return replace(triple, object=format_period(period))
