"""The vote between values that overlap in time, taken again whenever a value enters or leaves the overlap."""

import heapq
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import count

from nuggetindex_common.construction.resolve.standing import Mark, Standing, touching
from nuggetindex_common.construction.resolve.succession import SideOf
from nuggetindex_common.model.claim import UNDATED, Aspect
from nuggetindex_common.model.nugget import Basis, Status
from nuggetindex_common.model.policy import Policy
from nuggetindex_common.model.record import CHALLENGE
from nuggetindex_common.model.time import DAY, EARLIEST, LATEST

_NO_WINNER = "Sources disagree, and no value has enough independent publishers to win."


class _Candidate:
    """One value, through a stretch of time in which some source claims it."""

    def __init__(self, standings: list[Standing]) -> None:
        self.standings = standings
        self.end = max(standing.end_from for standing in standings)
        self.marks: list[Mark] = []
        self.entered: list[Standing] = []
        self.reach = EARLIEST  # how far the claims entered so far extend
        self.has_held = False
        latest: dict[str, int] = {}
        for standing in standings:
            standing.marks.append(self.marks)
            always_counts = standing.said == UNDATED or standing.claim.assertion.aspect == Aspect.FIXED
            vouched = LATEST if always_counts else standing.vouched
            latest[standing.witness] = max(vouched, latest.get(standing.witness, EARLIEST))
        self._vouched = sorted(latest.values())

    def votes(self, since: int) -> int:
        return len(self._vouched) - bisect_left(self._vouched, since)

    def mark(self, moment: int, status: Status, reason: str = "") -> None:
        """Give it this status from `moment` on."""
        if self.marks and self.marks[-1].end == LATEST:
            if self.marks[-1].status is status:
                return
            self.marks[-1].end = moment
        if status is not Status.ACTIVE:
            self.marks.append(Mark(moment, LATEST, status, reason))


def vote(standings: Sequence[Standing], side_of: SideOf, policy: Policy) -> None:
    by_side: dict[str, list[Standing]] = defaultdict(list)
    for standing in standings:
        if standing.is_in_force:
            by_side[side_of(standing)].append(standing)
    if len(by_side) > 1:
        _Sweep([_Candidate(chain) for own in by_side.values() for chain in touching(own)], policy).run()


class _Sweep:
    def __init__(self, candidates: list[_Candidate], policy: Policy) -> None:
        self._policy = policy
        self._order = count()
        self._events: list[tuple[int, int, _Candidate, Standing | None]] = []
        self._in_play: dict[_Candidate, set[int]] = {}  # with the documents behind each
        self._documents: Counter[int] = Counter()
        self._strong: dict[_Candidate, None] = {}  # those in play that may still have a consensus
        self._unmarked: dict[_Candidate, None] = {}  # those in play that are not marked as contested
        self._overlap_began = EARLIEST
        for candidate in candidates:
            for standing in candidate.standings:
                self._schedule(standing.start_by, candidate, standing)

    def run(self) -> None:
        while self._events:
            moment, changed = self._events[0][0], False
            due = []
            while self._events and self._events[0][0] == moment:
                due.append(heapq.heappop(self._events))
            for _, _, candidate, standing in due:
                changed |= standing is not None and self._enter(candidate, standing, moment)
            for _, _, candidate, standing in due:
                if standing is None and candidate in self._in_play and candidate.reach <= moment:
                    self._remove(candidate)
                    candidate.mark(moment, Status.ACTIVE)
                    changed = True
            if changed:
                self._judge(moment)

    def _schedule(self, moment: int, candidate: _Candidate, entering: Standing | None) -> None:
        if moment != LATEST:
            heapq.heappush(self._events, (moment, next(self._order), candidate, entering))

    def _enter(self, candidate: _Candidate, standing: Standing, moment: int) -> bool:
        if standing.end_from <= moment:
            return False
        is_new = candidate not in self._in_play
        if is_new:
            self._in_play[candidate] = set()
            self._strong[candidate] = self._unmarked[candidate] = None
            self._overlap_began = moment
            candidate.has_held = False
        candidate.entered.append(standing)
        candidate.reach = max(candidate.reach, standing.end_from)
        self._schedule(candidate.reach, candidate, None)
        document, had_one_voice = standing.claim.source.lineage, len(self._documents) == 1
        if document not in self._in_play[candidate]:
            self._in_play[candidate].add(document)
            self._documents[document] += 1
        return is_new or (had_one_voice and len(self._documents) > 1)

    def _remove(self, candidate: _Candidate) -> None:
        for document in self._in_play.pop(candidate):
            self._documents[document] -= 1
            if not self._documents[document]:
                del self._documents[document]
        self._strong.pop(candidate, None)
        self._unmarked.pop(candidate, None)

    def _judge(self, moment: int) -> None:
        # A document does not dispute itself: if it gives two values at once, the key has two.
        disagree = len(self._in_play) > 1 and len(self._documents) > 1
        if disagree and (winner := self._winner()) is None:
            for candidate in self._unmarked:
                candidate.mark(self._visible_from(candidate, moment), Status.CONTESTED, _NO_WINNER)
                candidate.has_held = True
            self._unmarked.clear()
            return
        if disagree and winner:
            for loser in [candidate for candidate in self._in_play if candidate is not winner]:
                self._defeat(loser, winner, moment)
        for candidate in self._in_play:
            candidate.mark(moment, Status.ACTIVE)
            candidate.has_held = True
        self._unmarked = dict.fromkeys(self._in_play)

    def _votes(self, candidate: _Candidate) -> int:
        return candidate.votes(self._overlap_began - self._policy.vote_window_days * DAY)

    def _winner(self) -> _Candidate | None:
        self._strong = {
            candidate: None for candidate in self._strong if self._votes(candidate) >= self._policy.consensus
        }
        leaders = heapq.nlargest(2, self._strong, key=self._votes)
        if len(leaders) == 2:
            first, second = map(self._votes, leaders)
            return leaders[0] if first >= self._policy.majority and first > second else None
        return leaders[0] if leaders else None

    def _defeat(self, loser: _Candidate, winner: _Candidate, moment: int) -> None:
        self._remove(loser)
        champion = winner.entered[-1]
        score = f"{self._votes(winner)} independent publishers to {self._votes(loser)}"
        reason = f"Outvoted by {score}, in favour of “{champion.claim.assertion.text}”"
        champion.reason = champion.reason or f"Won the vote by {score}."
        is_interlude = winner.end < loser.reach and all(s.end_basis is Basis.STATED for s in winner.standings)
        if loser.has_held and not is_interlude:
            loser.mark(moment, Status.ACTIVE)
            for standing in loser.entered:
                if standing.start_by >= moment:
                    standing.marks.append([Mark(standing.start, LATEST, Status.DEPRECATED, reason)])
                elif standing.end_from > moment:
                    standing.end = standing.end_from = moment
                    standing.end_basis, standing.successor, standing.reason = Basis.SUCCESSOR, champion, reason
            loser.entered, loser.reach = [], EARLIEST
            return
        loser.mark(self._visible_from(loser, moment), Status.DEPRECATED, reason)
        loser.entered[-1].review = CHALLENGE
        if is_interlude:
            self._schedule(winner.end, loser, max(loser.entered, key=lambda standing: standing.end_from))

    @staticmethod
    def _visible_from(candidate: _Candidate, moment: int) -> int:
        """A value that enters "in 2014" shares its first status with the rest of that year."""
        newest = candidate.entered[-1]
        return newest.start if newest.start_by == moment and not candidate.has_held and not candidate.marks else moment
