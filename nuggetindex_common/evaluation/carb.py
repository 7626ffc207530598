"""Measure the rule extractor's triples on CaRB (Bhardwaj, Aggarwal and Mausam, 2019).

Run `python -m nuggetindex_common.evaluation.carb FILE`, where FILE is the corpus's gold `dev.tsv` or `test.tsv`.
Tuples are compared word by word in three slots, and only if their relations share a word. Recall takes each gold
tuple's best match; precision pairs them one to one. Unlike CaRB's own scorer, this ignores case and punctuation.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from nuggetindex_common.construction.extract.protocol import Job, Triple
from nuggetindex_common.construction.extract.rules import RuleExtractor
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.evaluation.script import print_scores
from nuggetindex_common.language.words import words
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.schema import Schema

_CONTEXT = "C: "
_TIME_OR_PLACE = re.compile(r"^[TL]: ")
# The corpus is tokenized as the Penn Treebank is; the extractor reads text as people write it.
_UNTOKENIZED = (
    (re.compile(r"`` ?| ?''"), '"'),
    (re.compile(r" (?=[,.;:!?%)]|n't\b|'(?:s|re|ve|ll|d|m)\b)|(?<=[($]) "), ""),
)


class Extraction(NamedTuple):
    subject: str
    relation: str
    object: str


class Scores(NamedTuple):
    sentences: int
    gold_tuples: int
    triples: int
    typed_triples: int
    sentences_with_a_triple: float
    precision: float
    recall: float
    f1: float


def measure(path: Path) -> Scores:
    gold = read_gold(path)
    documents = [Document(str(number), sentence) for number, sentence in enumerate(gold)]
    extracted = RuleExtractor().extract(documents, Job(Vocabulary(Schema())))
    triples = [[statement.triple for statement in statements if statement.triple] for statements in extracted]
    precise = recalled = 0.0
    for wanted, found in zip(gold.values(), triples, strict=True):
        matches = [[match(own, _extraction(triple)) for triple in found] for own in wanted]
        recalled += sum(max((recall for _, recall in row), default=0) for row in matches)
        precise += _paired_precision(matches)
    count, gold_count = sum(map(len, triples)), sum(map(len, gold.values()))
    precision, recall = precise / max(count, 1), recalled / gold_count
    return Scores(
        sentences=len(gold),
        gold_tuples=gold_count,
        triples=count,
        typed_triples=sum(not triple.loose for found in triples for triple in found),
        sentences_with_a_triple=sum(map(bool, triples)) / len(gold),
        precision=precision,
        recall=recall,
        f1=2 * precision * recall / (precision + recall) if precision else 0.0,
    )


def read_gold(path: Path) -> dict[str, list[Extraction]]:
    """By sentence, its tuples, with all arguments after the first as one object."""
    gold: dict[str, list[Extraction]] = defaultdict(list)
    for line in path.read_text(encoding="utf-8", errors="replace").splitlines():
        fields = [_TIME_OR_PLACE.sub("", field) for field in line.split("\t") if not field.startswith(_CONTEXT)]
        if len(fields) >= 3:
            sentence, relation, subject, *others = map(_untokenized, fields)
            gold[sentence].append(Extraction(subject, relation, " ".join(others)))
    if not gold:
        raise InputError(f"{path} has no line of a sentence, a relation and arguments. Give one of CaRB's gold files.")
    return gold


def match(gold: Extraction, found: Extraction) -> tuple[float, float]:
    """The shares of the found words that are right, and of the gold words that were found."""
    wanted, given = ([Counter(words(slot)) for slot in extraction] for extraction in (gold, found))
    shared = [(own & other).total() for own, other in zip(wanted, given, strict=True)]
    if not shared[1]:
        return 0.0, 0.0
    return sum(shared) / sum(map(Counter.total, given)), sum(shared) / sum(map(Counter.total, wanted))


def _paired_precision(matches: Sequence[Sequence[tuple[float, float]]]) -> float:
    pairs = [(precision, gold, found) for gold, row in enumerate(matches) for found, (precision, _) in enumerate(row)]
    total = 0.0
    while pairs:
        precision, gold, found = max(pairs)
        total += precision
        pairs = [pair for pair in pairs if pair[1] != gold and pair[2] != found]
    return total


def _extraction(triple: Triple) -> Extraction:
    """A typed triple keeps its schema name as its relation, so it seldom matches the words that CaRB has."""
    return Extraction(triple.subject, triple.predicate, f"{triple.object} {triple.condition}")


def _untokenized(text: str) -> str:
    for pattern, replacement in _UNTOKENIZED:
        text = pattern.sub(replacement, text)
    return text.strip()


def main() -> None:
    print_scores(measure, "Measure the rule extractor's triples on CaRB.", "file", "a gold .tsv file")


if __name__ == "__main__":
    main()
