"""The lock that lets one thread of one process write to an index's folder at a time."""

import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from nuggetindex_common.model.errors import StorageError

PATIENCE_SECONDS = 600


class WriteLock:
    def __init__(self, folder: Path) -> None:
        self._threads = threading.RLock()
        self._processes = FileLock(folder / "write.lock", thread_local=False)
        self._holder = folder / "write.holder"
        self._afterwards: Callable[[], object] | None = None

    def afterwards(self, action: Callable[[], object]) -> None:
        """Have the holder run this once it has let go, unless it fails first. It replaces any earlier action."""
        self._afterwards = action

    @contextmanager
    def held(self) -> Iterator[None]:
        with self.attempt(PATIENCE_SECONDS) as acquired:
            if not acquired:
                raise StorageError(
                    f"{self._describe_holder()} has been writing to {self._holder.parent} for over "
                    f"{PATIENCE_SECONDS} seconds. Try again when it has finished."
                )
            yield

    @contextmanager
    def attempt(self, seconds: float = 0) -> Iterator[bool]:
        if not self._threads.acquire(timeout=seconds):
            yield False
            return
        action = None
        try:
            acquired = self._acquire(seconds)
            try:
                yield acquired
            finally:
                if acquired:
                    self._processes.release()
                if not self._processes.is_locked:
                    action, self._afterwards = self._afterwards, None
        finally:
            self._threads.release()
        if action:
            action()

    def _acquire(self, seconds: float) -> bool:
        try:
            self._processes.acquire(timeout=seconds, poll_interval=0.01)
        except Timeout:
            return False
        except OSError as error:
            raise StorageError(
                f"Cannot write to {self._holder.parent}: {error.strerror}. Check its free space and permissions."
            ) from error
        with suppress(OSError):
            self._holder.write_text(f"Process {os.getpid()} on {socket.gethostname()}")
        return True

    def _describe_holder(self) -> str:
        with suppress(OSError):
            return self._holder.read_text() or "Another process"
        return "Another process"
