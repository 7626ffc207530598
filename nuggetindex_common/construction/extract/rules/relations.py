"""Triples that a verb states: "Norvik is based in Bergen", "Belmar bought Norvik"."""

from nuggetindex_common.construction.extract.protocol import Triple
from nuggetindex_common.construction.extract.rules.clause import Clause, join
from nuggetindex_common.construction.extract.rules.discourse import Discourse
from nuggetindex_common.construction.extract.rules.values import Value, read_date, read_value
from nuggetindex_common.construction.vocabulary import SILENT_WORDS, Vocabulary, Wording
from nuggetindex_common.language.lexicon import ADVERBS, COPULAS, NEGATIONS, PREPOSITIONS, PRONOUNS, lemma
from nuggetindex_common.language.names import name_end

Reading = tuple[Triple, Value]

_SKIPPED = SILENT_WORDS | ADVERBS | NEGATIONS | {"no", "longer"}
_LONGEST_SUBJECT = 8


def read_relation(clause: Clause, vocabulary: Vocabulary, discourse: Discourse) -> Reading | None:
    if not clause.subject or clause.lower[clause.subject_start] in PRONOUNS:
        return None
    for wording, after in _wordings(clause, vocabulary):
        if reading := _read(clause, wording, after, vocabulary, discourse):
            return reading
    return None


def split_at_verb(clause: Clause, discourse: Discourse) -> Triple | None:
    """Subject, verb and the rest, for a clause that fits no predicate of the schema."""
    end = clause.main + 1
    if not clause.subject or end >= len(clause.tokens):
        return None
    if clause.lower[end] in PREPOSITIONS and clause.lower[clause.main] not in COPULAS:
        end += 1
    subject = discourse.named(clause.subject) or join(clause.subject)
    return Triple(subject, join(clause.tokens[clause.verb : end]), join(clause.tokens[end:]), loose=True)


def _wordings(clause: Clause, vocabulary: Vocabulary) -> list[tuple[Wording, int]]:
    """The schema's wordings that begin at the main verb, longest first, each with the index after it."""
    found: list[tuple[Wording, int]] = []
    said: tuple[str, ...] = ()
    for index in range(clause.main, len(clause.lower)):
        word = clause.lower[index]
        if word in _SKIPPED and word not in ("formerly", "previously"):
            continue
        said += (lemma(word),)
        if said[0] not in vocabulary.verb_openers or len(said) > vocabulary.longest_verb:
            break
        if wording := vocabulary.verbs.get(said):
            found.insert(0, (wording, index + 1))
    return found


def _read(clause: Clause, wording: Wording, after: int, vocabulary: Vocabulary, discourse: Discourse) -> Reading | None:
    predicate = vocabulary[wording.predicate]
    is_one_word = after == clause.main + 1
    if is_one_word and wording.passive and not clause.passive and predicate.object == "date":
        return _read_active_dating(clause, wording, after)
    if is_one_word and wording.passive != clause.passive and predicate.object != "date":
        return None
    name = discourse.named(clause.subject)
    needs_name = predicate.object not in ("quantity", "date") and predicate.subject != "text"
    if name is None and (needs_name or len(clause.subject) > _LONGEST_SUBJECT):
        return None
    value = read_value(clause, after, predicate)
    if value is None:
        return None
    subject, target = name or join(clause.subject), value.text
    if wording.inverse:
        subject, target = target, subject
    says_more = value.says_more or clause.subject_start > 2 or clause.verb - clause.subject_end > 2
    return Triple(subject, wording.predicate, target, wording.stance, value.condition, says_more), value


def _read_active_dating(clause: Clause, wording: Wording, after: int) -> Reading | None:
    """ "Keller founded Norvik in 1987" dates Norvik."""
    start = after + (clause.lower[after : after + 1] == ["the"])
    end = name_end(clause.tokens, start)
    value = read_date(clause, end)
    if end == start or value is None or clause.lower[end : end + 1] not in ([], [","], ["in"], ["with"], ["and"]):
        return None
    return Triple(join(clause.tokens[start:end]), wording.predicate, value.text, says_more=True), value
