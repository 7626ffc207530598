"""From nuggets back to the claims behind them, which is what decisions point at."""

from collections import defaultdict
from collections.abc import Iterable
from difflib import SequenceMatcher

from nuggetindex_common.construction.resolve.corrections import decided_standing
from nuggetindex_common.model.claim import Assertion, Claim
from nuggetindex_common.model.decision import Decisions, Pointer
from nuggetindex_common.model.record import Record
from nuggetindex_common.storage.ledger import Ledger


class KeyClaims:
    """The claims of one key, each as its source makes it and as it has been corrected."""

    def __init__(self, ledger: Ledger, key: int) -> None:
        self._ledger = ledger
        family, decisions = ledger.links().siblings(key), ledger.decisions() or Decisions()
        claims = [claim for own in ledger.claims(family).values() for claim in own]
        self._by_span: dict[tuple[int, int, int], list[tuple[Claim, Assertion]]] = defaultdict(list)
        for claim in claims + ledger.claims_moved_to(family, decisions):
            span = claim.source.id, claim.assertion.span_start, claim.assertion.span_end
            self._by_span[span].append((claim, decided_standing(claim, decisions).claim.assertion))

    def behind(self, record: Record) -> list[tuple[Claim, Assertion]]:
        """In the order of its evidence. One sentence can give a key several values, so the nearest is taken."""

        def likeness(pair: tuple[Claim, Assertion]) -> tuple[bool, float, bool]:
            own = pair[1]
            similarity = SequenceMatcher(None, own.object, record.object).ratio()
            return own.value == record.value, similarity, own.text == record.text

        spans = (self._by_span.get((cited.document, cited.start, cited.end)) for cited in record.citations)
        return [max(candidates, key=likeness) for candidates in spans if candidates]

    def pointers(self, records: Iterable[Record]) -> tuple[Pointer, ...]:
        claims = [claim for record in records for claim, _ in self.behind(record)]
        entries = {id: self._ledger.entry(id) for id in {claim.source.id for claim in claims}}
        found = (Pointer.to(claim, entry.assertions) for claim in claims if (entry := entries[claim.source.id]))
        return tuple(dict.fromkeys(found))
