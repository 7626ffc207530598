"""What an embedded Chroma and a Chroma server have in common."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol, TypeVar

if TYPE_CHECKING:
    from chromadb import Collection
    from chromadb.api.collection_configuration import CreateCollectionConfiguration

T = TypeVar("T")

CONFIGURATION: "CreateCollectionConfiguration" = {
    "hnsw": {"space": "cosine", "max_neighbors": 32, "ef_construction": 200, "ef_search": 100}
}


class ChromaStore(Protocol):
    """Keeps one collection reachable and remembers its position. Every failure is a StorageError."""

    def read(self, action: Callable[["Collection"], T]) -> T:
        """Run an action that changes nothing, more than once if a write gets in its way."""

    def write(self, action: Callable[["Collection"], object]) -> None: ...

    def position(self) -> int: ...

    def advance(self, position: int) -> None: ...

    def refresh(self) -> None: ...

    def clear(self) -> None: ...

    def close(self) -> None: ...


@contextmanager
def panics_as_errors() -> Iterator[None]:
    """A panic in Chroma's Rust core arrives as a BaseException, of a class that cannot be imported."""
    try:
        yield
    except BaseException as error:
        if type(error).__name__ == "PanicException":
            raise RuntimeError(str(error)) from error
        raise
