"""From resolved claims to nuggets: merge those that say one thing at one time, and lay out their statuses."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from nuggetindex_common.construction.resolve.standing import Mark, Standing, touching
from nuggetindex_common.model.claim import Anchor, Aspect, Stance
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.model.nugget import Basis, Rank, Status
from nuggetindex_common.model.record import DISPUTE, Citation, Phase, Record
from nuggetindex_common.model.time import EARLIEST, LATEST

_ACTIVE, _CONTESTED, _DEPRECATED = Status.ACTIVE.value, Status.CONTESTED.value, Status.DEPRECATED.value
_CLOSED = (Basis.REVISION, Basis.SUCCESSOR)


def records_of(
    key: int, contest: tuple[str, ...], standings: list[Standing], *, functional: bool, repeats: bool
) -> list[Record]:
    groups = _merged(standings, repeats=repeats) if len(standings) > 1 else [standings]
    ids = _nugget_ids(key, contest, groups)
    parents = {
        standing.successor: nugget_id
        for group, nugget_id in zip(groups, ids, strict=True)
        for standing in group
        if standing.successor
    }
    records = []
    for group, nugget_id in zip(groups, ids, strict=True):
        parent = next((parents[standing] for standing in group if standing in parents), None) if parents else None
        rivalry = f"{content_hash(*contest, '' if functional else group[0].side):x}" if len(groups) > 1 else ""
        records.append(_record(key, nugget_id, rivalry, group, None if parent == nugget_id else parent))
    return records


def _merged(standings: list[Standing], *, repeats: bool) -> list[list[Standing]]:
    alike: dict[tuple[object, ...], list[Standing]] = defaultdict(list)
    for standing in standings:
        assertion = standing.claim.assertion
        affirms = assertion.stance in (Stance.HOLDS, Stance.BEGINS)
        # A revised sentence keeps its own words, so that each time shows the wording of that time.
        is_plain = assertion.value and not assertion.says_more and standing.claim.until == LATEST
        wording = "" if is_plain and assertion.stance != Stance.MENTIONS and not repeats else assertion.text
        alike[standing.value, affirms or assertion.stance + 1, wording, standing.is_rejected].append(standing)
    return [group for own in alike.values() for chain in touching(own) for group in _by_stated_period(chain)]


def _by_stated_period(chain: list[Standing]) -> list[list[Standing]]:
    """ "Joined in 1990" and "joined in 2000" are two facts; "works there" joins either, if there is only one."""
    periods: dict[tuple[int, int], list[Standing]] = defaultdict(list)
    for standing in chain:
        assertion = standing.claim.assertion
        periods[EARLIEST if assertion.aspect == Aspect.FIXED else assertion.start, assertion.end].append(standing)
    undated = periods.get((EARLIEST, LATEST), [])
    if len(periods) == 2 and undated:
        dated = next(group for period, group in periods.items() if period != (EARLIEST, LATEST))
        if all(dated[0].start <= standing.start and standing.end <= dated[0].end for standing in undated):
            return [chain]
    return [part for group in periods.values() for part in touching(group)]


def _nugget_ids(key: int, contest: tuple[str, ...], groups: list[list[Standing]]) -> list[str]:
    """An id leaves out how a nugget ended, so that it survives that. Of twins, the one that lasts longest keeps it."""
    contents = [_content(contest, group) for group in groups]
    if len(set(contents)) < len(contents):
        twins: Counter[int] = Counter()
        for place in sorted(range(len(groups)), key=lambda place: -max(standing.end for standing in groups[place])):
            content = contents[place]
            if twins[content]:
                contents[place] = content_hash(content, twins[content])
            twins[content] += 1
    return [f"{key:016x}{content >> 15:012x}" for content in contents]


def _content(contest: tuple[str, ...], group: list[Standing]) -> int:
    assertion = _spokesman(group).claim.assertion
    return content_hash(*contest, group[0].value, assertion.stance, assertion.text, group[0].start, assertion.end)


def _spokesman(group: list[Standing]) -> Standing:
    """The claim whose words the nugget takes: the earliest that gives its own date."""
    return next((standing for standing in group if standing.start_basis is Basis.STATED), group[0])


def _record(key: int, nugget_id: str, rivalry: str, group: list[Standing], parent: str | None) -> Record:
    first = spokesman = last = group[0]
    if len(group) > 1:
        spokesman, last = _spokesman(group), max(group, key=lambda standing: standing.end)
    assertion, source = spokesman.claim.assertion, spokesman.claim.source
    marks = _shared_marks(group)
    phases = _phases(first, last.end, marks)
    final = next((mark for mark in reversed(marks) if mark.start < last.end <= mark.end), None)
    status = _DEPRECATED if last.end_basis in _CLOSED or not phases else phases[-1][2]
    witnesses = {standing.witness: standing.claim.assertion.confidence for standing in group}
    doubt = 1.0
    for confidence in witnesses.values():
        doubt *= 1 - confidence
    reason = last.reason if last.end_basis in _CLOSED or final is None else final.reason
    review = DISPUTE if any(phase[2] == _CONTESTED for phase in phases) else ""
    is_fixed = assertion.aspect == Aspect.FIXED and assertion.start != EARLIEST and first.start_basis is None
    start, start_basis = (assertion.start, Basis.STATED) if is_fixed else (first.start, first.start_basis)
    return Record(
        nugget_id,
        key,
        assertion.text,
        assertion.topic,
        assertion.section,
        source.scope,
        [(max(since, start), *rest) for since, *rest in phases] if is_fixed and not review else phases,  # type: ignore[misc]
        assertion.aspect,
        assertion.anchor,
        assertion.focus_start,
        assertion.focus_end,
        assertion.when,
        max(standing.claim.until for standing in group),
        rivalry,
        spokesman.side or spokesman.value,
        assertion.stance,
        assertion.kind,
        assertion.subject,
        assertion.predicate,
        assertion.object,
        start,
        last.end,
        start_basis and start_basis.value,
        last.end_basis and last.end_basis.value,
        status,
        (Rank.PREFERRED if any(standing.rank is Rank.PREFERRED for standing in group) else Rank.NORMAL).value,
        round(1 - doubt, 4),
        reason or next((standing.reason for standing in group if standing.end == LATEST), "") or _agreed(witnesses),
        parent,
        review or next((standing.review for standing in group if standing.review), ""),
        [_citation(standing, assertion.text) for standing in sorted(group, key=lambda other: other is not spokesman)],
        assertion.is_named,
    )


def _agreed(witnesses: dict[str, float]) -> str:
    if len(witnesses) == 1:
        return "One source says so, and none disagrees."
    return f"{len(witnesses)} independent sources agree."


def _shared_marks(group: list[Standing]) -> list[Mark]:
    """The marks of the group's value, and those of single claims if no other claim is free of them."""
    if not group[0].marks and len(group) == 1:
        return []
    lists = {id(marks): marks for standing in group for marks in standing.marks}
    outright = [standing for standing in group if not _is_overruled(standing)]
    if outright:
        lists = {id(marks): marks for standing in outright for marks in standing.marks}
    return sorted((mark for marks in lists.values() for mark in marks), key=lambda mark: mark.start)


