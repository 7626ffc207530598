"""Random samples of each stage of construction, for a person to judge."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, combinations, pairwise, zip_longest
from typing import NamedTuple

from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.lexicon import FUNCTION_WORDS
from nuggetindex_common.language.names import is_name
from nuggetindex_common.model.claim import Stance
from nuggetindex_common.model.decision import DECIDED, spelling
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.model.nugget import Basis, Status
from nuggetindex_common.model.record import DISPUTE, Record
from nuggetindex_common.model.time import LATEST
from nuggetindex_common.review.rivals import rivals_of

QUESTIONS = {
    "correct": "Does the source say this?",
    "atomic": "Is it exactly one fact?",
    "same": "Do the two names mean the same thing?",
    "start_right": "Is the start right, to within 30 days?",
    "ended": "Do the sources show that it has ended?",
    "end_right": "Is the end right, to within 30 days?",
    "rightly_deprecated": "Is it right that the first was superseded or outvoted?",
    "rightly_contested": "Do these really conflict, with no way to choose between them?",
    "conflict_missed": "Both are held to be true at once. Do they contradict each other?",
}
STAGES = ("extraction", "normalisation", "validity", "conflicts")

_MOST_ITEMS = 2_000
_MOST_NAMES_A_WORD = 6  # a word that more names share, such as "University", does not suggest an alias


class Item(NamedTuple):
    records: Sequence[Record]
    questions: tuple[str, ...]
    facts: Mapping[str, bool] = {}
    """What the index did, which is recorded with the answers."""
    names: tuple[str, ...] = ()

    @property
    def id(self) -> str:
        """A hash of content, so its order is random, and the same on every visit."""
        said = self.names or [
            f"{record.citations[0].source_id} {record.text} {record.object}" for record in self.records
        ]
        return f"{content_hash(self.questions[0], *sorted(said)):016x}"


def draw(
    records: Iterable[Record], vocabulary: Vocabulary, renames: Mapping[str, Mapping[str, str]]
) -> dict[str, list[Item]]:
    """By stage, the items in the order in which to judge them. A person's own decisions are not the pipeline's work."""
    built = [record for record in records if not record.reason.startswith(DECIDED)]
    extracted = [record for record in built if record.citations[0].origin != "fact"]
    conflicts: dict[str, list[Item]] = defaultdict(list)
    for item in _conflicts(built):
        conflicts[item.questions[0]].append(item)
    in_turn = zip_longest(*map(_shuffled, conflicts.values()))
    return {
        "extraction": _shuffled(Item([record], ("correct", "atomic")) for record in extracted),
        "normalisation": _shuffled(_name_pairs(built, vocabulary, renames)),
        "validity": _shuffled(_validities(extracted)),
        "conflicts": [item for item in chain.from_iterable(in_turn) if item],
    }


def _shuffled(items: Iterable[Item]) -> list[Item]:
    by_id = {item.id: item for item in items}
    return [by_id[id] for id in heapq.nsmallest(_MOST_ITEMS, by_id)]


def _validities(records: list[Record]) -> Iterator[Item]:
    for record in records:
        has_end = record.end != LATEST
        if record.value or has_end or record.start_basis in (Basis.STATED, Basis.REVISION):
            yield Item([record], ("start_right", "ended", *["end_right"] * has_end), {"has_end": has_end})


def _name_pairs(
    records: list[Record], vocabulary: Vocabulary, renames: Mapping[str, Mapping[str, str]]
) -> Iterator[Item]:
    """Spellings that the index has merged, and those that share a rare word and most of the shorter name."""
    named: dict[tuple[str, str], tuple[str, Record]] = {}
    for record in sorted(records, key=lambda record: record.id):
        for name in (record.subject, record.object) if record.value else (record.subject,):
            if is_name(name.split()):
                named.setdefault((record.scope, spelling(name)), (name, record))
    blocks: dict[tuple[str, str], list[tuple[str, str, Record]]] = defaultdict(list)
    words: dict[str, set[str]] = {}
    for (scope, _), (name, record) in sorted(named.items()):
        key = vocabulary.name_key(name)
        head = renames.get(scope, {}).get(key, key)
        words[name] = set(key.split()) - FUNCTION_WORDS
        for block in {f"={head}", *(word for word in words[name] if len(word) > 2 and not word.isdigit())}:
            blocks[scope, block].append((name, head, record))
    for (_, block), members in blocks.items():
        if block.startswith("=") or len(members) <= _MOST_NAMES_A_WORD:
            for (name, head, record), (other, other_head, theirs) in combinations(members[:_MOST_NAMES_A_WORD], 2):
                shared, shorter = words[name] & words[other], min(len(words[name]), len(words[other]))
                if head == other_head or 2 * len(shared) > shorter:
                    yield Item([record, theirs], ("same",), {"merged": head == other_head}, (name, other))


def _conflicts(records: list[Record]) -> Iterator[Item]:
    by_key: dict[int, list[Record]] = defaultdict(list)
    for record in records:
        by_key[record.key].append(record)
    for own in (own for own in by_key.values() if len(own) > 1):
        own.sort(key=lambda record: (record.start, record.id))
        for record in own:
            is_beaten = record.status == Status.DEPRECATED and record.end_basis != Basis.REVISION
            if (record.review == DISPUTE or is_beaten) and (rivals := rivals_of(record, own)):
                yield Item(
                    [record, *rivals], ("rightly_contested" if record.review == DISPUTE else "rightly_deprecated",)
                )
        for earlier, later in pairwise(filter(_is_unchallenged, own)):
            if later.start < earlier.end and later.value != earlier.value:
                yield Item([earlier, later], ("conflict_missed",))


def _is_unchallenged(record: Record) -> bool:
    is_active = record.status == Status.ACTIVE and not record.review
    return is_active and bool(record.value) and record.stance in (Stance.HOLDS, Stance.BEGINS)
