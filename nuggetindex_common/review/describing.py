"""A decision in words. It stores no source text, so the words come from the claims that it points at."""

from nuggetindex_common.audit.wording import moment
from nuggetindex_common.model.decision import Action, Correction, Decision
from nuggetindex_common.model.time import to_datetime
from nuggetindex_common.storage.ledger import Ledger

_PHRASES = {
    Action.PREFER: "Preferred {claims}",
    Action.KEEP_BOTH: "Kept {claims}",
    Action.REJECT: "Rejected {claims}",
    Action.CORRECT: "Corrected {claims} ({changes})",
    Action.MERGE_NAMES: "Merged the names {names}",
    Action.SPLIT_NAMES: "Split the names {names}",
    Action.MULTI_VALUED: "Marked “{predicate}” as multi-valued",
    Action.ACCEPT: "Left to the rules: {claims}",
    Action.JUDGE: "Judged {claims}",
}
_MOST_CLAIMS = 3


def describe(decision: Decision, ledger: Ledger) -> str:
    texts = sorted({claim.assertion.text for claim in ledger.chosen_claims([decision])})
    shown = texts[: _MOST_CLAIMS if decision.action in (Action.KEEP_BOTH, Action.ACCEPT) else 1]
    return _PHRASES[decision.action].format(
        claims=" and ".join(f"“{text}”" for text in shown) or "a sentence that is no longer in the index",
        names=" and ".join(f"“{name}”" for name in decision.names or ()),
        predicate=decision.predicate,
        changes=_changes(decision.correction or Correction()),
    )


def _changes(correction: Correction) -> str:
    changes = correction.model_dump(include={"subject", "predicate", "object", "text"}, exclude_none=True)
    for name, bound in (("start", correction.start), ("end", correction.end)):
        if bound is not None:
            changes[name] = moment(when) if (when := to_datetime(bound)) else "open"
    return "; ".join(f"{name}: {value}" for name, value in changes.items())
