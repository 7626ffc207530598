"""The first rule: a person's decision stands, and new evidence against it goes to review.

A decision vouches for a value up to the moment it is made. A change that is dated later is news rather than a
contradiction, so it ends the value as usual, and goes to review as well.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from nuggetindex_common.construction.resolve.standing import Mark, Standing
from nuggetindex_common.construction.resolve.values import ABSTAINS
from nuggetindex_common.model.claim import AFFIRMING, Aspect, Stance
from nuggetindex_common.model.decision import Action, Decision, Decisions, Role
from nuggetindex_common.model.nugget import Basis, Rank, Status
from nuggetindex_common.model.record import AGAINST_DECISION
from nuggetindex_common.model.time import LATEST, to_seconds

Rules = Callable[[list[Standing]], None]
"""The other rules."""

_UPHOLDING = (Action.PREFER, Action.KEEP_BOTH)
_OUTCOME = ("start_by", "end", "end_from", "end_basis", "reason", "successor")


@dataclass
class _Reign:
    """One upheld value: its claims, and copies of them that only the admissible rivals have been set against."""

    decision: Decision
    winners: list[Standing]
    outcomes: list[Standing]
    news: list[Standing]

    def __post_init__(self) -> None:
        self.start = min(outcome.start for outcome in self.outcomes)
        self.start_by = min(outcome.start_by for outcome in self.outcomes)
        last = max(self.outcomes, key=lambda outcome: outcome.end_from)
        self.end = last.end_from
        self.is_cut_short = last.end_basis is not Basis.STATED and to_seconds(self.decision.at) < self.end

    def overlaps(self, rival: Standing) -> bool:
        return rival.start_by < self.end and self.start_by < rival.end_from

    def lost_until(self, rival: Standing) -> int:
        """What a person ruled out does not come back just because the winner is later replaced."""
        return LATEST if self.is_cut_short and rival.roles.get(self.decision.id) is Role.AGAINST else self.end


def govern_with_decisions(
    standings: list[Standing], confirmed: list[Standing], decisions: Decisions, rules: Rules, *, functional: bool
) -> None:
    made = [decisions.by_id[id] for id in sorted({id for standing in standings for id in standing.roles})]
    chosen = {one.id: [standing for standing in standings if standing.roles.get(one.id) is Role.CHOSEN] for one in made}
    upheld = _uphold_or_reject(made, chosen, standings)
    vouched_for = {*confirmed, *(standing for decision in upheld for standing in chosen[decision.id])}
    live = [standing for standing in standings if standing in vouched_for and not standing.is_rejected]

    reigns = [reign for decision in upheld for reign in _reigns(decision, live, rules)]
    last_won = {winner: reign.decision.id for reign in reigns for winner in reign.winners}
    contests = [
        (reign, rival)
        for reign in reigns
        for rival in live
        if last_won.get(rival, "") < reign.decision.id and _is_overruled(rival, reign, functional=functional)
    ]
    silenced = set()  # they would end or dispute other values, if they took part
    for reign, rival in contests:
        if reign.start_by <= rival.start_by and rival.end_from <= reign.lost_until(rival):
            silenced.add(rival)
        elif reign.lost_until(rival) == LATEST:
            rival.end_from = min(rival.end_from, reign.end)
    rules([standing for standing in live if standing not in silenced])

    for reign in reigns:
        _enthrone(reign)
    for reign, rival in contests:
        _overrule(rival, reign)


def _uphold_or_reject(
    made: list[Decision], chosen: dict[str, list[Standing]], standings: list[Standing]
) -> list[Decision]:
    """Carry out the rejections, and return the choices that no later one has made again."""
    upheld: list[Decision] = []
    protected: set[Standing] = set()
    for decision in reversed(made):
        own = chosen[decision.id]
        if decision.action is Action.REJECT and protected.isdisjoint(own):
            _reject(decision, own, [standing for standing in standings if standing not in protected])
        elif decision.action in _UPHOLDING and not protected.issuperset(own):
            upheld.append(decision)
            protected.update(own)
    return upheld[::-1]


def _reject(decision: Decision, rejected: list[Standing], standings: list[Standing]) -> None:
    for standing in standings:
        repeats = decision.id not in standing.roles and any(_agree(standing, other) for other in rejected)
        if standing.is_rejected or not (standing in rejected or (repeats and not _is_news(standing, decision, []))):
            continue
        standing.is_rejected, standing.unsure_from = True, LATEST
        standing.reason = f"{decision.signature}: rejected."
        standing.marks = [[Mark(standing.start, LATEST, Status.DEPRECATED, standing.reason)]]
        standing.review = AGAINST_DECISION if repeats else ""


def _reigns(decision: Decision, live: list[Standing], rules: Rules) -> Iterator[_Reign]:
    sides: dict[tuple[str, bool], list[Standing]] = {}
    for standing in live:
        if standing.roles.get(decision.id) is Role.CHOSEN:
            sides.setdefault(_side(standing), []).append(standing)
    for side, own in sides.items():
        others = [standing for standing in live if _side(standing) not in sides]
        news = [one for one in others if decision.id not in one.roles and _is_news(one, decision, own)]
        admitted = [*news, *(standing for standing in others if standing.roles.get(decision.id) is Role.SEEN)]
        outcomes = _trial(own, admitted, rules)
        allies = [one for one in live if _side(one) == side and one not in own]
        if allies := [ally for ally in allies if any(_agree(ally, outcome) for outcome in outcomes)]:
            outcomes = _trial(own + allies, admitted, rules)
        yield _Reign(decision, own + allies, outcomes, news)


def _trial(winners: list[Standing], rivals: list[Standing], rules: Rules) -> list[Standing]:
    originals = {standing.afresh(): standing for standing in winners + rivals}
    rules(list(originals))
    outcomes = list(originals)[: len(winners)]
    for outcome in outcomes:
        outcome.successor = originals.get(outcome.successor) if outcome.successor else None
    return outcomes


def _is_news(standing: Standing, decision: Decision, winners: Sequence[Standing]) -> bool:
    """A stated change, or a winning publisher's own later word, from after the decision."""
    if standing.start_by <= to_seconds(decision.at) or standing.claim.assertion.aspect == Aspect.FIXED:
        return False
    is_own_word = any(winner.claim.source.publisher == standing.claim.source.publisher for winner in winners)
    return standing.is_change or standing.claim.assertion.stance == Stance.ENDS or is_own_word


