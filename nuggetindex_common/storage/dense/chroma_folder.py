"""Embedded Chroma, made safe to share between threads and processes.

Chroma assumes that it is alone. Each process holds the graph in memory and never sees another's additions; one that
writes from such a stale graph saves it over the newer one. Even opening can write, because it replays the log. So
opening and writing take a file lock, and a process that is behind reopens before it writes. Searches take no lock.
"""

import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.storage.dense.chroma_manifest import Manifest
from nuggetindex_common.storage.dense.chroma_store import CONFIGURATION, T, panics_as_errors
from nuggetindex_common.storage.dense.protocol import DAMAGED

if TYPE_CHECKING:
    from chromadb import Collection

COLLECTION = "nuggets"
LOCK_FILE = "lock"
LOCK_TIMEOUT_SECONDS = 300
# Damage means embedding everything again. A folder that opened is taken for damaged only on one of these signs.
SIGNS_OF_DAMAGE = ("malformed", "not a database", "no such table", "error finding id")
# A folder that does not open is taken for damaged unless the fault is the machine's.
SIGNS_OF_MACHINE_FAULT = (
    "disk is full",
    "no space left",
    "disk i/o error",
    "quota exceeded",
    "readonly",
    "read-only",
    "permission denied",
    "too many open files",
    "unable to open database",
    "database is locked",
    "timed out",
)


