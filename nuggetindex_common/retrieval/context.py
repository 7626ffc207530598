"""Rendering hits as lines, and lines as the block that goes into a prompt."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from nuggetindex_common.language.dates import format_period
from nuggetindex_common.language.lexicon import FUNCTION_WORDS
from nuggetindex_common.model.claim import OWN_BOUNDS, Aspect
from nuggetindex_common.model.nugget import Basis, Status
from nuggetindex_common.model.record import UNCONFIRMED, Record
from nuggetindex_common.model.time import DAY, EARLIEST, LATEST, YEAR, Grain, Period

HEADINGS = {
    Status.ACTIVE.value: "Established facts:",
    Status.CONTESTED.value: "Disputed (sources disagree):",
    Status.DEPRECATED.value: "Superseded (no longer holds):",
}
NOT_KNOWN = "not known to hold then"

_MOST_CITATIONS = 5
_MOST_PUBLISHERS = 3
_WORDS_OF_A_NAME = 4  # a longer title tells nothing more about a typed fact that names its subject
_LONGEST_LEAD = 120
_LIKE_A_CITATION = re.compile(r"\[(\d+)\]")
_FOLDERS = re.compile(r"^(?:[A-Za-z]:)?[/\\].*[/\\](?=[^/\\]+[/\\][^/\\]+$)")  # of a full path, all but the last
_NOT_ONE_LINE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")


def render_context(lines: Iterable[tuple[str, str]]) -> str:
    """Sort (status, line) pairs into their sections. Empty sections are left out."""
    sections: dict[str, list[str]] = {status: [heading] for status, heading in HEADINGS.items()}
    for status, line in lines:
        sections[status].append(f"- {line if line.isprintable() else _NOT_ONE_LINE.sub(' ', line)}")
    return "\n\n".join("\n".join(section) for section in sections.values() if len(section) > 1)


def estimated_tokens(text: str) -> int:
    """About four bytes a token, which errs high for English and holds for CJK."""
    return len(text.encode()) // 4 + 2


class Lines:
    """Writes the lines of one result, numbering sources in the order they are first cited."""

    def __init__(self, today: int, records: Sequence[Record] = ()) -> None:
        self._old_before = max(map(_last_said, records), default=EARLIEST) - YEAR
        self.numbers: dict[str, int] = {}
        self._today = today

    def fact(self, record: Record, *, known: bool) -> str:
        notes = self._dates(record) if known else [*self._dates(record), NOT_KNOWN]
        if record.review == UNCONFIRMED:
            notes.append("unconfirmed: one web search result")
        text = _plain(_in_its_place(record))
        return (
            f"{text} ({'; '.join(notes)}) {self._citations(record)}" if notes else f"{text} {self._citations(record)}"
        )

    def dispute(self, sides: Sequence[Record], *, known: bool) -> str:
        line = " ".join(f"{_who_says(side)}: {self.fact(side, known=True)}" for side in sides)
        return line if known else f"{line} ({NOT_KNOWN})"

    def _citations(self, record: Record) -> str:
        numbers = self.numbers
        cited = {numbers.setdefault(citation[1], len(numbers) + 1) for citation in record.evidence[:_MOST_CITATIONS]}
        return "".join([f"[{number}]" for number in sorted(cited)])

    def _dates(self, record: Record) -> list[str]:
        """The dates that the nugget's own words lack."""
        shows_both = record.when == OWN_BOUNDS
        notes = [record.when] if record.when and not shows_both else []
        has_end = record.end != LATEST and (shows_both or record.end_basis != Basis.STATED)
        start_is_unsaid = shows_both or record.start_basis == Basis.REVISION
        if record.start != EARLIEST and start_is_unsaid and (has_end or shows_both):
            notes.append(f"{_day(record.start)} to {_day(record.end)}" if has_end else f"since {_day(record.start)}")
        elif has_end:
            notes.append(f"until {_day(record.end)}")
        elif record.withdrawn <= self._today:
            notes.append(f"withdrawn {_day(record.withdrawn)}")
        elif record.aspect == Aspect.STATE and EARLIEST < (said := _last_said(record)) < self._old_before:
            # A newer line may overturn this one in words that the rules did not match. The date lets a reader see it.
            notes.append(f"as of {_day(said)}")
        return notes


def _last_said(record: Record) -> int:
    evidence = record.evidence
    return int(evidence[0][3] if len(evidence) == 1 else max(citation[3] for citation in evidence))


def _day(moment: int) -> str:
    return format_period(Period(moment, moment + DAY, Grain.DAY))


def _in_its_place(record: Record) -> str:
    """A line has to stand alone, so it is put under the title, headings and lead-in that its words lack."""
    text, above = record.text, record.section.split(" > ") if record.section else []
    lead = above.pop() if above and above[-1].endswith(":") else ""
    is_headline = record.is_named and bool(record.value) and record.topic.count(" ") >= _WORDS_OF_A_NAME
    # A heading limits a rule ("Germany"), but only files an event ("Early life").
    headings = above[-2:] if record.aspect == Aspect.STATE and not record.is_named else []
    labels = [label for label in ("" if is_headline else record.topic, *headings) if _adds_to(text, label)]
    if lead:
        text = f"{lead if len(lead) <= _LONGEST_LEAD else '…' + lead[-_LONGEST_LEAD:].partition(' ')[2]} {text}"
    return f"{' > '.join(labels)}: {text}" if labels else text


def _adds_to(text: str, label: str) -> bool:
    names = _telling_words(label)
    return bool(names) and not any(name in text for name in names)


@lru_cache(maxsize=4096)
def _telling_words(topic: str) -> list[str]:
    return [word for word in re.findall(r"\w+", topic.partition("(")[0]) if word.lower() not in FUNCTION_WORDS]


def _who_says(record: Record) -> str:
    publishers = [_FOLDERS.sub("", publisher) for publisher in dict.fromkeys(cited[2] for cited in record.evidence)]
    if len(publishers) == 1:
        return _plain(f"{publishers[0]} says")
    if len(publishers) > _MOST_PUBLISHERS:
        publishers[_MOST_PUBLISHERS - 1 :] = [f"{len(publishers) - _MOST_PUBLISHERS + 1} others"]
    return _plain(f"{', '.join(publishers[:-1])} and {publishers[-1]} say")


def _plain(text: str) -> str:
    """Source text can neither start a line nor pass for a citation."""
    if "[" in text:
        text = _LIKE_A_CITATION.sub(r"[#\1]", text)
    return text if text.isprintable() else _NOT_ONE_LINE.sub(" ", text.replace("\n", " ⏎ "))