def _is_overruled(rival: Standing, reign: _Reign, *, functional: bool) -> bool:
    if rival.roles.get(reign.decision.id) is Role.SEEN or rival in reign.news:
        return False
    winner = reign.winners[0]
    if Stance.MENTIONS in (rival.claim.assertion.stance, winner.claim.assertion.stance):
        return False
    (value, affirms), (own_value, own_affirms) = _side(rival), _side(winner)
    if value == own_value:
        return affirms != own_affirms and reign.overlaps(rival)
    return (
        functional and affirms and own_affirms and ABSTAINS not in (rival.side, winner.side) and reign.overlaps(rival)
    )


def _enthrone(reign: _Reign) -> None:
    is_preferred = reign.decision.action is Action.PREFER
    for winner, outcome in zip(reign.winners, reign.outcomes, strict=True):
        for field in _OUTCOME:
            setattr(winner, field, getattr(outcome, field))
        winner.marks, winner.review = [], ""
        winner.rank = Rank.PREFERRED if is_preferred else Rank.NORMAL
        if winner.end_basis not in (Basis.REVISION, Basis.SUCCESSOR):
            winner.reason = f"{reign.decision.signature}: {'preferred' if is_preferred else 'kept beside its rival'}."
        if winner.successor and winner.successor in reign.news:
            winner.successor.review = AGAINST_DECISION


def _overrule(rival: Standing, reign: _Reign) -> None:
    if not reign.overlaps(rival):
        return  # the other rules have ended it before the winner begins
    start = rival.start if reign.start_by <= rival.start_by else max(reign.start, rival.start_by + 1)
    end = reign.lost_until(rival)
    end = LATEST if rival.end_from <= end else end
    reason = f"{reign.decision.signature}, in favour of “{reign.winners[0].claim.assertion.text}”"
    outside = [
        piece
        for marks in rival.marks
        for mark in marks
        for piece in (replace(mark, end=min(mark.end, start)), replace(mark, start=max(mark.start, end)))
        if piece.start < piece.end
    ]
    rival.marks = [[Mark(start, end, Status.DEPRECATED, reason)], outside]
    rival.review = "" if reign.decision.id in rival.roles else AGAINST_DECISION


def _side(standing: Standing) -> tuple[str, bool]:
    return standing.side or standing.value, standing.claim.assertion.stance in AFFIRMING


def _agree(one: Standing, other: Standing) -> bool:
    """The same value, with no gap in time."""
    return _side(one) == _side(other) and one.start <= other.end and other.start <= one.end
