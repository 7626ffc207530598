"""Triples that a verb states: "Norvik is based in Bergen", "Belmar bought Norvik"."""

from nuggetindex_common.construction.extract.protocol import Triple
from nuggetindex_common.construction.extract.rules.clause import Clause, join
from nuggetindex_common.construction.extract.rules.discourse import Discourse
from nuggetindex_common.construction.extract.rules.values import Value, read_date, read_value
from nuggetindex_common.construction.vocabulary import SILENT_WORDS, Vocabulary, Wording
from nuggetindex_common.language.lexicon import ADVERBS, COPULAS, NEGATIONS, PREPOSITIONS, PRONOUNS, lemma
from nuggetindex_common.language.names import is_organization, name_end
from nuggetindex_common.model.claim import Stance

Reading = tuple[Triple, Value]

_SKIPPED = SILENT_WORDS | ADVERBS | NEGATIONS | {"no", "longer", "wholly-owned"}
_BECOME = lemma("become")
_DETOURS = {"from": ("to",), "as": ("at", "for")}  # and the words that end them
_LONGEST_DETOUR = 7
_OCCUPATION_ENDINGS = ("er", "or", "ist", "yst", "ant", "ian", "ee", "ect", "ive", "nurse")
_LONGEST_SUBJECT = 8


def read_relation(clause: Clause, vocabulary: Vocabulary, discourse: Discourse) -> Reading | None:
    if not clause.subject or clause.lower[clause.subject_start] in PRONOUNS:
        return None
    for wording, after in _wordings(clause, vocabulary):
        if reading := _read(clause, wording, after, vocabulary, discourse):
            return reading
    return _read_transfer(clause, vocabulary, discourse) or _read_occupation(clause, vocabulary, discourse)


def split_at_verb(clause: Clause, discourse: Discourse) -> Triple | None:
    """Subject, verb and the rest, for a clause that fits no predicate of the schema."""
    end = clause.main + 1
    if not clause.subject or end >= len(clause.tokens):
        return None
    if clause.lower[end] in PREPOSITIONS and clause.lower[clause.main] not in COPULAS:
        end += 1
    name, verb, rest = discourse.named(clause.subject), join(clause.tokens[clause.verb : end]), clause.tokens[end:]
    return Triple(name or join(clause.subject), verb, join(rest), loose=True, named=name is not None)


def _wordings(clause: Clause, vocabulary: Vocabulary) -> list[tuple[Wording, int]]:
    """The schema's wordings that begin at the main verb, longest first, each with the index after it."""
    found: list[tuple[Wording, int]] = []
    said: tuple[str, ...] = ()
    becomes = clause.main_lemma == _BECOME
    resume = clause.main + becomes
    for index in range(clause.main, len(clause.lower)):
        word = clause.lower[index]
        if said and word in _DETOURS and index >= resume and (*said, word) not in vocabulary.verbs:
            resume = _after_detour(clause.lower, index)
        if index < resume or (word in _SKIPPED and word not in ("formerly", "previously")):
            continue
        said += (lemma(word),)
        if said[0] not in vocabulary.verb_openers or len(said) > vocabulary.longest_verb:
            break
        if wording := vocabulary.verbs.get(said):
            begins = becomes and wording.stance is Stance.HOLDS
            found.insert(0, (wording._replace(stance=Stance.BEGINS) if begins else wording, index + 1))
    return found


def _after_detour(lower: list[str], start: int) -> int:
    """Where a wording goes on: "moved [from Oslo] to", "works [as an engineer] at"."""
    ahead = range(start + 2, min(start + _LONGEST_DETOUR, len(lower)))
    return next((index for index in ahead if lower[index] in _DETOURS[lower[start]]), start)


def _read(clause: Clause, wording: Wording, after: int, vocabulary: Vocabulary, discourse: Discourse) -> Reading | None:
    predicate = vocabulary[wording.predicate]
    is_one_word = after == clause.main + 1
    has_object = after < len(clause.tokens)  # "Keller opened Norvik", but "the bridge opened"
    if is_one_word and wording.passive and not clause.passive and predicate.object == "date" and has_object:
        return _read_active_dating(clause, wording, after)
    if is_one_word and wording.inverse and clause.passive and clause.lower[after : after + 1] == ["by"]:
        wording, after = wording._replace(inverse=False), after + 1
    elif is_one_word and wording.passive != clause.passive and predicate.object != "date":
        return None
    name = discourse.named(clause.subject)
    if wording.predicate == "residence" and "headquarters" in vocabulary and is_organization(name or ""):
        wording = wording._replace(predicate="headquarters")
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


def _read_transfer(clause: Clause, vocabulary: Vocabulary, discourse: Discourse) -> Reading | None:
    """ "Corvus sold Norvik to Belmar" says what "Norvik was sold to Belmar" does."""
    wording = vocabulary.verbs.get((clause.main_lemma, "to"))
    start = clause.main + 1
    if not wording or not wording.passive or clause.passive or "to" not in clause.lower[start + 1 :]:
        return None
    to = clause.lower.index("to", start + 1)
    name = discourse.named(clause.tokens[start:to])
    value = read_value(clause, to + 1, vocabulary[wording.predicate]) if name else None
    return value and (Triple(name or "", wording.predicate, value.text, wording.stance, says_more=True), value)


def _read_occupation(clause: Clause, vocabulary: Vocabulary, discourse: Discourse) -> Reading | None:
    """ "Keller is an engineer at Norvik" names her employer."""
    lower, start = clause.lower, clause.main + 1
    if clause.main_lemma != "be" or lower[start : start + 1] not in (["a"], ["an"]) or "employer" not in vocabulary:
        return None
    at = lower.index("at", start) if "at" in lower[start + 2 : start + 6] else 0
    name = discourse.named(clause.subject) if at and lower[at - 1].endswith(_OCCUPATION_ENDINGS) else None
    value = read_value(clause, at + 1, vocabulary["employer"]) if name else None
    return value and (Triple(name or "", "employer", value.text, says_more=True), value)


def _read_active_dating(clause: Clause, wording: Wording, after: int) -> Reading | None:
    """ "Keller founded Norvik in 1987" dates Norvik."""
    start = after + (clause.lower[after : after + 1] == ["the"])
    end = name_end(clause.tokens, start)
    value = read_date(clause, end)
    if end == start or value is None or clause.lower[end : end + 1] not in ([], [","], ["in"], ["with"], ["and"]):
        return None
    return Triple(join(clause.tokens[start:end]), wording.predicate, value.text, says_more=True), value
