"""The rules by which one claim ends another without a vote: a publisher's later word, and a stated change."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence

from nuggetindex_common.construction.resolve.standing import Mark, Standing, overlapping
from nuggetindex_common.model.claim import UNDATED, Aspect, Claim, Stance
from nuggetindex_common.model.nugget import Basis, Status
from nuggetindex_common.model.policy import Policy
from nuggetindex_common.model.record import OVERTURN
from nuggetindex_common.model.time import LATEST

SideOf = Callable[[Standing], str]


def apply_later_words(standings: Sequence[Standing], side_of: SideOf) -> None:
    """A publisher's later word replaces its own earlier word."""
    by_publisher: dict[str, list[Standing]] = defaultdict(list)
    for standing in standings:
        if standing.said != UNDATED:
            by_publisher[standing.claim.source.publisher.casefold()].append(standing)
    for own in by_publisher.values():
        for chain in overlapping(own) if len(own) > 1 else ():
            chain.sort(key=lambda standing: standing.said)
            dates = [standing.said for standing in chain]
            differing = _next_differing(chain, side_of)
            for earlier in chain:
                index = bisect_right(dates, earlier.said)
                while index < len(chain):
                    if side_of(chain[index]) == side_of(earlier):
                        index = differing[index]
                    elif _replace(earlier, chain[index]):
                        break
                    else:
                        index += 1


def apply_stated_changes(standings: Sequence[Standing], side_of: SideOf, policy: Policy) -> None:
    """ "Became", "since" and "effective" end the other values that were last vouched for before them."""
    changes = [standing for standing in standings if standing.is_change and standing.start < standing.end]
    changes.sort(key=lambda change: change.start_by)
    moments = [change.start_by for change in changes]
    differing = _next_differing(changes, side_of)
    for standing in standings:
        if standing.claim.assertion.aspect == Aspect.FIXED:
            continue
        # On the day itself, the news of a change outranks a plain statement.
        after = bisect_right if standing.is_change else bisect_left
        index = after(moments, max(standing.vouched, standing.start_by))
        if index < len(changes) and side_of(changes[index]) == side_of(standing):
            index = differing[index]
        if index < len(changes):
            standing.end_at(changes[index], f"Ended by a stated change: {_quoted(changes[index].claim)}")
    _flag_overturns(standings, policy)


def apply_endings(standings: Sequence[Standing], endings: Sequence[Standing], policy: Policy) -> None:
    """ "Left" and "no longer" close the claims of that value. So does another claim's stated end."""
    own_ends = [standing for standing in standings if standing.end_basis is Basis.STATED]
    closers = [*(ending for ending in endings if ending.start < ending.end), *map(_as_ending, own_ends)]
    closers.sort(key=lambda closer: closer.start_by)
    moments = [closer.start_by for closer in closers]
    agreed = len({closer.witness for closer in closers}) >= policy.consensus
    for standing in standings:
        if standing.end_basis is Basis.STATED:
            continue
        after = bisect_right if standing.is_change else bisect_left
        index = after(moments, max(standing.vouched, standing.start_by))
        if index < len(closers) and (policy.stated_change_wins or agreed or closers[index].witness == standing.witness):
            standing.end_at(closers[index], f"Ended by a stated change: {_quoted(closers[index].claim)}")
            closers[index].unsure_from = LATEST  # the claim it closes speaks for the time before
    _flag_overturns(standings, policy)


def _as_ending(standing: Standing) -> Standing:
    assertion = standing.claim.assertion
    ended = assertion._replace(
        stance=Stance.ENDS, start=assertion.end_from, start_by=max(assertion.end_from, assertion.end - 1)
    )
    ending = Standing(standing.claim._replace(assertion=ended))
    ending.witness = standing.witness
    return ending


def _replace(earlier: Standing, later: Standing) -> bool:
    """Whether `later` has left nothing more of `earlier` to replace."""
    if later.start_by >= earlier.end_from or later.end_from <= earlier.start_by:
        return False
    reason = f"Replaced by its publisher's later word: {_quoted(later.claim)}"
    if later.start_by > earlier.start_by:
        earlier.end_at(later, reason)
        return later.vouched <= later.start_by or not later.is_change or later.said <= later.start_by
    if later.vouched < earlier.start_by and later.claim.assertion.aspect != Aspect.FIXED:
        return False  # it recounts what came before
    covers = later.end_from >= earlier.end_from
    earlier.marks.append([Mark(earlier.start, earlier.end if covers else later.end_from, Status.DEPRECATED, reason)])
    earlier.start_by = min(later.end_from, earlier.end_from)
    return covers


def _flag_overturns(standings: Sequence[Standing], policy: Policy) -> None:
    """One source that ends what a consensus held is worth a person's look."""
    ended_by: dict[Standing, set[str]] = defaultdict(set)
    witnesses: dict[str, set[str]] = defaultdict(set)
    for standing in standings:
        witnesses[standing.side].add(standing.witness)
        if standing.successor:
            ended_by[standing.successor].add(standing.witness)
    for change, overturned in ended_by.items():
        is_lone = change.claim.assertion.stance == Stance.ENDS or len(witnesses[change.side]) < policy.consensus
        if is_lone and len(overturned - {change.witness}) >= policy.consensus:
            change.review = OVERTURN


def _next_differing(standings: Sequence[Standing], side_of: SideOf) -> list[int]:
    """For each index, the next one that is on another side."""
    following = [len(standings)] * len(standings)
    for index in range(len(standings) - 2, -1, -1):
        same = side_of(standings[index]) == side_of(standings[index + 1])
        following[index] = following[index + 1] if same else index + 1
    return following


def _quoted(claim: Claim) -> str:
    return f"“{claim.assertion.text}” ({claim.source.publisher})"
