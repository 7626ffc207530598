"""Dates, quotes and nuggets as single lines of text."""

import re
from datetime import datetime, time

from nuggetindex_common.model.nugget import Evidence, Nugget

_LINE_BREAKING = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")


def one_line(text: str) -> str:
    """Source text cannot start a line of its own."""
    return _LINE_BREAKING.sub(" ", text)


def moment(when: datetime) -> str:
    return when.date().isoformat() if when.time() == time() else when.isoformat().replace("+00:00", "Z")


def period(start: datetime | None, end: datetime | None) -> str:
    if start and end:
        return f"{moment(start)} to {moment(end)}"
    if start:
        return f"since {moment(start)}"
    return f"until {moment(end)}" if end else "undated"


def quotation(evidence: Evidence) -> str:
    source = [evidence.source_id] if evidence.source_id != evidence.publisher else []
    details = ", ".join([*source, moment(evidence.date) if evidence.date else "undated"])
    return one_line(f"{evidence.publisher} ({details}): “{evidence.quote}”")


def dated_line(nugget: Nugget) -> str:
    return one_line(f"{period(nugget.validity.start, nugget.validity.end)}, {nugget.status}: {nugget.text}")
