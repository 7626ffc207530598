"""Functional predicates to which one document gives several values for one time, such as co-CEOs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from nuggetindex_common.construction.assertions import assertions_of
from nuggetindex_common.construction.extract.protocol import Statement, Tense
from nuggetindex_common.construction.resolve.values import sides
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.words import words
from nuggetindex_common.model.claim import Assertion, Stance
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.time import EARLIEST, LATEST

_SHARED_OFFICE = re.compile(
    r"\b(?:is|are|as|its|the|became|named|appointed) (?:co-|joint )([a-z ]{2,40}?)s?(?: of\b| at\b| ?[.,]|$)",
    re.IGNORECASE,
)


class Concurrency(NamedTuple):
    shared: int  # subjects with several values at once
    subjects: int
    example: str


def concurrent_values(
    extracted: Iterable[tuple[Document, Sequence[Statement]]], vocabulary: Vocabulary
) -> dict[str, Concurrency]:
    """Values from different documents are left out: those are disagreements, which a functional predicate is for."""
    subjects: dict[str, set[str]] = defaultdict(set)
    examples: dict[str, dict[str, str]] = defaultdict(dict)
    for document, statements in extracted:
        occasions: dict[tuple[object, ...], list[Assertion]] = defaultdict(list)
        for statement, said in zip(statements, assertions_of(document, statements, vocabulary), strict=True):
            if said.value and said.stance in (Stance.HOLDS, Stance.BEGINS):
                subjects[said.predicate].add(said.subject_key)
                is_current = statement.tense is Tense.PRESENT and said.stance == Stance.HOLDS
                if is_current or (said.start != EARLIEST and said.end != LATEST):
                    occasions[said.subject_key, said.predicate, said.slot, said.start, said.end].append(said)
            for office in _shared_offices(statement.text, vocabulary):
                subject = (
                    said.subject_key if said.predicate == office else vocabulary.name_key(said.topic or document.id)
                )
                subjects[office].add(subject)
                examples[office].setdefault(subject, statement.text)
        for together in occasions.values():
            side_of = sides(said.value for said in together)
            distinct = {side_of[said.value]: said for said in together if side_of[said.value]}
            for one, other in combinations(list(distinct.values())[:2], 2):
                examples[one.predicate].setdefault(one.subject_key, f"{one.text} {other.text}")
    return {
        name: Concurrency(len(own), len(subjects[name]), min(own.values(), key=len))
        for name, own in examples.items()
        if vocabulary[name].cardinality == "functional" and not vocabulary[name].fixed
    }


def _shared_offices(text: str, vocabulary: Vocabulary) -> Iterator[str]:
    titles = (" ".join(words(title)) for title in _SHARED_OFFICE.findall(text))
    return (vocabulary.roles[title] for title in titles if title in vocabulary.roles)
