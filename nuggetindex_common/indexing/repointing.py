"""Keeping decisions on their claims when another extractor quotes or splits the sentences differently."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher

from nuggetindex_common.model.claim import Assertion, Claim, Entry, Source
from nuggetindex_common.model.decision import Action, Pointer, Role, spelling
from nuggetindex_common.model.time import LATEST
from nuggetindex_common.storage.ledger.database import Connection
from nuggetindex_common.storage.ledger.decisions import read_decisions, write_decision

_LEAST_LIKENESS = 0.6


class Repointing:
    """Is shown each document before and after, within the transaction that swaps them."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._decisions = list(read_decisions(connection).by_id.values())
        self._by_revision: dict[tuple[int, int], list[tuple[str, Pointer, bool]]] = defaultdict(list)
        for decision in self._decisions:
            for role in Role:
                rejects = decision.action is Action.REJECT and role is Role.CHOSEN
                for pointer in getattr(decision, role):
                    self._by_revision[pointer.lineage, pointer.date].append((decision.id, pointer, rejects))
        self._successors: dict[tuple[str, Pointer], list[Pointer]] = defaultdict(list)

    def follow(self, entry: Entry, new: Sequence[Assertion]) -> None:
        source = entry.source
        for id, pointer, rejects in self._by_revision.get((source.lineage, source.date), ()):
            for old in entry.assertions:
                if pointer.means(_claim(old, source)):
                    found = _successors(old, entry.assertions, new, rejects=rejects)
                    self._successors[id, pointer] += [Pointer.to(_claim(each, source), new) for each in found]

    def save(self) -> None:
        """A pointer with no successor stays, and holds again if the claim comes back."""
        for decision in self._decisions:
            roles = {role.value: self._moved(decision.id, getattr(decision, role)) for role in Role}
            if (moved := decision.model_copy(update=roles)) != decision:
                write_decision(self._connection, moved)

    def _moved(self, id: str, pointers: Sequence[Pointer]) -> tuple[Pointer, ...]:
        return tuple(dict.fromkeys(new for old in pointers for new in self._successors.get((id, old)) or [old]))


def _successors(
    old: Assertion, before: Sequence[Assertion], after: Sequence[Assertion], *, rejects: bool
) -> list[Assertion]:
    """The new assertions that say what `old` said, from the same words."""

    def likeness(new: Assertion) -> float:
        return SequenceMatcher(None, old.text, new.text).ratio()

    candidates = [new for new in after if _overlap(old, new)]
    same_value = [new for new in candidates if old.value and new.value == old.value]
    same_object = [new for new in candidates if old.object and spelling(new.object) == spelling(old.object)]
    if same := same_value or same_object:
        return [max(same, key=lambda new: (new.key == old.key, likeness(new)))]
    # If another old assertion shares these words, the candidates may be its successors.
    stood_alone = sum(any(_overlap(other, new) for new in candidates) for other in before) == 1
    if stood_alone and rejects:
        return candidates
    best = max(candidates, key=likeness, default=None)
    return [best] if best and (stood_alone or likeness(best) >= _LEAST_LIKENESS) else []


def _overlap(one: Assertion, other: Assertion) -> bool:
    return one.span_start < other.span_end and other.span_start < one.span_end


def _claim(assertion: Assertion, source: Source) -> Claim:
    return Claim(assertion, source, source.date, LATEST, revised_in=False)
