"""What a person has decided. A decision points at sentences by their hashes, so it holds none of their words."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from nuggetindex_common.model.claim import Assertion, Claim
from nuggetindex_common.model.document import GLOBAL
from nuggetindex_common.model.hashing import content_hash

DECIDED = "Decided by"
"""Opens the reason of every nugget whose status is a person's doing."""

_WHOLE_SENTENCE = 0


class Action(StrEnum):
    PREFER = "prefer"
    KEEP_BOTH = "keep_both"
    REJECT = "reject"
    CORRECT = "correct"
    MERGE_NAMES = "merge_names"
    SPLIT_NAMES = "split_names"
    MULTI_VALUED = "multi_valued"
    ACCEPT = "accept"  # takes a case off the queue, as the rules decided it
    JUDGE = "judge"  # answers about a sampled nugget, which change nothing


class Pointer(NamedTuple):
    """A claim, in terms that outlast new revisions and another extractor or schema."""

    lineage: int
    date: int  # of a revision that makes it
    sentence: int
    part: int  # which of the sentence's claims, if it makes several

    @classmethod
    def to(cls, claim: Claim, neighbours: Sequence[Assertion]) -> "Pointer":
        """As loose as it can be without also meaning another assertion of the claim's document."""
        own, sentence = claim.assertion, _sentence(claim.assertion)
        others = [other for other in neighbours if _sentence(other) == sentence and _parts(other) != _parts(own)]
        taken = {part for other in others for part in _parts(other)}
        part = next(part for part in _parts(own) if part not in taken)
        return cls(claim.source.lineage, claim.source.date, sentence, part)

    def means(self, claim: Claim, *, and_repeats: bool = False) -> bool:
        """`and_repeats` includes the same sentence when its source drops it and says it again."""
        return (
            self.lineage == claim.source.lineage
            and (and_repeats or claim.since <= self.date)
            and self.date < claim.until
            and self.sentence == _sentence(claim.assertion)
            and self.part in _parts(claim.assertion)
        )


class Correction(BaseModel):
    """The fields of an assertion that a person replaced, in canonical form. None leaves a field as it is."""

    model_config = ConfigDict(frozen=True)

    text: str | None = None
    plain_text: str | None = None  # for when the source's own sentence cannot be mended
    key: int | None = None
    subject: str | None = None
    subject_key: str | None = None
    predicate: str | None = None
    stance: int | None = None
    object: str | None = None
    value: str | None = None
    slot: str | None = None
    measured: bool | None = None
    start: int | None = None
    end: int | None = None


class Decision(BaseModel):
    """One ledger record: who did what, and when. Ids sort in the order in which decisions were made."""

    model_config = ConfigDict(frozen=True)

    id: str
    action: Action
    by: str
    at: datetime
    scope: str = GLOBAL
    chosen: tuple[Pointer, ...] = ()
    """The claims that the action is done to."""
    against: tuple[Pointer, ...] = ()
    """The claims that lost to them."""
    seen: tuple[Pointer, ...] = ()
    """The key's other claims at the time. Any claim in none of the three is new evidence."""
    names: tuple[str, str] | None = None
    name_keys: tuple[str, str] | None = None
    predicate: str | None = None
    correction: Correction | None = None
    about: str = ""
    answers: dict[str, bool] = {}

    @property
    def signature(self) -> str:
        return f"{DECIDED} {self.by} on {self.at.date().isoformat()}"

    @property
    def follows_repeats(self) -> bool:
        """A sentence that was wrong or misread is so again when it comes back."""
        return self.action in (Action.REJECT, Action.CORRECT)


class Role(StrEnum):
    CHOSEN = "chosen"
    AGAINST = "against"
    SEEN = "seen"


class Decisions:
    """The decisions in force, arranged for resolution."""

    def __init__(self, decisions: Iterable[Decision] = ()) -> None:
        ordered = sorted(decisions, key=lambda decision: decision.id)
        self.by_id = {decision.id: decision for decision in ordered}
        self.multi_valued = {decision.predicate for decision in ordered if decision.action is Action.MULTI_VALUED}
        self.corrections = [decision for decision in ordered if decision.correction]
        self.moves: dict[int, list[Decision]] = {}
        """The corrections that file claims under another key, by that key."""
        for decision in self.corrections:
            if decision.correction and decision.correction.key is not None:
                self.moves.setdefault(decision.correction.key, []).append(decision)

        latest = {(one.scope, frozenset(one.name_keys)): one for one in ordered if one.name_keys}
        self.merges = [decision for decision in latest.values() if decision.action is Action.MERGE_NAMES]
        self.splits = [decision for decision in latest.values() if decision.action is not Action.MERGE_NAMES]
        """Rejecting a stated rename also parts its names."""

        self._pointers: dict[int, dict[int, list[tuple[Pointer, str, Role]]]] = {}
        for decision in ordered:
            for role in () if decision.action in (Action.ACCEPT, Action.JUDGE) else Role:
                for pointer in getattr(decision, role):
                    sentences = self._pointers.setdefault(pointer.lineage, defaultdict(list))
                    sentences[pointer.sentence].append((pointer, decision.id, role))

    def roles(self, claim: Claim) -> dict[str, Role]:
        """The part that a claim has in each decision about it, by the decision's id, oldest first."""
        sentences = self._pointers.get(claim.source.lineage)
        roles: dict[str, Role] = {}
        for pointer, id, role in sentences.get(_sentence(claim.assertion), ()) if sentences else ():
            if pointer.means(claim, and_repeats=role is Role.CHOSEN and self.by_id[id].follows_repeats):
                roles.setdefault(id, role)
        return roles


def spelling(text: str) -> str:
    return " ".join(text.casefold().split()).rstrip(".")


def _sentence(assertion: Assertion) -> int:
    return content_hash(spelling(assertion.quote or assertion.text))


def _parts(assertion: Assertion) -> tuple[int, ...]:
    """From the loosest way of telling a sentence's claims apart to the strictest."""
    said = spelling(assertion.object or assertion.text)
    triple = (said, assertion.predicate, assertion.subject_key)
    return _WHOLE_SENTENCE, content_hash(said), content_hash(*triple), content_hash(*triple, assertion.text)
