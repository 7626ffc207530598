"""One web search through Tavily, Serper, Exa or Brave, with its snippets as documents."""

import html
import json
import os
import re
import time
import urllib.request
from collections.abc import Callable
from datetime import UTC, datetime
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit

from nuggetindex_common.language.dates import parse_period
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.errors import InputError, NuggetIndexError
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.model.time import now, parse_time, to_datetime


class Provider(NamedTuple):
    base_url: str
    path: str
    method: str
    key_variable: str
    key_header: str
    key_prefix: str
    parameters: Callable[[str, int], dict[str, Any]]  # from the query and the number of results
    results: tuple[str, ...]  # the way to the list of results in a reply
    marker: str  # a field that a reply has even when it has no such list
    url: str
    text: str
    date: str


PROVIDERS = {
    "tavily": Provider(
        base_url="https://api.tavily.com",
        path="/search",
        method="POST",
        key_variable="TAVILY_API_KEY",
        key_header="Authorization",
        key_prefix="Bearer ",
        parameters=lambda query, count: {"query": query, "max_results": count, "include_published_date": True},
        results=("results",),
        marker="results",
        url="url",
        text="content",
        date="published_date",
    ),
    "serper": Provider(
        base_url="https://google.serper.dev",
        path="/search",
        method="POST",
        key_variable="SERPER_API_KEY",
        key_header="X-API-KEY",
        key_prefix="",
        parameters=lambda query, count: {"q": query, "num": count},
        results=("organic",),
        marker="searchParameters",
        url="link",
        text="snippet",
        date="date",
    ),
    "exa": Provider(
        base_url="https://api.exa.ai",
        path="/search",
        method="POST",
        key_variable="EXA_API_KEY",
        key_header="x-api-key",
        key_prefix="",
        parameters=lambda query, count: {"query": query, "numResults": count, "contents": {"highlights": True}},
        results=("results",),
        marker="results",
        url="url",
        text="highlights",
        date="publishedDate",
    ),
    "brave": Provider(
        base_url="https://api.search.brave.com",
        path="/res/v1/web/search",
        method="GET",
        key_variable="BRAVE_SEARCH_API_KEY",
        key_header="X-Subscription-Token",
        key_prefix="",
        parameters=lambda query, count: {"q": query, "count": count, "text_decorations": "false"},
        results=("web", "results"),
        marker="query",
        url="url",
        text="description",
        date="page_age",
    ),
}

_QUERY_WORDS, _QUERY_CHARS = 50, 400  # Brave's limits, which are the tightest
_SNIPPET_CHARS, _TITLE_CHARS, _URL_CHARS, _DATE_CHARS = 2_000, 200, 1_000, 60
_REPLY_BYTES = 5_000_000
_ADVICE = {
    401: "Check the key.",
    402: "Check the plan's quota.",
    403: "Check the key and its plan.",
    429: "Check the plan's rate limit and quota.",
    432: "Check the plan's quota.",
    433: "Check the plan's quota.",
}
_EMPHASIS = re.compile(r"</?(?:strong|b|em)>")
_OMISSION = re.compile(r"\s*(?:\[\.\.\.\]|\.\.\.|…)\s*")
_PRINTABLE = re.compile(r"[!-~]+")


class WebSearchError(NuggetIndexError):
    """A provider could not be reached, or gave no usable reply."""


