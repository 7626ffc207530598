"""The dates that files state: in fields, in a "last updated" line, or in their names."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.time import parse_time

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?)"
)
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_NUMERIC = re.compile(r"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d),?(.*)")
_SHORT_YEAR = re.compile(rf"(\d\d?[ -]{_MONTH}[ -]|{_MONTH} \d\d?, )(\d\d)", re.I)
_YEAR_FIRST = re.compile(r"(\d{4})[./年-] ?(\d\d?)[./月-] ?(\d\d?)(?!\d)日?(.*)")
_UPDATED_LINE = re.compile(
    r"(?:^|[.|·•] )[\W_]{0,8}(?:(?:this|the) \w+(?: \w+)? (?:was|were) |page |date )?"
    r"(?:(?:last[ -]?)?(?:updated?|modified|revised|edited|reviewed)|last (?:revision|changed?)|revision date"
    r"|(?P<published>published|publication date|posted|effective date|by [\w .'’-]{3,40}?(?=[,|·•])))"
    r"(?: on| at)?[\W_]{1,8}(?:[a-z]{3,6}day,? )?"
    rf"(?P<date>\d{{4}}[./-]\d\d?[./-]\d\d?(?:T[\d:]+(?:Z|[+-]\d\d:\d\d)?)?|\d\d?[./-]\d\d?[./-](?:\d{{4}}|\d\d)"
    rf"|(?:{_DAY}[ -](?:of )?)?{_MONTH}\.?,?[ -](?:{_DAY},? )?\d{{4}})(?!\d)",
    re.I,
)
_HEAD_LINES, _TAIL_LINES = 15, 8
_STAMP_IN_NAME = re.compile(
    r"(?<![\dA-Za-z])((?:19|20)\d\d)([-_. ]?)(0[1-9]|1[0-2])\2([0-3]\d)(?:T(\d\d)[-:]?(\d\d)[-:]?(\d\d))?(?!\d)"
)
_DATE_IN_NAME = re.compile(
    rf"(?<![\da-z])(?:\d\d?([-.])\d\d?\1|(?:{_DAY}[ -])?{_MONTH}[ -](?:{_DAY},?[ -])?)(?:19|20)\d\d(?!\d)", re.I
)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)


class AmbiguousDateError(InputError):
    """A date such as 03/04/2021, with nothing to tell the day from the month."""


def read_date(value: object, day_first: bool | None) -> datetime:
    """A date as people, spreadsheets and programs write it."""
    text = " ".join(str(value).split())
    if re.fullmatch(r"\d{5}(?:\.\d+)?", text):
        return parse_time(_SPREADSHEET_EPOCH + timedelta(seconds=round(float(text) * 86_400)))
    if stamp := re.fullmatch(r"(\d{9,10})(?:\d{3}|\.\d+)?", text):
        return datetime.fromtimestamp(int(stamp[1]), UTC)
    if found := _YEAR_FIRST.fullmatch(text):
        text = f"{found[1]}-{found[2]:0>2}-{found[3]:0>2}{found[4]}"
    elif found := _SHORT_YEAR.fullmatch(text):
        text = f"{found[1]}{_full_year(found[2])}"
    elif found := _NUMERIC.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        if max(first, second) > 12:
            day_first = first > 12
        elif first != second and day_first is None:
            raise AmbiguousDateError(f"The date {text!r} is ambiguous. Settle it with --day-first or --month-first.")
        day, month = (first, second) if day_first else (second, first)
        text = f"{_full_year(found[4])}-{month:02}-{day:02}{found[5]}"
    # A spreadsheet drops the zero before an hour.
    return parse_time(re.sub(r"(?<=-\d\d) (\d:\d\d)(?=$|:\d\d$)", r" 0\1", text))


def shown_order(values: Iterable[object]) -> bool | None:
    """Whether a column of dates puts the day first, if its own values prove it one way only."""
    pairs = [(int(found[1]), int(found[3])) for value in values if (found := _NUMERIC.match(str(value).strip()))]
    orders = {first > 12 for first, second in pairs if max(first, second) > 12}
    return orders.pop() if len(orders) == 1 else None


def dated_lines(text: str) -> tuple[list[str], list[str]]:
    """The dates in "last updated" lines and in "published" lines, near the top or the foot of a text."""
    head = [line for line in text[:10_000].split("\n") if line.strip()][:_HEAD_LINES]
    tail = [line for line in text[-10_000:].split("\n") if line.strip()][-_TAIL_LINES:]
    found = [match for line in head + tail if (match := _UPDATED_LINE.search(" ".join(line.split())[:300]))]
    return [m["date"] for m in found if not m["published"]], [m["date"] for m in found if m["published"]]


def date_in_name(name: str) -> str | None:
    """A year alone is not taken: "budget-2025" says what a file is about, not when it was written."""
    if stamp := _STAMP_IN_NAME.search(name):
        return f"{stamp[1]}-{stamp[3]}-{stamp[4]}" + (f"T{stamp[5]}:{stamp[6]}:{stamp[7]}" if stamp[5] else "")
    written = _DATE_IN_NAME.search(name.replace("_", "-"))
    return written[0] if written else None


def _full_year(year: str) -> int:
    return int(year) if len(year) == 4 else datetime.strptime(year, "%y").year
