"""Searching an index as it would be with only the documents dated up to some time.

No filter on today's nuggets could do this: a later document also changes votes, end dates and term statistics. So
the earlier documents are copied, with their claims and vectors, into a temporary index.
"""

import dataclasses
import threading
import weakref
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress

import numpy as np

from nuggetindex_common.audit.copying import EntryWriter, rows
from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.indexing.searching import searched
from nuggetindex_common.indexing.settings import LEXICAL, Choices, settle
from nuggetindex_common.model.claim import UNDATED
from nuggetindex_common.model.decision import Decision
from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.model.time import to_seconds
from nuggetindex_common.retrieval.dense import Dense
from nuggetindex_common.retrieval.request import Request
from nuggetindex_common.retrieval.result import SearchResult
from nuggetindex_common.storage.embedders.protocol import Vectors, no_vectors
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.database import scalar
from nuggetindex_common.storage.location import open_stores

UNDATED_LEFT_OUT = "Documents with no date are left out, since they cannot be shown to have been known by then."

_KEPT = 2  # enough to compare two dates


class _Past:
    """A temporary index. It closes once `Pasts` has dropped it and no search is using it."""

    def __init__(self) -> None:
        opened = ExitStack()
        weakref.finalize(self, opened.close)
        stores = opened.enter_context(closing(open_stores(None)))
        ledger, choices = Ledger(stores.database), Choices(mode=LEXICAL)
        settings = settle(ledger, choices, stores.prepare_dense)
        self.projection = opened.enter_context(closing(Projection(stores, ledger, settings, choices)))
        self.scopes_with_undated: set[str] = set()


class Pasts:
    """The latest few earlier states of one index that were searched."""

    def __init__(self, projection: Projection) -> None:
        self._projection = projection
        self._lock = threading.Lock()
        self._copies: dict[object, _Past] = {}

    def search(self, request: Request, known_at: int) -> SearchResult:
        past = self._past(known_at)
        result = searched(past.projection, request)
        if past.scopes_with_undated.isdisjoint(request.scopes):
            return result
        return dataclasses.replace(result, warnings=(*result.warnings, UNDATED_LEFT_OUT))

    def release(self) -> None:
        """Remove the copies, each as soon as no search is using it."""
        self._copies = {}

    def _past(self, known_at: int) -> _Past:
        self._projection.current()  # adopts the settings of a reindex by another process
        copies = self._copies  # so that a copy which is under way at `release` is not kept
        with self._lock, self._projection.ledger.database.reading() as connection:
            newest = scalar(connection, "SELECT max(date) FROM documents WHERE date <= ?", known_at)
            decisions = tuple(
                (id, body) for id, body in rows(connection, "decisions", ["id"], "body") if _made_at(body) <= known_at
            )
            # Two times with no document and no decision between them share a copy.
            state = (scalar(connection, "SELECT max(position) FROM changes"), newest, decisions)
            past = copies.pop(state) if state in copies else _copied(self._projection, known_at, decisions)
            copies[state] = past
            if len(copies) > _KEPT:
                del copies[next(iter(copies))]
        return past


def _copied(present: Projection, known_at: int, decisions: Sequence[tuple[str, str]]) -> _Past:
    past, dense = _Past(), present.dense
    projection = past.projection
    settings = dataclasses.replace(present.settings, ledger_id=projection.settings.ledger_id, vectors=None)
    with projection.lock.held():
        with projection.ledger.writing() as transaction:
            transaction.put_note(*settings.as_note())
            transaction.connection.executemany("INSERT INTO decisions (id, body) VALUES (?, ?)", decisions)
            writer = EntryWriter(transaction)
            for entry in present.ledger.entries():
                if entry.source.date == UNDATED:
                    past.scopes_with_undated.add(entry.source.scope)
                elif entry.source.date <= known_at:
                    writer.put(entry)
            writer.flush()
            transaction.touch_everything()
        projection.choices = Choices(embedder=_StoredVectors(dense)) if dense else Choices(mode=LEXICAL)
        projection.catch_up()
    return past


def _made_at(body: str) -> int:
    return to_seconds(Decision.model_validate_json(body).at)


class _StoredVectors:
    """An index's embedder, which embeds only the texts that the index has no vector for."""

    def __init__(self, dense: Dense) -> None:
        self._dense = dense

    @property
    def name(self) -> str:
        return self._dense.embedder.name

    def embed_documents(self, texts: Sequence[str]) -> Vectors:
        vectors: dict[str, Vectors] = {}
        with suppress(StorageError):  # their server is down
            vectors = self._dense.index.vectors_for(texts)
        if missing := [text for text in dict.fromkeys(texts) if text not in vectors]:
            vectors.update(zip(missing, self._dense.embedder.embed_documents(missing), strict=True))
        return np.stack([vectors[text] for text in texts]) if texts else no_vectors()

    def embed_query(self, text: str) -> Vectors:
        return self._dense.embedder.embed_query(text)