class WebSearch:
    def __init__(self, name: str, api_key: str | None, base_url: str | None, count: int, timeout: float) -> None:
        if not isinstance(name, str) or name.lower() not in PROVIDERS:
            raise InputError(f"That is not a search provider. Use one of: {', '.join(PROVIDERS)}.")
        self.name = name.lower()
        self._provider = provider = PROVIDERS[self.name]
        key = api_key or os.environ.get(provider.key_variable, "")
        if not isinstance(key, str) or not _PRINTABLE.fullmatch(key.strip()):
            raise InputError(f"There is no usable key for {self.name}. Set {provider.key_variable}, or pass `api_key`.")
        if base_url is not None and not _is_web_address(base_url):
            raise InputError(f"The base URL for {self.name} is not a web address. Give one like {provider.base_url}.")
        self._key = key.strip()
        self._url = (base_url or provider.base_url).rstrip("/") + provider.path
        self._count, self._timeout = count, timeout

    def documents(self, query: str) -> list[Document]:
        results = self._results(self._reply(" ".join(query.split()[:_QUERY_WORDS])[:_QUERY_CHARS]))
        return list(filter(None, map(self._document, results)))[: self._count]

    def _reply(self, query: str) -> bytes:
        deadline, body = time.monotonic() + self._timeout, b""
        try:
            with urllib.request.build_opener(_NoRedirects).open(self._request(query), timeout=self._timeout) as reply:
                while piece := reply.read1(65_536):
                    body += piece
                    if len(body) > _REPLY_BYTES:
                        raise WebSearchError(f"{self.name} sent more than {_REPLY_BYTES:,} bytes. Check the base URL.")
                    if time.monotonic() > deadline:
                        raise TimeoutError("timed out")
        # A server's own words are never repeated, since they may hold the key.
        except HTTPError as error:
            error.close()
            advice = _ADVICE.get(error.code, "Try later." if error.code >= 500 else "Check the key and the base URL.")
            raise WebSearchError(f"{self.name} answered HTTP {error.code}. {advice}") from None
        except (OSError, HTTPException, ValueError) as error:
            cause = error if isinstance(error, OSError) else type(error).__name__
            raise WebSearchError(f"{self.name} gave no answer ({cause}). Check the network and the timeout.") from None
        return body

    def _request(self, query: str) -> urllib.request.Request:
        provider = self._provider
        parameters = provider.parameters(query, self._count)
        headers = {
            provider.key_header: provider.key_prefix + self._key,
            "Accept": "application/json",
            "User-Agent": "nuggetindex-retriever",
        }
        if provider.method == "GET":
            return urllib.request.Request(f"{self._url}?{urlencode(parameters)}", headers=headers)
        headers["Content-Type"] = "application/json"
        return urllib.request.Request(self._url, json.dumps(parameters).encode(), headers)

    def _results(self, body: bytes) -> list[dict[str, Any]]:
        provider = self._provider
        try:
            found = json.loads(body)
            if provider.results[0] not in found and provider.marker in found:
                return []
            for field in provider.results:
                found = found[field]
        except (ValueError, LookupError, TypeError, RecursionError):
            found = None
        if not isinstance(found, list):
            raise WebSearchError(f"The reply of {self.name} is not a list of search results. Check the base URL.")
        return [result for result in found if isinstance(result, dict)]

    def _document(self, result: dict[str, Any]) -> Document | None:
        provider = self._provider
        url = result.get(provider.url)
        # Words on the two sides of a gap in a snippet are not one sentence.
        text = _OMISSION.sub("\n\n", _plain(result.get(provider.text))[:_SNIPPET_CHARS]).strip()
        if not text or not _is_web_address(url):
            return None
        return Document(
            # Another snippet of a page is not a revision of it, nor of a document that the user gave its URL as id.
            f"web:{url}#{content_hash(text) >> 31:08x}",
            text,
            date=_published(result.get(provider.date)),
            title=_plain(result.get("title"))[:_TITLE_CHARS],
            uri=url,
            metadata={"provider": self.name},
        )


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Following one would hand the key to another host."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _is_web_address(url: object) -> bool:
    if not isinstance(url, str) or len(url) > _URL_CHARS or not url.isprintable():
        return False
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.username is None


def _plain(value: object) -> str:
    pieces = value if isinstance(value, list) else [value]
    return html.unescape(_EMPHASIS.sub("", "\n\n".join(piece for piece in pieces if isinstance(piece, str))))


def _published(value: object) -> datetime | None:
    """From a timestamp, a written date or "3 days ago". An unknown date stays unknown: an old page is not today's."""
    if not isinstance(value, str) or len(value) > _DATE_CHARS:
        return None
    moment: datetime | None
    try:
        moment = parse_time(value)
    except InputError:
        period = parse_period(value, today=now())
        moment = to_datetime(period.start) if period else None
    return moment if moment and moment <= datetime.now(UTC) else None
