"""What the page can ask and do. Each method takes the request's arguments, and returns JSON."""

import threading
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tantivy import Query

from nuggetindex_common.audit.timeline import timeline_records
from nuggetindex_common.indexing.listing import one_record
from nuggetindex_common.indexing.searching import searched
from nuggetindex_common.language.names import is_name
from nuggetindex_common.model.decision import Action, Decision
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.time import to_seconds
from nuggetindex_common.retrieval.request import checked_request, visible_scopes
from nuggetindex_common.review.describing import describe
from nuggetindex_common.review.page.shapes import Json, bound, summary, with_sources
from nuggetindex_common.review.pointers import KeyClaims
from nuggetindex_common.review.quality import quality_table
from nuggetindex_common.review.review import Review
from nuggetindex_common.review.rivals import rivals_of
from nuggetindex_common.review.sampling import QUESTIONS, STAGES, Item, draw
from nuggetindex_common.storage.sparse.fields import MARKER
from nuggetindex_common.storage.sparse.snapshot import tag_query

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex

_MOST_ROWS = 500
_MOST_SIDES = 12
_SUBJECTS_FROM = 3_000  # nuggets read to suggest subjects
_SUGGESTIONS = 24


class Api:
    READS = ("queue", "nuggets", "search", "subjects", "timeline", "sample", "decisions")
    WRITES = ("decide", "name", "multi_valued", "correct", "judge", "undo")

    def __init__(self, index: "NuggetIndex", by: str | None = None, scopes: Iterable[str] = ()) -> None:
        self._ledger, self._projection = index._ledger, index._projection
        self._review = Review(index, by)
        self._scopes = visible_scopes(scopes)
        self._drawing = threading.Lock()
        self._drawn: tuple[int, dict[str, list[Item]]] | None = None

    def queue(self) -> Json:
        cases = self._review._cases(self._scopes)
        shown = [
            {"kind": kind, "retrievals": retrievals, "sides": list(map(summary, sides[:_MOST_SIDES]))}
            for kind, sides, retrievals in cases[:_MOST_ROWS]
        ]
        return {"by": self._review.by, "nuggets": self._projection.current().size, "total": len(cases), "cases": shown}

    def nuggets(self, ids: str, rivals: str = "") -> Json:
        records = [self._visible(id) for id in ids.split(",")[:_MOST_SIDES]]
        if rivals:
            records += rivals_of(records[0], self._projection.current().of_keys([records[0].key]))
        return {"sides": [with_sources(record, self._ledger) for record in records[:_MOST_SIDES]]}

    def search(self, q: str, as_of: str = "") -> Json:
        """Not through `NuggetIndex.search`: looking around is not retrieval, and must not set off a web search."""
        result = searched(self._projection, checked_request(q, as_of=as_of or None, scopes=self._scopes))
        ever = searched(self._projection, checked_request(q, view="all", scopes=self._scopes))
        edges = {bound(edge) for hit in ever.hits for side in hit._sides for edge in (side.start, side.end)}
        start, end = (moment and to_seconds(moment) for moment in (result.time.start, result.time.end))
        return {
            "hits": [
                {"status": hit.status, "known": hit.known, "sides": list(map(summary, hit._sides[:_MOST_SIDES]))}
                for hit in result.hits
            ],
            "time": {"start": start, "end": end, "source": result.time.source},
            "changes": sorted(edge for edge in edges if edge is not None),
            "context": result.context,
        }

    def subjects(self) -> Json:
        snapshot = self._projection.current()
        marker = {(address.segment_ord, address.doc) for _, address in snapshot.search(tag_query(MARKER), 1)}
        found = (address for _, address in snapshot.search(Query.all_query(), _SUBJECTS_FROM))
        records = (snapshot.record(address) for address in found if (address.segment_ord, address.doc) not in marker)
        names = Counter(
            record.subject if record.value else record.topic for record in records if record.scope in self._scopes
        )
        return {"subjects": [name for name, _ in names.most_common() if is_name(name.split())][:_SUGGESTIONS]}

    def timeline(self, subject: str) -> Json:
        records = timeline_records(self._projection, subject, None, self._scopes)
        shown = sorted(records, key=lambda record: not record.value)[:_MOST_ROWS]
        return {"total": len(records), "nuggets": list(map(summary, shown))}

    def sample(self, stage: str, skip: str = "") -> Json:
        made = self._review._all()
        judged = {one.about for one in made if one.action is Action.JUDGE and one.by == self._review.by}
        items = self._items(stage)
        waiting = [item for item in items if item.id not in judged]
        skipped = set(skip.split(","))
        item = next((item for item in waiting if item.id not in skipped), None)
        return {
            "item": item and self._shaped(item),
            "judged": len(items) - len(waiting),
            "table": [row._asdict() for row in quality_table(made)],
        }

    def decisions(self) -> Json:
        made = [decision for decision in self._review.decisions() if decision.scope in self._scopes]
        return {"total": len(made), "decisions": list(map(self._told, made[::-1][:_MOST_ROWS]))}

    def decide(self, action: str, id: str) -> Json:
        review = self._review
        acts = {
            "prefer": review.prefer,
            "keep_both": review.keep_both,
            "reject": review.reject,
            "accept": review.accept,
        }
        if action not in acts:
            raise InputError(f"{action!r:.40} is not a decision. Use one of: {', '.join(acts)}.")
        return self._told(acts[action](self._visible(id).id))

    def name(self, name: str, other: str, scope: str, merge: bool) -> Json:
        if scope not in self._scopes:
            raise InputError(f"This page does not show the scope {scope!r:.60}. Start it with --scope.")
        return self._told((self._review.merge_names if merge else self._review.split_names)(name, other, scope=scope))

    def multi_valued(self, predicate: str) -> Json:
        return self._told(self._review.mark_multi_valued(predicate))

    def correct(
        self,
        id: str,
        subject: str | None = None,
        predicate: str | None = None,
        object: str | None = None,
        start: str | None = None,
        end: str | None = None,
        text: str | None = None,
    ) -> Json:
        fields = {
            "subject": subject,
            "predicate": predicate,
            "object": object,
            "start": start,
            "end": end,
            "text": text,
        }
        return self._told(self._review.correct(self._visible(id).id, **fields))

    def judge(self, stage: str, id: str, answers: dict[str, bool]) -> Json:
        item = next((item for item in self._items(stage) if item.id == id), None)
        if item is None:
            raise InputError("That sample has changed since it was shown. Reload the page for another.")
        if answers.keys() != set(item.questions):
            raise InputError(f"Answer these questions, and no others: {', '.join(item.questions)}.")
        with self._review._current():
            chosen = tuple(
                one for record in item.records for one in KeyClaims(self._ledger, record.key).pointers([record])
            )
            details: dict[str, Any] = {"chosen": chosen, "about": id, "answers": {**answers, **item.facts}}
            return self._told(self._review._record(Action.JUDGE, scope=item.records[0].scope, **details))

    def undo(self, id: str | None = None) -> Json:
        """By default this person's latest decision among those that the page shows."""
        shown = [decision for decision in self._review._all() if decision.scope in self._scopes]
        own = [decision for decision in shown if decision.by == self._review.by and decision.action is not Action.JUDGE]
        found = own if id is None else [decision for decision in shown if decision.id == id]
        if not found:
            raise InputError("There is nothing to undo.")
        return self._told(self._review.undo(found[-1]))

    def _visible(self, id: str) -> Record:
        record = one_record(self._projection, id)
        if record is None or record.scope not in self._scopes:
            raise InputError(
                "That nugget has changed or gone since it was shown. Find it again in the queue or a search."
            )
        return record

    def _told(self, decision: Decision) -> Json:
        text = describe(decision, self._ledger)
        return {"id": decision.id, "by": decision.by, "at": to_seconds(decision.at), "text": text}

    def _items(self, stage: str) -> list[Item]:
        if stage not in STAGES:
            raise InputError(f"{stage!r:.40} is not a stage. Use one of: {', '.join(STAGES)}.")
        snapshot = self._projection.current()
        with self._drawing:
            if self._drawn is None or self._drawn[0] != snapshot.position:
                records = (record for record in snapshot.all() if record.scope in self._scopes)
                vocabulary = self._projection.settings.vocabulary
                self._drawn = snapshot.position, draw(records, vocabulary, self._ledger.links().renames)
            return self._drawn[1][stage]

    def _shaped(self, item: Item) -> Json:
        return {
            "id": item.id,
            "names": item.names,
            "questions": [{"name": name, "text": QUESTIONS[name]} for name in item.questions],
            "sides": [with_sources(record, self._ledger) for record in item.records[:_MOST_SIDES]],
        }
