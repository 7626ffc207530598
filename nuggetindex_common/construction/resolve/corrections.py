"""Claims as a person has corrected them, and names as a person has parted them."""

import re
from collections.abc import Mapping, Sequence

from nuggetindex_common.construction.canonicalize import NAME
from nuggetindex_common.construction.resolve.standing import Standing
from nuggetindex_common.model.claim import OWN_BOUNDS, Anchor, Aspect, Assertion, Claim
from nuggetindex_common.model.decision import Correction, Decision, Decisions, spelling
from nuggetindex_common.model.hashing import name_hash, with_name
from nuggetindex_common.model.time import EARLIEST, LATEST

_NOT_COPIED = {"text", "plain_text", "start", "end"}


def decided_standing(claim: Claim, decisions: Decisions) -> Standing:
    """The claim with its corrections made, knowing its part in each decision."""
    roles, reason = decisions.roles(claim), ""
    for decision in map(decisions.by_id.__getitem__, roles):
        if decision.correction:
            claim = claim._replace(assertion=_corrected(claim.assertion, decision.correction))
            reason = f"{decision.signature}: corrected."
    standing = Standing(claim)
    standing.roles, standing.reason = roles, standing.reason or reason
    return standing


def is_filed_under(key: int, claim: Claim, renames: Mapping[str, str]) -> bool:
    """A correction of its subject or predicate takes a claim to another key."""
    subject = claim.assertion.subject_key
    family = [name for name, head in renames.items() if head == renames[subject]] if subject in renames else [subject]
    return any(with_name(claim.assertion.key, name_hash(claim.source.scope, name)) == key for name in family)


def parted_name(name: str, scope: str, splits: Sequence[Decision]) -> str | None:
    """ "Norvik AB" and "Norvik GmbH" have one key, so a split sets the second apart by its spelling."""
    for split in splits:
        is_by_spelling = split.scope == scope and split.name_keys and split.name_keys[0] == split.name_keys[1]
        if is_by_spelling and split.names and spelling(name) == spelling(split.names[1]):
            return spelling(name)
    return None


def part_values(standings: Sequence[Standing], splits: Sequence[Decision]) -> None:
    """Undo the merging of values that are spelt alike, where a person has said that they are two."""
    scope = standings[0].claim.source.scope
    for standing in standings:
        assertion = standing.claim.assertion
        if assertion.value and (own := parted_name(assertion.object, scope, splits)):
            standing.value = standing.side = f"{NAME}:{own}"
    for keys in (split.name_keys for split in splits if split.scope == scope and split.name_keys):
        first, second = ([one for one in standings if one.claim.assertion.value[2:] == key] for key in keys)
        if keys[0] != keys[1] and first and second and first[0].side == second[0].side:
            for standing in first + second:
                standing.value = standing.side = standing.claim.assertion.value


def _corrected(assertion: Assertion, correction: Correction) -> Assertion:
    fields = correction.model_dump(exclude_none=True, exclude=_NOT_COPIED)
    text = correction.text or _mended_text(assertion, correction)
    new = assertion._replace(
        **fields,
        text=text or correction.plain_text or assertion.text,
        quote=assertion.quote or assertion.text,
        confidence=1.0,
    )
    if correction.start is not None:
        new = new._replace(start=correction.start, start_by=correction.start)
    if correction.end is not None:
        new = new._replace(end_from=correction.end, end=correction.end)
    is_dated = (new.start, new.end) != (EARLIEST, LATEST)
    if correction.start is not None or correction.end is not None:
        keeps_aspect = new.aspect == Aspect.FIXED or (new.aspect == Aspect.EVENT and new.end == LATEST)
        return new._replace(
            aspect=new.aspect if keeps_aspect else int(Aspect.SPAN if is_dated else Aspect.STATE),
            anchor=int(Anchor.OWN_DATE if is_dated else Anchor.NONE),
            focus_start=new.start,
            focus_end=new.end,
            when=OWN_BOUNDS if is_dated else "",
        )
    return new._replace(when=OWN_BOUNDS) if is_dated and not text else new


def _mended_text(assertion: Assertion, correction: Correction) -> str | None:
    """The source's sentence with the new names in place of the old, if that is all that changed."""
    if not assertion.value or (correction.predicate, correction.start, correction.end) != (None, None, None):
        return None
    text = assertion.text
    for old, new in ((assertion.subject, correction.subject), (assertion.object, correction.object)):
        if new is not None:
            pieces = re.split(rf"(?<!\w){re.escape(old)}(?!\w)", text)
            if len(pieces) != 2:
                return None
            text = new.join(pieces)
    return text
