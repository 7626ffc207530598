"""When a question is sent to the web, and what becomes of the reply."""

from contextlib import suppress
from dataclasses import replace

from nuggetindex_common.freshness.asked import Asked, Pause
from nuggetindex_common.freshness.need import has_source_since, is_answered
from nuggetindex_common.indexing.ingest import Ingest
from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.indexing.searching import searched
from nuggetindex_common.model.claim import Origin
from nuggetindex_common.model.document import GLOBAL
from nuggetindex_common.model.errors import InputError, NuggetIndexError, StorageError
from nuggetindex_common.model.time import DAY, now, to_datetime
from nuggetindex_common.retrieval.question import read_question
from nuggetindex_common.retrieval.request import Request
from nuggetindex_common.retrieval.result import SearchResult
from nuggetindex_common.sources.web import WebSearch

_PAUSE_AFTER_FAILURE = 300  # seconds; without it, every search would wait for a provider that is down
_MOST_DAYS, _MOST_RESULTS, _MOST_SECONDS = 36_500, 20, 600


class Freshness:
    """Search the web once when no active fact answers and the newest source is older than `stale_after_days`.

    `provider` is "tavily", "serper", "exa" or "brave". The key is `api_key`, or else the provider's usual
    environment variable. A question is not sent again for `ask_again_after_days`.
    """

    def __init__(
        self,
        provider: str,
        *,
        api_key: str | None = None,
        base_url: str | None = None,
        stale_after_days: float = 365,
        ask_again_after_days: float = 1,
        max_results: int = 5,
        timeout: float = 10,
    ) -> None:
        for name, value, least, most in (
            ("stale_after_days", stale_after_days, 0, _MOST_DAYS),
            ("ask_again_after_days", ask_again_after_days, 0, _MOST_DAYS),
            ("max_results", max_results, 1, _MOST_RESULTS),
            ("timeout", timeout, 0.01, _MOST_SECONDS),
        ):
            if not isinstance(value, int | float) or not least <= value <= most:
                raise InputError(f"{name} is {value!r}. Give a number from {least} to {most:,}.")
        self._web = WebSearch(provider, api_key, base_url, int(max_results), timeout)
        self._stale_after = int(stale_after_days * DAY)
        self._pause = int(ask_again_after_days * DAY)

    def __repr__(self) -> str:
        return f"Freshness({self._web.name!r})"

    def _refreshed(
        self, projection: Projection, ingest: Ingest, request: Request, result: SearchResult
    ) -> SearchResult:
        """The result with what the web adds to it, or the same result if the web is not needed or fails."""
        # Web results could never pass a `where`, and an audit must not change what it looks at.
        if request.scopes != (GLOBAL,) or request.where or request.view == "all" or not request.k:
            return result
        today, settings = now(), projection.settings
        question = read_question(request.query, request.as_of, today)
        if is_answered(question.text, result, settings.vocabulary):
            return result
        asked = Asked(projection.ledger, settings.ledger_id, _query(request))
        if pause := asked.pause(today):
            return _warned(result, pause.warning)
        if has_source_since(projection.ledger, min(question.end, today) - self._stale_after, today):
            return result
        after_failure = today + min(self._pause, _PAUSE_AFTER_FAILURE)
        try:
            if not asked.claim(today, Pause(after_failure)):
                return result
            ingest.add(self._web.documents(_query(request)), Origin.WEB)
            asked.remember(Pause(today + self._pause))
        except NuggetIndexError as error:
            warning = f"The web search failed, so this result may be out of date: {error}"
            with suppress(StorageError):
                asked.remember(Pause(after_failure, warning))
            return _warned(result, warning)
        return searched(projection, request)


def _query(request: Request) -> str:
    moment = None if request.as_of is None else to_datetime(request.as_of)
    return f"{request.query} {moment.year}" if moment else request.query


def _warned(result: SearchResult, warning: str) -> SearchResult:
    return replace(result, warnings=(*result.warnings, warning)) if warning else result