def _is_overruled(standing: Standing) -> bool:
    return any(
        mark.status is Status.DEPRECATED and mark.start <= standing.start and standing.end <= mark.end
        for marks in standing.marks
        for mark in marks[:1]
    )


def _phases(first: Standing, end: int, marks: Sequence[Mark]) -> list[Phase]:
    assertion, start = first.claim.assertion, first.start
    phases: list[Phase] = []
    if not marks:
        phases = [(start, end, _ACTIVE, True)] if start < end else []
    else:
        edges = sorted({start, end, *(edge for mark in marks for edge in (mark.start, mark.end) if start < edge < end)})
        pending, current = list(reversed(marks)), list[Mark]()
        for since, until in pairwise(edges) if start < end else ():
            while pending and pending[-1].start <= since:
                current.append(pending.pop())
            current = [mark for mark in current if since < mark.end]
            statuses = {mark.status.value for mark in current}
            status = _DEPRECATED if _DEPRECATED in statuses else _CONTESTED if statuses else _ACTIVE
            if phases and phases[-1][2] == status:
                since = phases.pop()[0]
            phases.append((since, until, status, True))
    if assertion.aspect == Aspect.BYGONE and phases:
        phases = _bygone(first, phases)
    opening = phases[0][2] if phases else _ACTIVE
    if first.unsure_from < min(start, end) and opening != _DEPRECATED:
        phases.insert(0, (first.unsure_from, min(start, end), opening, False))
    return phases


def _bygone(standing: Standing, phases: list[Phase]) -> list[Phase]:
    """ "Keller was CEO" is known to hold only at the time it gives. Undated narrative is not known for its period."""
    assertion = standing.claim.assertion
    if assertion.anchor == Anchor.NEIGHBOURS and standing.start == EARLIEST and not assertion.value:
        known = (assertion.focus_end, LATEST)
    elif assertion.value:
        known = (
            (assertion.focus_start, assertion.focus_end) if assertion.anchor == Anchor.OWN_DATE else (LATEST, LATEST)
        )
    else:
        return phases
    divided = []
    for since, until, status, _ in phases:
        edges = sorted({since, until, *(edge for edge in known if since < edge < until)})
        divided += [(low, high, status, known[0] <= low < known[1]) for low, high in pairwise(edges)]
    return divided


def _citation(standing: Standing, text: str) -> tuple[object, ...]:
    assertion, source = standing.claim.assertion, standing.claim.source
    quote = assertion.text if assertion.quote is None else assertion.quote
    return tuple(
        Citation(
            source.id,
            source.source_id,
            source.publisher,
            source.date,
            assertion.span_start,
            assertion.span_end,
            None if quote == text else quote,
            source.part,
            source.title,
            source.uri,
            source.origin,
            bool(source.metadata),
        )
    )
