"""What every vector store does."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from nuggetindex_common.storage.embedders.protocol import Vectors

Embed = Callable[[Sequence[str]], Vectors]

DAMAGED = -1
"""The position of a store that must be cleared and filled again."""


class VectorRow(NamedTuple):
    """One searchable text of a key. The text is embedded; only its hash is stored."""

    id: str
    key: int
    text: str
    scope: str
    start: int
    end: int
    status: str


class VectorFilter(NamedTuple):
    """Passes the rows in one of `scopes` with `row.start < end` and `row.end > start`."""

    scopes: tuple[str, ...]
    start: int
    end: int


class DenseIndex(Protocol):
    """Any thread may read at any time. The caller lets one writer at a time replace, advance or clear."""

    def position(self) -> int:
        """The last ledger change applied in full: 0 for a new store, `DAMAGED` for one that cannot be trusted."""

    def replace(self, keys: Sequence[int], rows: Sequence[VectorRow], embed: Embed) -> None:
        """Make `rows` the only rows of `keys`, embedding just the texts that those keys did not already have."""

    def advance(self, position: int) -> None:
        """Record that every ledger change up to `position` is applied."""

    def refresh(self) -> None:
        """Make what other processes have written visible here."""

    def search(self, vector: Vectors, limit: int, only: VectorFilter | None = None) -> list[tuple[str, float]]:
        """The nearest rows as (id, cosine), best first, among those that pass `only`."""

    def vectors_of(self, ids: Sequence[str]) -> dict[str, Vectors]:
        """The vectors of those ids that it has."""

    def ids(self) -> Iterator[str]:
        """The id of every row."""

    def vectors_for(self, texts: Sequence[str]) -> dict[str, Vectors]:
        """Those of `texts` that some row has, each with its vector."""

    def clear(self) -> None:
        """Remove everything, from a damaged store too."""

    def close(self) -> None:
        """Release files and connections."""


def text_hash(text: str) -> str:
    """What a store keeps of a text, to know its vector again."""
    return hashlib.blake2b(text.encode("utf-8", "surrogatepass"), digest_size=12).hexdigest()
