"""Searching an index as it would be with only the documents dated up to some time.

No filter on today's nuggets could do this: a later document also changes votes, end dates and term statistics. So
the earlier documents are copied, with their claims and vectors, into a temporary index.
"""

import dataclasses
import threading
import weakref
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from nuggetindex_common.audit.copying import EntryWriter, rows
from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.indexing.settings import LEXICAL, Choices
from nuggetindex_common.model.claim import UNDATED
from nuggetindex_common.model.decision import Decision
from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.model.time import to_seconds
from nuggetindex_common.retrieval.dense import Dense
from nuggetindex_common.retrieval.request import Request
from nuggetindex_common.retrieval.result import SearchResult
from nuggetindex_common.storage.embedders.protocol import Vectors, no_vectors
from nuggetindex_common.storage.ledger.database import scalar

UNDATED_LEFT_OUT = "Documents with no date are left out, since they cannot be shown to have been known by then."

_KEPT = 2  # enough to compare two dates


class _Past:
    """A temporary index. It closes once the cache has dropped it and no search is using it."""

    def __init__(self) -> None:
        self.index = NuggetIndex(mode="lexical")
        self.scopes_with_undated: set[str] = set()
        weakref.finalize(self, self.index.close)


class _Cache:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.pasts: dict[object, _Past] = {}


_CACHES: weakref.WeakKeyDictionary[NuggetIndex, _Cache] = weakref.WeakKeyDictionary()


def search_known_at(index: NuggetIndex, request: Request, known_at: int) -> SearchResult:
    past = _past(index, known_at)
    result = past.index._search(request)
    if past.scopes_with_undated.isdisjoint(request.scopes):
        return result
    return dataclasses.replace(result, warnings=(*result.warnings, UNDATED_LEFT_OUT))


def release(index: NuggetIndex) -> None:
    """Remove an index's temporary copies, each as soon as no search is using it."""
    _CACHES.pop(index, None)


def _past(index: NuggetIndex, known_at: int) -> _Past:
    projection, ledger = index._projection, index._ledger
    projection.current()  # adopts the settings of a reindex by another process
    cache = _CACHES.setdefault(index, _Cache())
    with cache.lock, ledger.database.reading() as connection:
        newest = scalar(connection, "SELECT max(date) FROM documents WHERE date <= ?", known_at)
        decisions = tuple(
            (id, body) for id, body in rows(connection, "decisions", ["id"], "body") if _made_at(body) <= known_at
        )
        # Two times with no document and no decision between them share a copy.
        state = (scalar(connection, "SELECT max(position) FROM changes"), newest, decisions)
        past = cache.pasts.pop(state, None) or _copied(index, known_at, decisions)
        cache.pasts = dict([*cache.pasts.items(), (state, past)][-_KEPT:])
    return past


def _copied(index: NuggetIndex, known_at: int, decisions: Sequence[tuple[str, str]]) -> _Past:
    past, dense = _Past(), index._projection.dense
    projection = past.index._projection
    settings = dataclasses.replace(index._projection.settings, ledger_id=projection.settings.ledger_id, vectors=None)
    with projection.lock.held():
        with projection.ledger.writing() as transaction:
            transaction.put_note(*settings.as_note())
            transaction.connection.executemany("INSERT INTO decisions (id, body) VALUES (?, ?)", decisions)
            writer = EntryWriter(transaction)
            for entry in index._ledger.entries():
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
