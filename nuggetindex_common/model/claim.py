"""What the ledger holds: documents as stored, what each asserts, and the claims that follow.

Assertions are stored as JSON arrays. Add fields at the end, with a default.
"""

from enum import IntEnum, StrEnum
from typing import Any, NamedTuple

from nuggetindex_common.model.time import EARLIEST, LATEST

UNDATED = EARLIEST

STATES = "states"
"""The predicate of a sentence that gives no triple."""

RENAMED = "renamed_to"
"""The predicate that makes two names one subject."""

RETRACTION_PART = "\x01retraction"
"""A retraction is stored as a revision that says nothing, and hides the other parts of its date."""

OWN_BOUNDS = "*"
"""As an assertion's `when`: the text shows neither of its stated bounds."""


class Origin(StrEnum):
    TEXT = "text"
    FACT = "fact"
    WEB = "web"
    RETRACTION = "retraction"


class Stance(IntEnum):
    """What a sentence does with its triple."""

    HOLDS = 0
    BEGINS = 1
    ENDS = 2
    DENIES = 3
    MENTIONS = 4  # a hedge, a question or a "former"


AFFIRMING = (Stance.HOLDS, Stance.BEGINS)


class Aspect(IntEnum):
    """How a sentence sits in time."""

    STATE = 0  # holds when it is said
    SPAN = 1  # holds for the period it gives
    EVENT = 2  # stays true once it has happened
    BYGONE = 3  # held at some time before it was said
    FIXED = 4  # gives a value that cannot change


class Anchor(IntEnum):
    """Where the period that a sentence is about comes from."""

    NONE = 0
    NEIGHBOURS = 1
    OWN_DATE = 2
    UNTIL_NEXT = 3  # its own date, up to the next move that its document tells


class Source(NamedTuple):
    """A stored document without its text."""

    id: int  # a hash of everything in it
    lineage: int  # shared by the revisions and parts of one document
    source_id: str
    scope: str
    date: int
    part: str
    publisher: str
    origin: str
    text_hash: int
    title: str | None
    uri: str | None
    metadata: dict[str, Any]


class Assertion(NamedTuple):
    """One statement of one document, canonical and placed in time."""

    key: int
    text: str
    span_start: int
    span_end: int
    quote: str | None  # None when it is the same as `text`
    topic: str
    section: str
    kind: str
    confidence: float

    subject: str
    predicate: str
    object: str
    stance: int
    subject_key: str
    slot: str  # the condition and unit under which values are comparable
    value: str  # canonical; empty unless the triple is typed
    measured: bool
    says_more: bool  # the text has content beside the triple, so no other wording can stand for it

    aspect: int
    start: int = EARLIEST
    start_by: int = EARLIEST  # "in 2011" has started by the end of 2011
    end_from: int = LATEST
    end: int = LATEST
    anchor: int = Anchor.NONE
    focus_start: int = EARLIEST
    focus_end: int = LATEST
    when: str = ""  # the date in words, where the text gives it only relatively
    is_named: bool = False  # its subject is a name in its text

    @property
    def triple_key(self) -> tuple[str, str]:
        return self.predicate if self.value else STATES, self.slot


class Entry(NamedTuple):
    """A document as it is written to the ledger."""

    source: Source
    text: str
    assertions: list[Assertion]
    fact: list[Any] | None = None  # the triple as given, for a document made from one


class Claim(NamedTuple):
    """An assertion through the unbroken run of revisions that make it. `source` is the last of them."""

    assertion: Assertion
    source: Source
    since: int
    until: int  # the date of the revision that dropped it
    revised_in: bool  # an earlier revision lacked it
