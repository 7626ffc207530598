"""Lets searches go on while a thread fetches other hosts' writes, for as long as they may be overlooked."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from nuggetindex_common.model.errors import NuggetIndexError
from nuggetindex_common.storage.ledger.database import SharedDatabase

LAG_SECONDS = 0.7  # with the age of the database's position, under a second


class Lag:
    def __init__(self, database: SharedDatabase | None) -> None:
        self.current_at = -math.inf
        """When the copy was last found to have every change."""
        self._database = database
        self._thread: threading.Thread | None = None
        self._starting = threading.Lock()

    def is_allowed(self) -> bool:
        """Never behind a write of this process."""
        since = self.current_at
        return self._database is not None and self._database.written_at < since > time.monotonic() - LAG_SECONDS

    def shorten(self, catch_up: Callable[[], object]) -> None:
        def run() -> None:
            with suppress(NuggetIndexError):  # the first search that may lag no longer will meet it too
                catch_up()

        with self._starting, suppress(RuntimeError):  # no thread can start while the interpreter exits
            if not (self._thread and self._thread.is_alive()):
                thread = threading.Thread(target=run, name="nuggetindex-follow")
                thread.start()
                self._thread = thread

    def close(self) -> None:
        if self._thread:
            self._thread.join()
