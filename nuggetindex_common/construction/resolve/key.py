"""Applies the rules to each key in their order."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from nuggetindex_common.construction.resolve.corrections import (
    decided_standing,
    is_filed_under,
    part_values,
    parted_name,
)
from nuggetindex_common.construction.resolve.decisions import govern_with_decisions
from nuggetindex_common.construction.resolve.records import records_of
from nuggetindex_common.construction.resolve.standing import Standing
from nuggetindex_common.construction.resolve.succession import (
    SideOf,
    apply_endings,
    apply_later_words,
    apply_stated_changes,
)
from nuggetindex_common.construction.resolve.values import ABSTAINS, same_values, sides
from nuggetindex_common.construction.resolve.vote import vote
from nuggetindex_common.model.claim import AFFIRMING, Claim, Origin, Stance
from nuggetindex_common.model.decision import Decisions
from nuggetindex_common.model.policy import Policy
from nuggetindex_common.model.record import UNCONFIRMED, Record
from nuggetindex_common.model.schema import Schema
from nuggetindex_common.model.time import EARLIEST

Renames = Mapping[str, Mapping[str, str]]
"""By scope, the one name that stands for each of a subject's names."""


def resolve(
    key: int,
    claims: Sequence[Claim],
    renames: Renames,
    schema: Schema,
    policy: Policy,
    decisions: Decisions | None = None,
) -> list[Record]:
    """The nuggets of all the claims that are filed under one key number, or that a correction moves there."""
    contests: dict[tuple[str, ...], list[Standing]] = defaultdict(list)
    for claim in sorted(claims, key=_fixed_order) if len(claims) > 1 else claims:
        standing = decided_standing(claim, decisions) if decisions else Standing(claim)
        assertion, scope = standing.claim.assertion, claim.source.scope
        if standing.claim is not claim and not is_filed_under(key, standing.claim, renames.get(scope, {})):
            continue
        subject = renames.get(scope, {}).get(assertion.subject_key, assertion.subject_key)
        if decisions and decisions.splits and assertion.value:
            subject = parted_name(assertion.subject, scope, decisions.splits) or subject
        contests[scope, subject, *assertion.triple_key].append(standing)
    records = []
    for contest, standings in contests.items():
        functional = _is_functional(standings, schema) and not (decisions and contest[2] in decisions.multi_valued)
        if len(standings) > 1:
            _identify_witnesses(standings)
            _identify_values(standings, renames.get(contest[0], {}), policy)
            if decisions and decisions.splits:
                part_values(standings, decisions.splits)
        confirmed = _confirmed(standings)
        if decisions and any(standing.roles for standing in standings):
            rules = partial(_govern, policy=policy, functional=functional)
            govern_with_decisions(standings, confirmed, decisions, rules, functional=functional)
        elif len(confirmed) > 1:
            _govern(confirmed, policy, functional=functional)
        predicate = schema.predicates.get(contest[2])
        repeats = predicate is not None and predicate.cardinality == "event-log"
        records += records_of(key, contest, standings, functional=functional, repeats=repeats)
    return records


def _confirmed(standings: list[Standing]) -> list[Standing]:
    """What a web search found displaces nothing until an independent source agrees."""
    if all(standing.claim.source.origin != Origin.WEB for standing in standings):
        return standings
    witnesses: dict[tuple[str, str], set[str]] = defaultdict(set)
    for standing in standings:
        witnesses[standing.side, _polarity(standing)].add(standing.witness)
    for standing in standings:
        if standing.claim.source.origin == Origin.WEB and len(witnesses[standing.side, _polarity(standing)]) < 2:
            standing.review = UNCONFIRMED
            standing.reason = "Found by a web search, and no independent source agrees yet."
    return [standing for standing in standings if standing.review != UNCONFIRMED]


def _govern(standings: list[Standing], policy: Policy, *, functional: bool) -> None:
    affirming = [standing for standing in standings if standing.claim.assertion.stance in AFFIRMING]
    endings = _by_side(standing for standing in standings if standing.claim.assertion.stance == Stance.ENDS)
    denials = _by_side(standing for standing in standings if standing.claim.assertion.stance == Stance.DENIES)
    for side, own in _by_side(affirming).items():
        if own[0].value or side in endings:
            apply_endings(own, endings.get(side, []), policy)
        objections = denials.get(side, []) + ([] if policy.stated_change_wins else endings.get(side, []))
        if objections:
            _settle(own + objections, _polarity, _polarity, policy)
    if functional:
        rivals = [standing for standing in affirming if standing.side != ABSTAINS]
        _settle(rivals, lambda standing: standing.side, lambda standing: standing.value, policy)
        _yield_earlier_times(affirming)


def _settle(standings: list[Standing], side_of: SideOf, value_of: SideOf, policy: Policy) -> None:
    apply_later_words(standings, side_of)
    if policy.stated_change_wins:
        apply_stated_changes(standings, value_of, policy)
    vote(_without_lists(standings, side_of), side_of, policy)


def _is_functional(standings: list[Standing], schema: Schema) -> bool:
    first = standings[0].claim.assertion
    if not first.value:
        return False
    if predicate := schema.predicates.get(first.predicate):
        return predicate.cardinality == "functional"
    return all(standing.claim.assertion.measured for standing in standings)


def _identify_witnesses(standings: list[Standing]) -> None:
    """Copies of one text are one witness, whoever publishes them."""
    first_publisher: dict[int, str] = {}
    for standing in sorted(standings, key=lambda standing: (standing.said, standing.witness)):
        standing.witness = first_publisher.setdefault(standing.claim.source.text_hash, standing.witness.casefold())


def _identify_values(standings: list[Standing], renames: Mapping[str, str], policy: Policy) -> None:
    if not standings[0].value:
        return
    same = same_values((standing.value for standing in standings), renames, policy.merge_similarity)
    side_of = sides(same[standing.value] for standing in standings)
    for standing in standings:
        standing.value = same[standing.value]
        standing.side = side_of[standing.value]
        if standing.value.startswith("n:") and " " not in standing.value:
            standing.value = standing.side or standing.value  # a surname alone is no other person


def _without_lists(standings: list[Standing], side_of: SideOf) -> list[Standing]:
    """A document that gives several values for one time does not mean any of them as the only one."""
    given: dict[tuple[int, int, int], set[str]] = defaultdict(set)
    for standing in standings:
        given[_occasion(standing)].add(side_of(standing))
    return [standing for standing in standings if len(given[_occasion(standing)]) == 1]


def _occasion(standing: Standing) -> tuple[int, int, int]:
    return standing.claim.source.lineage, standing.said, standing.claim.assertion.start


def _yield_earlier_times(standings: list[Standing]) -> None:
    """A value may have held before its document's date, but not while an earlier value is known to."""
    covered = reach = previous_start = EARLIEST
    for standing in sorted(standings, key=lambda standing: standing.start):
        if standing.start > previous_start:
            covered, previous_start = reach, standing.start
        standing.unsure_from = max(standing.unsure_from, covered)
        reach = max(reach, standing.end)


def _by_side(standings: Iterable[Standing]) -> dict[str, list[Standing]]:
    grouped: dict[str, list[Standing]] = defaultdict(list)
    for standing in standings:
        grouped[standing.side or standing.value].append(standing)
    return grouped


def _polarity(standing: Standing) -> str:
    return "yes" if standing.claim.assertion.stance in AFFIRMING else "no"


def _fixed_order(claim: Claim) -> tuple[int, int, int, str]:
    return claim.since, claim.source.id, claim.assertion.span_start, claim.assertion.text
