"""Counts what a write did, by comparing the nuggets of its keys before and after."""

from collections.abc import Sequence

from nuggetindex_common.model.nugget import Status
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.report import AddReport


def tally(report: AddReport, before: Sequence[Record], after: Sequence[Record]) -> None:
    by_id = {record.id: record for record in before}
    by_value = {(record.key, record.value, record.stance): record for record in before if record.value}
    remaining = {record.id for record in after}
    for record in after:
        # A nugget's id changes when an earlier source gives it an earlier start.
        renumbered = by_value.pop((record.key, record.value, record.stance), None) if record.id not in by_id else None
        old = by_id.get(record.id) or (renumbered if renumbered and renumbered.id not in remaining else None)
        report.added += old is None
        report.merged += max(len(record.evidence) - (len(old.evidence) if old else 1), 0)
        if old is None or old.status != record.status:
            report.superseded += record.status == Status.DEPRECATED
            report.contested += record.status == Status.CONTESTED