class ChromaFolder:
    """One folder's client. Chroma caches clients by path, so all users of a folder in a process share one of these."""

    _shared: ClassVar[dict[Path, "ChromaFolder"]] = {}
    _sharing: ClassVar[threading.Lock] = threading.Lock()

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._users = 0
        self._mutex = threading.Lock()
        self._client: Any = None
        self._collection: Collection | None = None
        self._seen: Manifest | None = None  # the manifest that the graph in memory answers to
        self._broken_generation: str | None = None

    @classmethod
    def acquire(cls, folder: Path) -> "ChromaFolder":
        """The folder's shared client, to be closed once for each time it is acquired."""
        folder = folder.resolve()
        with cls._sharing:
            shared = cls._shared.setdefault(folder, cls(folder))
            shared._users += 1
            return shared

    def close(self) -> None:
        with self._sharing:
            self._users -= 1
            if not self._users:
                del self._shared[self._folder]
                with self._mutex:
                    self._disconnect()

    def read(self, action: Callable[["Collection"], T]) -> T:
        if (collection := self._collection) is not None:
            # This fails when it meets a write, a reopening, or rows that are in SQLite but not yet in our graph.
            with suppress(Exception), panics_as_errors():
                return action(collection)
        with self._alone():
            collection, _ = self._current()
            with self._noting_damage():
                return action(collection)

    def write(self, action: Callable[["Collection"], object]) -> None:
        with self._alone():
            collection, manifest = self._current()
            manifest = self._record(manifest._replace(revision=manifest.revision + 1))
            with self._noting_damage():
                action(collection)
            self._record(manifest.stamped(self._folder))

    def position(self) -> int:
        seen = self._seen
        with suppress(OSError):
            saved = Manifest.load(self._folder)
            if seen and saved and (seen.generation, seen.position) == (saved.generation, saved.position):
                return seen.position
        with self._alone():
            return self._seen.position if self._catch_up() and self._seen else DAMAGED

    def advance(self, position: int) -> None:
        with self._alone():
            _, manifest = self._current()
            self._record(manifest._replace(position=position).sealed(self._folder))

    def refresh(self) -> None:
        with self._alone():
            self._catch_up()

    def clear(self) -> None:
        with self._alone():
            self._disconnect()
            # The manifest goes first: killed halfway, the rest then reads as damaged and is cleared again.
            for path in sorted(self._contents(), key=Path.is_dir):
                if path.is_dir() and not path.is_symlink():
                    shutil.rmtree(path)
                else:
                    path.unlink()

    @contextmanager
    def _alone(self) -> Iterator[None]:
        from filelock import FileLock

        with self._mutex:
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                with FileLock(self._folder / LOCK_FILE).acquire(LOCK_TIMEOUT_SECONDS, poll_interval=0.005):
                    yield
            except StorageError:
                raise
            except Exception as error:
                raise StorageError(
                    f"The vector index in {self._folder} cannot be used ({error}). Check the disk's free space and "
                    "the folder's permissions; `nuggets check --repair` rebuilds the vectors from the ledger."
                ) from error

    @contextmanager
    def _noting_damage(self) -> Iterator[None]:
        """After any failure the graph in memory may be half changed, so it is dropped."""
        seen = self._seen
        try:
            with panics_as_errors():
                yield
        except BaseException as error:
            if seen and _mentions(error, SIGNS_OF_DAMAGE):
                self._broken_generation = seen.generation
            self._disconnect()
            raise

    def _current(self) -> tuple["Collection", Manifest]:
        if not self._catch_up() or self._collection is None or self._seen is None:
            raise StorageError(
                f"The vector index in {self._folder} is damaged. Nothing is lost: `nuggets check --repair` rebuilds "
                "it from the ledger."
            )
        return self._collection, self._seen

    def _catch_up(self) -> bool:
        """Open the folder as it is now, unless it is open that way already. False if it is damaged."""
        saved, seen = Manifest.load(self._folder), self._seen
        if saved and seen and (saved.generation, saved.revision) == (seen.generation, seen.revision):
            self._seen = saved
            return True
        self._disconnect()
        if saved is None:
            if self._contents():
                return False
            self._connect(Manifest.new(), create=True)
            return True
        if saved.generation == self._broken_generation or not saved.matches_files(self._folder):
            return False
        try:
            self._connect(saved, create=False)
        except Exception as error:
            if isinstance(error, ImportError | MemoryError | OSError) or _mentions(error, SIGNS_OF_MACHINE_FAULT):
                raise
            self._broken_generation = saved.generation
            return False
        return True

    def _connect(self, manifest: Manifest, *, create: bool) -> None:
        try:
            with panics_as_errors():
                self._client = _new_client(self._folder / manifest.generation)
                if create:
                    collection = self._client.create_collection(
                        COLLECTION, configuration=CONFIGURATION, embedding_function=None
                    )
                else:
                    collection = self._client.get_collection(COLLECTION, embedding_function=None)
                # Chroma loads the graph and replays its log on the first read, which has to happen under the lock.
                collection.get(limit=1, include=["embeddings"])
            stamped = manifest.stamped(self._folder)
            if stamped != manifest and not manifest.matches_files(self._folder):  # the replay saved the graph
                manifest = self._record(stamped._replace(revision=manifest.revision + 1))
            elif stamped != manifest:  # a copied folder: same content, new times
                manifest = self._record(manifest._replace(stamp=stamped.stamp))
            elif create:
                self._record(manifest)
        except BaseException:
            self._disconnect()
            raise
        self._collection, self._seen = collection, manifest

    def _disconnect(self) -> None:
        client, self._client, self._collection, self._seen = self._client, None, None, None
        if client is not None:
            client.close()

    def _record(self, manifest: Manifest) -> Manifest:
        manifest.save(self._folder)
        self._seen = manifest
        return manifest

    def _contents(self) -> list[Path]:
        return [path for path in self._folder.iterdir() if path.name != LOCK_FILE]


def _new_client(path: Path) -> Any:
    from chromadb import PersistentClient
    from chromadb.api.shared_system_client import SharedSystemClient
    from chromadb.config import Settings

    # Naming the implementation keeps a CHROMA_API_IMPL in the user's environment from sending the vectors elsewhere.
    settings = Settings(anonymized_telemetry=False, chroma_api_impl="chromadb.api.rust.RustBindingsAPI")
    try:
        return PersistentClient(path, settings)
    except BaseException:
        # Chroma caches a client that failed to start, and would hand it out for this path ever after.
        SharedSystemClient._identifier_to_system.pop(str(path), None)
        raise


def _mentions(error: BaseException, signs: tuple[str, ...]) -> bool:
    return any(sign in str(error).lower() for sign in signs)
