"""What every extractor gives, and is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Protocol

from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.dates import TimeMention
from nuggetindex_common.model.claim import Stance
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.errors import NuggetIndexError
from nuggetindex_common.model.nugget import Kind
from nuggetindex_common.model.report import AddReport


class Tense(Enum):
    PRESENT = "present"
    PAST = "past"
    FUTURE = "future"


@dataclass(slots=True)
class Triple:
    """In the source's words. An empty subject is the document's topic."""

    subject: str
    predicate: str
    object: str
    stance: Stance = Stance.HOLDS
    condition: str = ""  # "for free accounts"
    says_more: bool = False  # the statement has content beside the triple
    loose: bool = False  # a split at the verb, too rough to compare with another source's
    described: bool = False  # the subject is no name, so under another title it is another thing
    named: bool = False  # of a loose triple: the subject is a name, and so the same under any title
    measures: bool = False  # outside the schema, yet its subject has one such value at a time


@dataclass(slots=True)
class Statement:
    """One thing that a document says. `start` and `end` index the document's text."""

    text: str
    start: int
    end: int
    topic: str = ""
    section: str = ""
    block: int = 0  # its paragraph
    triple: Triple | None = None
    times: Sequence[TimeMention] = ()
    tense: Tense = Tense.PRESENT
    verb: str = ""  # the lemma of the main verb
    kind: Kind | None = None
    confidence: float = 1.0


class Cache(Protocol):
    """Results that were paid for, as JSON values. Each belongs to a source, and goes when that is deleted."""

    def get(self, source_id: str, digests: Sequence[str]) -> dict[str, Any]: ...

    def put(self, source_id: str, results: Mapping[str, Any]) -> None:
        """Durable on return. Any thread may call it."""


@dataclass(slots=True)
class Job:
    """What the extractor may use during one call of `add`."""

    vocabulary: Vocabulary
    report: AddReport = field(default_factory=AddReport)
    cache: Cache | None = None
    halted: NuggetIndexError | None = None  # why no further call may be made, such as a wrong key


class Extractor(Protocol):
    def extract(self, documents: Sequence[Document], job: Job) -> Sequence[list[Statement] | NuggetIndexError]:
        """For each document, its statements in order, or the error that kept it from being read."""
