"""A figure in a sentence that fits no predicate: "Staff get 25 days of annual leave".

The rest of the sentence says what is measured, so two sentences that differ in their figure alone are rivals.
"""

import re

from nuggetindex_common.construction.extract.protocol import Tense, Triple
from nuggetindex_common.construction.extract.rules.clause import Clause, join
from nuggetindex_common.construction.extract.rules.discourse import Discourse
from nuggetindex_common.construction.extract.rules.relations import Reading
from nuggetindex_common.construction.extract.rules.values import Value, is_content
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.dates import format_period
from nuggetindex_common.language.lexicon import DETERMINERS, PREPOSITIONS, PRONOUNS, lemma, lemmas
from nuggetindex_common.language.names import is_name_word
from nuggetindex_common.language.quantities import Quantity, find_quantities
from nuggetindex_common.language.words import table, words

_LONGEST_CLAUSE = 24
_LONGEST_SUBJECT = 9
_DEFINITE = table("the our we you each every all")
_NO_DEFINITE_SUBJECT = (PRONOUNS | DETERMINERS | table("one many most several")) - _DEFINITE
_GETTING, _GIVING = lemmas("get receive have"), lemmas("entitle give grant allow")
_ADDING = lemmas("support accept come fit work run include offer feature sell")  # can be said of several values at once
_NEEDING = lemmas("require need use")
_PERMITTING = table("can may")
# A thing has one toll, one price and one size. A person scores, wins and spends many times.
_TALLYING = lemmas("kill injure wound draw attract cost last gross displace destroy claim affect")
_CLOCK = table("am pm")
_ATTRIBUTION = re.compile(r",? according to .*|, [^,]* (?:said|says?|reported)$")
_CONTRASTS = table("but while whereas than or which who with one")


def read_figure(clause: Clause, vocabulary: Vocabulary, discourse: Discourse) -> Reading | None:
    subject, verb = clause.subject, clause.main_lemma
    if not 0 < len(subject) <= _LONGEST_SUBJECT or len(clause.tokens) > _LONGEST_CLAUSE:
        return None
    is_past = clause.tense is Tense.PAST
    if is_past and (verb not in _TALLYING or clause.passive or not _is_named_thing(subject)):
        return None
    rest = _ATTRIBUTION.sub("", join(clause.tokens[clause.main + 1 :]))
    if subject[0].lower() in _NO_DEFINITE_SUBJECT or len(found := find_quantities(rest)) != 1:
        return None
    figure = found[0]
    before, after = words(rest[: figure.begin]), words(rest[figure.stop :])
    if not _CONTRASTS.isdisjoint([*before, *after]) or not _is_sole_measure(figure, verb, rest[figure.stop :]):
        return None
    predicate = _predicate(clause, before) + ("" if _CLOCK.isdisjoint(after[:1]) else " time")
    if (wording := vocabulary.wording(predicate)) and vocabulary[wording.predicate].object != "quantity":
        return None
    preamble = [] if clause.lower[0] == "according" else clause.lower[: clause.subject_start]
    around = [*preamble, *clause.lower[clause.subject_end : clause.verb], *before, *after]
    condition = [word for word in around if is_content(word) and word not in _CLOCK]
    if is_past:
        condition += [format_period(mention.first) for mention in clause.times if mention.first]
    text = rest[figure.begin : figure.stop]
    name = discourse.named(subject) or join(subject)
    return Triple(name, predicate, text, condition=" ".join(condition), measures=True), Value(text)


def _is_named_thing(subject: list[str]) -> bool:
    """ "The Varn fire", but neither "the fire" nor "Anna Roos"."""
    return subject[0].lower() == "the" and any(map(is_name_word, subject[1:]))


def _is_sole_measure(figure: Quantity, verb: str, following: str) -> bool:
    if figure.dimension == "version":
        return verb in _NEEDING
    is_bound = figure.high - figure.low == float("inf")
    counted = following.split()[:1]
    is_label = not figure.dimension and not (counted and counted[0].islower() and is_content(counted[0]))
    is_label = is_label and _CLOCK.isdisjoint(counted)
    return not is_label and counted != ["old"] and (is_bound or verb not in _ADDING)


def _predicate(clause: Clause, before: list[str]) -> str:
    """The verb in a form that its tenses share, with the modal and the preposition that belong to it."""
    if clause.main_lemma in (_GIVING if clause.passive else _GETTING) and clause.lower[clause.verb] not in _PERMITTING:
        return "get"
    verb = clause.lower[clause.main]
    if clause.main_lemma == "be":
        verb = next(filter(is_content, before), "amount")
    elif verb.endswith("s"):
        verb = next((form for form in (verb[:-3] + "y", verb[:-1], verb[:-2]) if lemma(form) == lemma(verb)), verb)
    modal = ["can"] if clause.lower[clause.verb] in _PERMITTING else []
    particles = [word for word in before if word in PREPOSITIONS]
    return " ".join([*modal, verb, *particles[-1:]])
