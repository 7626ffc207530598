"""Claims as runs: one row for each unbroken run of revisions that make the same assertion.

A page with 500 revisions then costs a row for each edit, and a new revision only meets its two neighbours.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from nuggetindex_common.model.claim import RENAMED, Assertion, Origin, Source, Stance
from nuggetindex_common.model.hashing import content_hash, name_hash
from nuggetindex_common.model.time import LATEST

LINK_SEPARATOR = "\x1f"

Identity = tuple[int, int]


class Sighting(NamedTuple):
    """Where a revision makes an assertion."""

    document: int
    ordinal: int
    object: int | None  # the name that is its value, so that a rename can find it
    link: str | None  # for a rename: its scope and both names


class Run(NamedTuple):
    """A row of the claims table. Its sighting is the one in its last revision, which is dated `seen`."""

    key: int
    lineage: int
    wording: int
    since: int
    seen: int
    until: int
    revised_in: int
    document: int
    ordinal: int
    object: int | None
    link: str | None

    @property
    def sighting(self) -> Sighting:
        return Sighting(self.document, self.ordinal, self.object, self.link)


class Window(NamedTuple):
    """A revision's date, between those of its neighbours."""

    lineage: int
    before: int | None
    date: int
    after: int | None

    @property
    def reach(self) -> tuple[int, int]:
        return self.date if self.before is None else self.before, LATEST if self.after is None else self.after


def sightings(parts: Iterable[tuple[Source, list[Assertion]]]) -> dict[Identity, Sighting]:
    """What the parts of one revision assert. Of a repeated assertion, the same one is kept in any order of parts."""
    found: dict[Identity, Sighting] = {}
    for source, assertions in sorted(parts, key=lambda part: part[0].id):
        for ordinal, assertion in enumerate(assertions):
            identity = assertion.key, content_hash(assertion.text, assertion.section) >> 16
            if identity not in found:
                found[identity] = _sighting(source, ordinal, assertion)
    return found


def spliced(
    window: Window,
    runs: Iterable[Run],
    present: Mapping[Identity, Sighting],
    read_before: Callable[[], Mapping[Identity, Sighting]],
) -> set[Run]:
    """The runs that replace `runs` once the revision in the window asserts exactly `present` of them."""
    lineage, before, date, after = window
    earlier: dict[Identity, Run] = {}
    later: dict[Identity, Run] = {}
    for run in runs:
        if before is not None and run.since <= before < run.until:
            earlier[run.key, run.wording] = run
        if after is not None and run.since <= after < run.until:
            later[run.key, run.wording] = run

    result = set()
    for identity, here in present.items():
        past, future = earlier.pop(identity, None), later.pop(identity, None)
        since, revised_in = (past.since, past.revised_in) if past else (date, int(before is not None))
        if future:
            result.add(future._replace(since=since, revised_in=revised_in))
        else:
            until = LATEST if after is None else after
            result.add(Run(identity[0], lineage, identity[1], since, date, until, revised_in, *here))
    for identity, run in earlier.items():
        last = run.sighting if run.seen == before else read_before()[identity]
        result.add(run._replace(seen=before or 0, until=date, **last._asdict()))
    result.update(run._replace(since=after or 0, revised_in=1) for run in later.values())
    return result


def _sighting(source: Source, ordinal: int, assertion: Assertion) -> Sighting:
    if not assertion.value.startswith("n:"):
        return Sighting(source.id, ordinal, None, None)
    name = assertion.value[2:]
    renames = assertion.predicate == RENAMED and assertion.stance != Stance.DENIES and assertion.confidence > 0.5
    renames = renames and source.origin != Origin.WEB  # a link would act before another source confirms it
    link = LINK_SEPARATOR.join((source.scope, assertion.subject_key, name)) if renames else None
    return Sighting(source.id, ordinal, name_hash(source.scope, name), link)
