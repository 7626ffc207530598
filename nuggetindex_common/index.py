"""NuggetIndex, which wires the parts together."""

import asyncio
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self

from nuggetindex_common.audit.disputes import disputes
from nuggetindex_common.audit.explain import Explanation, explain
from nuggetindex_common.audit.known_at import Pasts
from nuggetindex_common.audit.timeline import timeline
from nuggetindex_common.construction.extract.choice import as_extractor
from nuggetindex_common.indexing import listing
from nuggetindex_common.indexing.ingest import Ingest
from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.indexing.reindex import reindex
from nuggetindex_common.indexing.retrievals import Retrievals
from nuggetindex_common.indexing.searching import searched
from nuggetindex_common.indexing.settings import Choices, settle
from nuggetindex_common.model.document import Document, Fact, stored_name
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.nugget import Nugget
from nuggetindex_common.model.policy import Policy
from nuggetindex_common.model.report import AddReport
from nuggetindex_common.model.schema import SchemaLike
from nuggetindex_common.model.time import TimeLike, now, parse_time, to_seconds
from nuggetindex_common.retrieval.request import Request, View, checked_request
from nuggetindex_common.retrieval.result import Hit, SearchResult
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.database import reconnecting
from nuggetindex_common.storage.location import Location, open_stores

if TYPE_CHECKING:
    from nuggetindex_common.freshness import Freshness


