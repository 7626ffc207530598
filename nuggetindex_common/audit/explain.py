"""Why a nugget has its status."""

from datetime import datetime
from enum import StrEnum

from pydantic import BaseModel, ConfigDict

from nuggetindex_common.audit.wording import one_line, period, quotation
from nuggetindex_common.indexing.listing import as_nuggets, one_record
from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.model.decision import DECIDED
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.nugget import Basis, Evidence, Nugget, Rank, Status
from nuggetindex_common.model.record import UNCONFIRMED, Record
from nuggetindex_common.model.time import now, to_datetime


class Rule(StrEnum):
    """The rule of resolution that gave a nugget its status."""

    DECISION = "decision"
    LATER_WORD = "later_word"
    STATED_CHANGE = "stated_change"
    VOTE = "vote"
    NO_WINNER = "no_winner"
    REVISION = "revision"
    STATED_END = "stated_end"
    UNCONFIRMED = "unconfirmed"
    UNOPPOSED = "unopposed"


# A record keeps its reason in words, and each rule opens its reason in its own way.
_OPENINGS = {
    DECIDED: Rule.DECISION,
    "Replaced by its publisher": Rule.LATER_WORD,
    "Ended by a stated change": Rule.STATED_CHANGE,
    "Outvoted": Rule.VOTE,
    "Won the vote": Rule.VOTE,
    "Sources disagree": Rule.NO_WINNER,
}


class Stage(BaseModel):
    """A period [start, end) in which a nugget has one status. None is an open bound."""

    model_config = ConfigDict(frozen=True)

    start: datetime | None
    end: datetime | None
    status: Status
    known: bool


class Explanation(BaseModel):
    """`str()` gives it as text."""

    model_config = ConfigDict(frozen=True)

    nugget: Nugget
    rule: Rule
    reason: str
    history: tuple[Stage, ...]
    rivals: tuple[Nugget, ...]
    """The other values of its key that it disputes, ended, or was ended by."""

    @property
    def evidence(self) -> tuple[Evidence, ...]:
        return self.nugget.evidence

    def __str__(self) -> str:
        nugget = self.nugget
        lines = [nugget.text, f"Status: {nugget.status}", f"Rule: {self.rule}. {self.reason}", "History:"]
        lines += [
            f"  {period(stage.start, stage.end)}: {stage.status}{'' if stage.known else ', not known to hold'}"
            for stage in self.history
        ] or ["  It never held."]
        lines += ["Evidence:", *(f"  {quotation(evidence)}" for evidence in nugget.evidence)]
        for rival in self.rivals:
            lines.append(f"Rival {rival.id} ({rival.status}, {period(rival.validity.start, rival.validity.end)}):")
            lines += [f"  {quotation(evidence)}" for evidence in rival.evidence]
        return "\n".join(map(one_line, lines))


def explain(projection: Projection, nugget_id: str) -> Explanation:
    record = one_record(projection, nugget_id)
    if record is None:
        raise InputError(
            f"The index has no nugget with the id {nugget_id!r:.80}. An id can change when its sources do: "
            "take it from a new search or timeline."
        )
    others = [other for other in projection.current().of_keys([record.key]) if _is_rival(record, other)]
    nugget, *rivals = as_nuggets(projection, [record, *sorted(others, key=lambda other: (other.start, other.id))])
    history = [
        Stage(start=to_datetime(start), end=to_datetime(end), status=Status(status), known=known)
        for start, end, status, known in record.phases
    ]
    return Explanation(
        nugget=nugget, rule=_rule(record), reason=record.reason, history=tuple(history), rivals=tuple(rivals)
    )


def _is_rival(record: Record, other: Record) -> bool:
    if other.id == record.id or other.scope != record.scope:
        return False
    if other.id == record.parent_id or other.parent_id == record.id:
        return True
    meets = other.start <= record.end and record.start <= other.end
    return bool(record.contest) and other.contest == record.contest and meets and other.side != record.side


def _rule(record: Record) -> Rule:
    if rule := next((rule for opening, rule in _OPENINGS.items() if record.reason.startswith(opening)), None):
        return rule
    if record.rank == Rank.PREFERRED:
        return Rule.DECISION
    if record.review == UNCONFIRMED:
        return Rule.UNCONFIRMED
    if record.end_basis == Basis.REVISION:
        return Rule.REVISION
    if record.end_basis == Basis.SUCCESSOR:
        return Rule.STATED_CHANGE
    return Rule.STATED_END if record.end_basis == Basis.STATED and record.end <= now() else Rule.UNOPPOSED
