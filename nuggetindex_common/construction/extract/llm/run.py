"""The calls for one batch of documents: planned, made side by side, and cached as they return."""

import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from nuggetindex_common.construction.extract.llm.asking import Asker
from nuggetindex_common.construction.extract.llm.calls import Sizing
from nuggetindex_common.construction.extract.llm.chat import Halt
from nuggetindex_common.construction.extract.llm.prompt import Window
from nuggetindex_common.construction.extract.llm.reading import Reading
from nuggetindex_common.construction.extract.protocol import Cache
from nuggetindex_common.model.errors import ModelError

Call = tuple[Reading, list[Window]]

_MOST_FAILURES = 10  # sources that fail with no success between them: then the fault is the server's


def planned(readings: Iterable[Reading], sizing: Sizing, taken: set[tuple[str, str]]) -> Iterator[Call]:
    """A call holds one document, so that none can steer how another is read. What revisions share is asked once."""
    for reading in readings:
        own = []
        for window in reading.missing():
            if (entry := (reading.document.id, reading.digests[window])) not in taken:
                taken.add(entry)
                own.append(window)
        yield from ((reading, windows) for windows in sizing.packed(reading.header, own))


class Run:
    def __init__(self, asker: Asker, cache: Cache | None, concurrency: int) -> None:
        self._asker, self._cache, self._concurrency = asker, cache, concurrency
        self._answered: dict[str, dict[str, Any]] = defaultdict(dict)
        self._failing: set[str] = set()
        self._lock = threading.Lock()

    def complete(self, readings: Sequence[Reading]) -> None:
        """Leave each reading with an error, or with nothing missing."""
        # A further round is for a revision that counted on another's call, when that failed or does not suit it.
        while calls := list(planned(readings, self._asker.sizing, set())):
            self._make_all(calls)
            for reading in readings:
                reading.recall(self._answered[reading.document.id])
            readings = [reading for reading in readings if not reading.error]

    def _make_all(self, calls: list[Call]) -> None:
        remaining = iter(calls)
        # One at a time until a call has worked, so that a wrong key is sent once and the server's dialect is known.
        while not self._asker.has_succeeded and (call := next(remaining, None)):
            self._make(call)
        pool = ThreadPoolExecutor(self._concurrency, "nuggetindex-llm")
        try:
            list(pool.map(self._make, remaining))
        except BaseException:
            self._asker.halt(Halt("The run was interrupted."))
            raise
        finally:
            pool.shutdown(cancel_futures=True)  # calls under way are paid for, so they may finish and be cached

    def _make(self, call: Call) -> None:
        reading, windows = call
        source_id = reading.document.id
        if reading.error:
            return
        try:
            for answers in self._asker.answers(reading.header, windows):
                if isinstance(answers, tuple):
                    reading.leave_to_rules(*answers)
                    continue
                with self._lock:
                    entries = reading.accept(answers)
                    self._answered[source_id].update(entries)
                    self._failing.clear()
                if self._cache:
                    self._cache.put(source_id, entries)
        except ModelError as error:
            with self._lock:
                reading.error = reading.error or error
                self._failing.add(source_id)
                if len(self._failing) >= _MOST_FAILURES:
                    self._asker.halt(Halt(f"Stopped after {_MOST_FAILURES} documents in a row had failed. {error}"))
