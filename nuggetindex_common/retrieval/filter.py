"""What a search may return: the exact test of scope, time, status and metadata."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nuggetindex_common.model.claim import Aspect
from nuggetindex_common.model.nugget import Basis, Status
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.time import EARLIEST, LATEST
from nuggetindex_common.retrieval.question import Question, TimeSource
from nuggetindex_common.retrieval.request import Request
from nuggetindex_common.storage.sparse import SparseFilter
from nuggetindex_common.storage.sparse.fields import metadata_tag

MetadataOf = Callable[[int], dict[str, Any]]

_ACTIVE, _CONTESTED, _DEPRECATED = Status.ACTIVE.value, Status.CONTESTED.value, Status.DEPRECATED.value


@dataclass(slots=True)
class Candidate:
    """A nugget that has passed the filter, on its way to being a hit."""

    record: Record
    status: str  # at the time asked
    known: bool  # to hold at that time
    lexical: float = 0.0
    hop: float = 0.0  # its match with the names that the best hits brought up
    dense: float = 0.0
    score: float = 0.0


class Filter:
    def __init__(self, request: Request, question: Question, today: int, metadata_of: MetadataOf) -> None:
        self._request = request
        self._question = question
        self._today = today
        self._metadata_of = metadata_of
        self._start = EARLIEST if question.looks_back else question.start
        tags = tuple(tuple(metadata_tag(name, value) for value in values) for name, values in request.where.items())
        period = (EARLIEST, LATEST) if request.view == "all" else (self._start, question.end)
        self.coarse = SparseFilter(request.scopes, *period, tags)
        """What the engines can test. It passes all that `admit` does, and little more."""

    def admit(self, record: Record) -> Candidate | None:
        if not self.is_visible(record):
            return None
        view, question = self._request.view, self._question
        status, known = "", False
        for start, end, then, is_known in record.phases:
            overlaps = start < question.end and end > self._start
            if overlaps and then != _DEPRECATED and (then == _ACTIVE or view != "active"):
                if self._request.strict and not is_known:
                    continue
                status = _CONTESTED if _CONTESTED in (status, then) else then
                known = known or is_known
        if status and not self._is_out_of_date(record):
            return Candidate(record, status, known)
        if view == "all":
            has_begun = not record.phases or record.phases[0][0] < question.end
            return Candidate(record, _DEPRECATED if has_begun else record.status_at(question.start), known=True)
        return None

    def is_visible(self, record: Record) -> bool:
        if record.scope not in self._request.scopes:
            return False
        return not self._request.where or any(self._matches(self._metadata_of(cited[0])) for cited in record.evidence)

    def _is_out_of_date(self, record: Record) -> bool:
        """An account of the past that was corrected or withdrawn is no answer to a question about the past."""
        question = self._question
        if question.looks_back:
            return record.end <= self._today and (record.end_basis != Basis.STATED or record.withdrawn <= self._today)
        if question.source is not TimeSource.PAST:
            return False
        if record.aspect == Aspect.FIXED:
            return record.end <= self._today
        tells_the_past = record.aspect == Aspect.BYGONE or (record.aspect == Aspect.EVENT and not record.value)
        return record.withdrawn <= self._today and (tells_the_past or record.end_basis == Basis.STATED)

    def _matches(self, metadata: dict[str, Any]) -> bool:
        for name, wanted in self._request.where.items():
            value = metadata.get(name, [])
            if not any(item in wanted for item in (value if isinstance(value, list) else [value])):
                return False
        return True
