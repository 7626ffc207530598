"""One search, from its request to its result."""

from collections.abc import Iterable, Iterator
from itertools import islice

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.model.nugget import Status
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.time import now, to_datetime
from nuggetindex_common.retrieval.context import HEADINGS, Lines, estimated_tokens, render_context
from nuggetindex_common.retrieval.dense import Dense, Neighbour
from nuggetindex_common.retrieval.filter import Candidate, Filter, MetadataOf
from nuggetindex_common.retrieval.question import Question, read_question
from nuggetindex_common.retrieval.ranking import rank
from nuggetindex_common.retrieval.request import Request
from nuggetindex_common.retrieval.result import Hit, SearchResult, SearchTime
from nuggetindex_common.storage.sparse import Snapshot

_CONTESTED = Status.CONTESTED.value

_Chosen = tuple[Candidate, list[Record]]  # with the sides of its dispute


def search(
    request: Request, snapshot: Snapshot, dense: Dense | None, metadata_of: MetadataOf, today: int | None = None
) -> SearchResult:
    today = now() if today is None else today
    question = read_question(request.query, request.as_of, today)
    only = Filter(request, question, today, metadata_of)
    neighbours, warnings = _neighbours(dense, question, only, snapshot, request.k)
    audit = request.view == "all"
    ranked = rank(question, only, request.k, snapshot, neighbours, audit=audit) if request.k else ()
    chosen = list(islice(_distinct(ranked, question, only, snapshot, audit=audit), request.k))
    if not audit:
        chosen = _in_list_order(chosen)

    hits: list[Hit] = []
    lines, budget = Lines(today, [side for _, sides in chosen for side in sides]), _Budget(request.max_tokens)
    for candidate, sides in chosen:
        cited = len(lines.numbers)
        if len(sides) > 1:
            status, text = _CONTESTED, lines.dispute(sides, known=candidate.known)
        else:
            status, text = candidate.status, lines.fact(sides[0], known=candidate.known)
        if not budget.spend(status, text):
            lines.numbers = dict(list(lines.numbers.items())[:cited])
            break
        metadata = {cite[0]: metadata_of(cite[0]) for side in sides for cite in side.evidence if cite[-1]}
        hits.append(Hit(sides, candidate.score, status, text, candidate.known, today, metadata))
    time = SearchTime(to_datetime(question.start), to_datetime(question.end), question.source.value)
    context = render_context((hit.status, hit.text) for hit in hits)
    return SearchResult(hits, context, time, tuple(lines.numbers), warnings)


def _in_list_order(chosen: list[_Chosen]) -> list[_Chosen]:
    """The items of one list come together and in their own order. Each has the lead-in, which is dropped as a line."""
    lists: dict[object, list[_Chosen]] = {}
    leads = set()
    for item in chosen:
        record = item[0].record
        if is_item := record.section.endswith(":"):
            leads.add(record.section.rpartition(" > ")[2])
        own = lists.setdefault((record.evidence[0][0], record.section) if is_item else record.id, [])
        own.append(item)
        item[0].score = own[0][0].score
    if not leads:
        return chosen
    ordered = (item for own in lists.values() for item in sorted(own, key=lambda item: item[0].record.evidence[0][4]))
    return [item for item in ordered if item[0].record.text not in leads]


def _neighbours(
    dense: Dense | None, question: Question, only: Filter, snapshot: Snapshot, k: int
) -> tuple[list[Neighbour], tuple[str, ...]]:
    """The nearest nuggets by meaning, or a warning if the vector store is out of reach."""
    if dense is None or not k or not snapshot.size or not any(map(str.isalnum, question.text)):
        return [], ()
    try:
        return dense.nearest(question.text, only.coarse, snapshot, max(k, 20)), ()
    except StorageError as error:
        return [], (f"This search was lexical only. {error}",)


class _Budget:
    def __init__(self, tokens: int | None) -> None:
        self._left = tokens
        self._sections: set[str] = set()

    def spend(self, status: str, line: str) -> bool:
        if self._left is None:
            return True
        self._left -= estimated_tokens(line) + (0 if status in self._sections else estimated_tokens(HEADINGS[status]))
        self._sections.add(status)
        return self._left >= 0


def _distinct(
    ranked: Iterable[Candidate], question: Question, only: Filter, snapshot: Snapshot, *, audit: bool
) -> Iterator[_Chosen]:
    """Each fact once, and each dispute once with all its sides."""
    shown: set[object] = set()
    for candidate in ranked:
        record = candidate.record
        wording = (
            record.text,
            record.topic,
            record.section,
            candidate.status,
            record.end if audit or record.value else 0,
        )
        if record.id in shown or (wording in shown and not audit):
            continue
        sides = [record]
        if candidate.status == _CONTESTED:
            sides += _rivals(record, question, snapshot)
        shown.add(wording)
        shown.update(side.id for side in sides)
        yield candidate, sides


def _rivals(record: Record, question: Question, snapshot: Snapshot) -> list[Record]:
    """A filter on metadata chooses which disputes are found; it does not hide a side of one."""
    disputed = [(start, end) for start, end, status, _ in record.phases if status == _CONTESTED]
    asked = [(max(start, question.start), min(end, question.end)) for start, end in disputed]
    periods = [(start, end) for start, end in asked if start < end] or disputed
    others = [other for other in snapshot.of_keys([record.key]) if other.contest == record.contest]
    for during in (periods, disputed):
        rivals = [other for other in others if other.side != record.side and _is_contested(other, during)]
        if rivals:
            return sorted(rivals, key=lambda rival: (rival.start, rival.id))
    return []


def _is_contested(record: Record, periods: list[tuple[int, int]]) -> bool:
    return any(
        status == _CONTESTED and start < until and since < end
        for start, end, status, _ in record.phases
        for since, until in periods
    )
