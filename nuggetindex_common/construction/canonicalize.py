"""Stage 2: give each statement a key, and its value a form in which equal values are equal."""

from functools import lru_cache
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from nuggetindex_common.construction.extract.protocol import Statement, Tense, Triple
from nuggetindex_common.construction.vocabulary import Vocabulary, signature
from nuggetindex_common.language.dates import parse_period
from nuggetindex_common.language.lexicon import ARTICLES, FUNCTION_WORDS, NEGATIONS, is_past, lemma
from nuggetindex_common.language.names import is_name_word
from nuggetindex_common.language.quantities import parse_quantity
from nuggetindex_common.language.words import fold, stem, table, words
from nuggetindex_common.model.claim import STATES, Stance
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.hashing import content_hash, key_hash, name_hash

NAME, NUMBER, DATE, TEXT = "n", "q", "d", "t"
"""A canonical value is its type's letter, a colon and its content."""

_NAME_TYPES = ("person", "organization", "place", "name")
_UNSAID_IN_DENIAL = NEGATIONS | {"do", "does", "t", "doesn", "don"}
_UNSAID_IN_ENDING = _UNSAID_IN_DENIAL | table("no longer any anymore stop stops stopped cease ceases ceased")
_AUXILIARY = table("has have will")
_AFFIRMED = {"isn": "is", "aren": "are", "cannot": "can"}


class Canonical(NamedTuple):
    key: int
    subject: str
    predicate: str
    object: str
    stance: Stance
    subject_key: str
    slot: str
    value: str
    measured: bool


def canonicalize(statement: Statement, document: Document, vocabulary: Vocabulary) -> Canonical:
    triple = statement.triple
    if triple is None or triple.loose:
        return _by_wording(statement, document, vocabulary)
    subject, predicate, target, stance = _in_schema_terms(triple, vocabulary)
    subject_key = _subject_key(subject, statement.topic, vocabulary, described=triple.described)
    value, dimension = _value(target, predicate, vocabulary)
    conditions = sorted({lemma(word) for word in words(triple.condition) if word not in FUNCTION_WORDS})
    measured = triple.measures or (value[0] in (NUMBER, DATE) and not any(map(is_past, words(triple.predicate)[:2])))
    return Canonical(
        key_hash(_name_hash(document.scope, subject_key), predicate),
        subject or statement.topic or document.id,
        predicate,
        target,
        stance,
        subject_key,
        " ".join([dimension, *conditions]).strip(),
        value,
        measured,
    )


def publisher_of(document: Document) -> str:
    if document.publisher:
        return " ".join(document.publisher.split())
    try:
        host = urlsplit(document.uri or "").hostname
    except ValueError:
        host = None
    return _site(host) if host else document.id


def _by_wording(statement: Statement, document: Document, vocabulary: Vocabulary) -> Canonical:
    """Without a typed triple, the key is the sentence itself, which still meets its repetition, denial or end."""
    triple, text = statement.triple, statement.text
    stance = triple.stance if triple and triple.stance in (Stance.DENIES, Stance.ENDS) else Stance.HOLDS
    if stance is Stance.ENDS:
        for mention in reversed(statement.times):
            text = f"{text[: mention.begin]} {text[mention.stop :]}"
    said = words(text)
    if stance is not Stance.HOLDS:
        unsaid = _UNSAID_IN_ENDING if stance is Stance.ENDS else _UNSAID_IN_DENIAL
        said = [_AFFIRMED.get(word, word) for word in said if word not in unsaid]
    if statement.section.endswith(":"):  # "Alcohol" means one thing under "Allowed:", and another under "Not allowed:"
        said += words(statement.section.rpartition(" > ")[2])
    stems = [word if word.endswith("ed") else stem(word) for word in said if word not in _AUXILIARY]
    wording = f"{content_hash(' '.join(stems)):x}"
    is_timeless = triple and triple.named and (statement.tense is Tense.PRESENT or stance is Stance.ENDS)
    subject_key = vocabulary.name_key(triple.subject if triple and is_timeless else statement.topic)
    return Canonical(
        key_hash(_name_hash(document.scope, subject_key), wording),
        triple.subject if triple else statement.topic or document.id,
        triple.predicate if triple else STATES,
        triple.object if triple else "",
        stance,
        subject_key,
        wording,
        "",
        False,
    )


def _in_schema_terms(triple: Triple, vocabulary: Vocabulary) -> tuple[str, str, str, Stance]:
    wording = vocabulary.wording(triple.predicate)
    if wording is None:
        said = [word for word in words(triple.predicate) if word not in ARTICLES]
        predicate = "_".join(said if not signature(said) else [word for word in said if signature([word])])
        return triple.subject, predicate or triple.predicate, triple.object, triple.stance
    stance = wording.stance if triple.stance is Stance.HOLDS else triple.stance
    subject, target = (triple.object, triple.subject) if wording.inverse else (triple.subject, triple.object)
    return subject, wording.predicate, target, stance


def _subject_key(subject: str, topic: str, vocabulary: Vocabulary, *, described: bool) -> str:
    """ "The bridge" is another bridge under another title; a name is the same everywhere."""
    if not subject:
        return vocabulary.name_key(topic)
    first, *others = subject.split() or [""]
    described = (described or (first.lower() in FUNCTION_WORDS and bool(others))) and not any(map(is_name_word, others))
    key = vocabulary.name_key(subject) or subject
    topic_key = vocabulary.name_key(topic) if described else ""
    return f"{topic_key}/{key}" if topic_key and topic_key != key else key


def _value(text: str, predicate: str, vocabulary: Vocabulary) -> tuple[str, str]:
    """The canonical value, and the dimension within which it can be compared."""
    expected = vocabulary[predicate].object
    if expected in _NAME_TYPES:
        parts = text.split(", ") if expected == "place" else [text]
        return f"{NAME}:{','.join(vocabulary.name_key(part) or part for part in parts)}", ""
    is_bare_number = text.isdigit() and expected != "date"
    if expected != "quantity" and not is_bare_number and (period := parse_period(text)):
        return f"{DATE}:{period.start}:{period.end}", "date"
    if predicate == "version":
        return f"{TEXT}:{fold(text).removeprefix('version').strip().lstrip('v')}", ""
    counted, _, unit = text.rpartition(" ")
    if quantity := parse_quantity(counted if unit in vocabulary[predicate].units else text):
        return f"{NUMBER}:{quantity.amount}:{quantity.low}:{quantity.high}", quantity.dimension
    return f"{TEXT}:{' '.join(word for word in fold(text).rstrip('.').split() if word not in ARTICLES)}", ""


_name_hash = lru_cache(maxsize=4096)(name_hash)


@lru_cache(maxsize=4096)
def _site(host: str) -> str:
    """The registrable domain: news.bbc.co.uk and www.bbc.co.uk are one publisher, two github.io sites are two."""
    is_address = ":" in host or host.replace(".", "").isdigit()
    return host if is_address else str(_suffix_list().privatesuffix(host) or host)


@lru_cache(maxsize=1)
def _suffix_list() -> Any:
    from publicsuffixlist import PublicSuffixList

    return PublicSuffixList()