class NuggetIndex:
    """Documents in, governed facts out. One object can be shared between threads and event loops.

    `location` is a folder, a postgresql:// URL, or None for a temporary index. `vectors` is the URL of a Chroma
    server to keep the vectors on. An existing index remembers its mode, embedder, vectors, schema and policy.
    """

    def __init__(
        self,
        location: Location = None,
        *,
        mode: Literal["hybrid", "lexical"] | None = None,
        extractor: object = None,
        embedder: object = None,
        vectors: str | None = None,
        schema: SchemaLike | None = None,
        policy: Policy | None = None,
        freshness: "Freshness | None" = None,
    ) -> None:
        if freshness and not hasattr(freshness, "_refreshed"):  # not isinstance: its module is slow to load
            raise InputError(f"`freshness` is a {type(freshness).__name__}. Give a Freshness: Freshness('tavily').")
        self._freshness = freshness
        choices = Choices.checked(mode, embedder, schema, policy, vectors)
        chosen_extractor = as_extractor(extractor)
        self._stores = open_stores(location)
        try:
            self._ledger = Ledger(self._stores.database)
            settings = reconnecting(lambda: settle(self._ledger, choices, self._stores.prepare_dense))
            self._projection = Projection(self._stores, self._ledger, settings, choices)
            self._retrievals = Retrievals(self._stores.database)
            self._pasts = Pasts(self._projection)
            self._ingest = Ingest(self._projection, chosen_extractor)
            self._projection.current()
        except BaseException:
            self._stores.close()
            raise

    @property
    def mode(self) -> str:
        return "hybrid" if self._projection.dense else "lexical"

    def add(self, documents: Iterable[Document]) -> AddReport:
        """Searchable on return. Adding the same document again changes nothing."""
        return self._ingest.add(documents)

    def add_facts(self, facts: Iterable[Fact | Sequence[str]]) -> AddReport:
        """Add triples that need no extraction: Facts, or (subject, predicate, object) tuples."""
        return self._ingest.add_facts(facts)

    def retract(self, id: str, at: TimeLike | None = None) -> None:
        """Withdraw a source from a time on, by default now. What it said stays answerable for earlier times."""
        self._ingest.retract(stored_name(id), now() if at is None else to_seconds(parse_time(at, "time `at`")))

    def delete(self, id: str) -> bool:
        """Erase a source as if it had never been added. False if the index did not have it."""
        return self._ingest.delete(stored_name(id))

    def search(
        self,
        query: str,
        *,
        k: int = 20,
        as_of: TimeLike | None = None,
        view: View = "full",
        scopes: Iterable[str] = (),
        where: Mapping[str, Any] | None = None,
        strict: bool = False,
        max_tokens: int | None = None,
        known_at: TimeLike | None = None,
    ) -> SearchResult:
        """At most `k` facts and disputes that hold at `as_of`, or else at the time that the question asks about."""
        request = checked_request(
            query, k=k, as_of=as_of, view=view, scopes=scopes, where=where, strict=strict, max_tokens=max_tokens
        )
        if known_at is not None:
            return self._pasts.search(request, to_seconds(parse_time(known_at, "time `known_at`")))
        result = self._search(request)
        self._retrievals.note(result)
        if self._freshness:
            return self._freshness._refreshed(self._projection, self._ingest, request, result)
        return result

    def _search(self, request: Request) -> SearchResult:
        return searched(self._projection, request)

    def timeline(self, subject: str, predicate: str | None = None, *, scopes: Iterable[str] = ()) -> list[Nugget]:
        """What has been said of a subject, in any state, oldest first."""
        return timeline(self._projection, subject, predicate, scopes)

    def disputes(self, *, as_of: TimeLike | None = None, scopes: Iterable[str] = ()) -> list[Hit]:
        """The disputes that are open now, or at `as_of`, each with all its sides."""
        return disputes(self._projection, as_of, scopes)

    def explain(self, id: str) -> Explanation:
        """Why a nugget has its status: the rule that decided, its rivals, and each source's words."""
        return explain(self._projection, id)

    def reindex(
        self,
        *,
        mode: Literal["hybrid", "lexical"] | None = None,
        extractor: object = None,
        embedder: object = None,
        vectors: str | None = None,
        schema: SchemaLike | None = None,
    ) -> AddReport:
        """Move to another mode, embedder, vector store, schema or extractor. Decisions are kept."""
        choices = Choices.checked(mode, embedder, schema, None, vectors)
        return reindex(self._projection, self._ingest, choices, extractor)

    def nuggets(self) -> list[Nugget]:
        """Every nugget, in any state and any scope."""
        return listing.all_nuggets(self._projection)

    def get(self, id: str) -> Nugget | None:
        return listing.one_nugget(self._projection, id)

    async def aadd(self, documents: Iterable[Document]) -> AddReport:
        return await asyncio.to_thread(self.add, documents)

    async def aadd_facts(self, facts: Iterable[Fact | Sequence[str]]) -> AddReport:
        return await asyncio.to_thread(self.add_facts, facts)

    async def aretract(self, id: str, at: TimeLike | None = None) -> None:
        await asyncio.to_thread(self.retract, id, at)

    async def adelete(self, id: str) -> bool:
        return await asyncio.to_thread(self.delete, id)

    async def asearch(self, query: str, **options: Any) -> SearchResult:
        """Takes the options of `search`."""
        return await asyncio.to_thread(self.search, query, **options)

    async def anuggets(self) -> list[Nugget]:
        return await asyncio.to_thread(self.nuggets)

    async def aget(self, id: str) -> Nugget | None:
        return await asyncio.to_thread(self.get, id)

    async def atimeline(self, subject: str, predicate: str | None = None, **options: Any) -> list[Nugget]:
        return await asyncio.to_thread(self.timeline, subject, predicate, **options)

    async def adisputes(self, **options: Any) -> list[Hit]:
        return await asyncio.to_thread(self.disputes, **options)

    async def aexplain(self, id: str) -> Explanation:
        return await asyncio.to_thread(self.explain, id)

    async def areindex(self, **options: Any) -> AddReport:
        return await asyncio.to_thread(self.reindex, **options)

    def close(self) -> None:
        self._pasts.release()
        self._retrievals.close()
        self._projection.close()
        self._stores.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await asyncio.to_thread(self.close)

    def __deepcopy__(self, _: object) -> Self:
        """Frameworks copy the objects that hold an index; the copies share it."""
        return self
