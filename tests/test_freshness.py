"""Every provider here is a loopback server."""

import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

from nuggetindex_common import Document, Freshness, NuggetIndex, NuggetIndexError
from nuggetindex_common.cli import main
from nuggetindex_common.freshness import fallback
from nuggetindex_common.model.time import DAY, now
from nuggetindex_common.sources.web import WebSearch

KEY = "test-key-123"
QUESTION = "Who is the CEO of Norvik?"
NEWS = "Tomas Brandt became CEO of Norvik in March 2024."
URL = "https://news.example/norvik"
OLD = Document("about", "Norvik is based in Bergen.", date="2019-01-01")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, body = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0)))
        parameters = json.loads(body) if body else dict(parse_qsl(url.query))
        self.server.requests.append((self.command, url.path, parameters, self.headers))
        reply = self.server.reply
        if reply is None:
            self.server.released.wait(5)
            return
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(reply if isinstance(reply, bytes) else json.dumps(reply).encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass


def results(*snippets):
    return {"results": [{"url": url, "content": text, "published_date": "2024-04-01"} for url, text in snippets]}


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.reply = [], 200, results((URL, NEWS))
        server.url, server.released = f"http://127.0.0.1:{server.server_port}", threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.released.set()
        server.shutdown()


@pytest.fixture
def opened(server, tmp_path):
    indexes = []

    def open_index(*documents, provider="tavily", **options):
        freshness = Freshness(provider, api_key=KEY, base_url=server.url, **options)
        indexes.append(NuggetIndex(tmp_path / "kb", mode="lexical", freshness=freshness))
        indexes[-1].add(documents)
        return indexes[-1]

    yield open_index
    for index in indexes:
        index.close()


@pytest.mark.parametrize(
    ("provider", "sent", "header", "reply"),
    [
        (
            "tavily",
            ("POST", "/search", {"query": QUESTION, "max_results": 5, "include_published_date": True}),
            ("Authorization", f"Bearer {KEY}"),
            {"results": [{"url": URL, "content": NEWS, "published_date": "Mon, 01 Apr 2024 00:00:00 GMT"}]},
        ),
        (
            "serper",
            ("POST", "/search", {"q": QUESTION, "num": 5}),
            ("X-API-KEY", KEY),
            {"organic": [{"link": URL, "snippet": f"{NEWS} ...", "date": "Apr 1, 2024"}]},
        ),
        (
            "exa",
            ("POST", "/search", {"query": QUESTION, "numResults": 5, "contents": {"highlights": True}}),
            ("x-api-key", KEY),
            {
                "results": [
                    {"url": URL, "title": None, "highlights": [NEWS], "publishedDate": "2024-04-01T00:00:00.000Z"}
                ]
            },
        ),
        (
            "brave",
            ("GET", "/res/v1/web/search", {"q": QUESTION, "count": "5", "text_decorations": "false"}),
            ("X-Subscription-Token", KEY),
            {
                "web": {
                    "results": [
                        {"url": URL, "description": f"<strong>{NEWS}</strong>", "page_age": "2024-04-01T00:00:00"}
                    ]
                }
            },
        ),
    ],
)
def test_each_provider(server, opened, provider, sent, header, reply):
    server.reply = reply
    result = opened(OLD, provider=provider).search(QUESTION)
    (request,) = server.requests
    assert request[:3] == sent
    assert request[3][header[0]] == header[1]
    hit = next(hit for hit in result.hits if "Brandt" in hit.text)
    (evidence,) = hit.nugget.evidence
    assert (evidence.origin, evidence.uri, evidence.quote) == ("web", URL, NEWS)
    assert evidence.date == datetime(2024, 4, 1, tzinfo=UTC)
    assert "unconfirmed" in hit.text
    assert not result.warnings


@pytest.mark.parametrize(
    ("question", "is_sent"),
    [
        ("Where is Norvik based?", False),
        ("where is norvik headquartered", False),
        ("How many people work at Norvik?", False),
        ("Who was the CEO of Norvik in 2015?", False),
        ("Who is the CEO of Norvik?", True),
        ("Where is Belmar based?", True),
        ("where is belmar based", True),
        (" ", False),
    ],
)
def test_only_an_unanswered_question_is_sent(server, opened, question, is_sent):
    opened(OLD, Document("staff", "Norvik has 4,200 employees.", date="2019-01-01")).search(question)
    assert len(server.requests) == is_sent


@pytest.mark.parametrize(
    "options", [{"scopes": ["user:a"]}, {"scopes": ["group:b"]}, {"where": {"team": "hr"}}, {"view": "all"}, {"k": 0}]
)
def test_private_and_filtered_searches_stay_in(server, opened, options):
    opened(OLD).search(QUESTION, **options)
    assert not server.requests


def test_only_a_recent_source_that_the_search_sees_makes_an_index_fresh(server, opened):
    recently = datetime.now(UTC) - timedelta(days=30)
    server.reply = {"results": [{"url": URL, "content": NEWS, "published_date": "3 days ago"}]}
    index = opened(OLD, Document("note", "Lunch is at noon.", date=recently, scope="user:a"))
    assert index.search(QUESTION).hits[0].nugget.evidence[0].date > recently
    index.search("Who owns Norvik?")
    assert len(server.requests) == 2
    index.add([Document("news", "Norvik makes ships.", date=recently)])
    index.search("Who founded Norvik?")
    assert len(server.requests) == 2
    opened(stale_after_days=7).search("Who founded Norvik?")
    assert len(server.requests) == 3


def test_a_question_is_not_sent_again_for_a_while_nor_stored(server, opened, tmp_path, monkeypatch):
    server.reply = results()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(opened(OLD).search, ["Who audits Zanzibar?"] * 8))
    reopened = opened()
    reopened.search("who audits  ZANZIBAR")
    assert len(server.requests) == 1
    stored = b"".join(file.read_bytes() for file in (tmp_path / "kb").rglob("*") if file.is_file()).lower()
    assert b"zanzibar" not in stored and KEY.encode() not in stored
    monkeypatch.setattr(fallback, "now", lambda: now() + 2 * DAY)
    reopened.search("Who audits Zanzibar?")
    assert len(server.requests) == 2


@pytest.mark.parametrize(
    ("second", "confirms"),
    [
        (("https://other.example/a", "Norvik named Tomas Brandt as its CEO in March 2024."), True),
        (("https://www.news.example/b", "Norvik named Tomas Brandt as its CEO in March 2024."), False),
        (("https://other.example/copy", NEWS), False),
    ],
)
def test_a_web_claim_displaces_nothing_until_an_independent_source_agrees(server, opened, second, confirms):
    server.reply = results((URL, NEWS), second)
    index = opened(Document(URL, "Maria Keller is the CEO of Norvik.", date="2019-01-01"))
    index.search("Who owns Norvik?")
    context = index.search(QUESTION).context
    assert "Brandt" in context and "Disputed" not in context
    assert ("Keller" in context) == ("unconfirmed" in context) == (not confirms)


def test_the_users_own_document_confirms_a_web_claim(opened):
    index = opened(OLD)
    assert "unconfirmed" in index.search(QUESTION).context
    index.add([Document("minutes", "Tomas Brandt is the CEO of Norvik.", date="2024-06-01")])
    assert "unconfirmed" not in index.search(QUESTION).context


def test_an_unconfirmed_rename_joins_no_subjects(server, opened):
    server.reply = results((URL, "Norvik was renamed Belmar in 2020."))
    index = opened(OLD, Document("other", "Belmar is based in Oslo.", date="2019-01-02"))
    index.search(QUESTION)
    assert not index.disputes()


@pytest.mark.parametrize(
    ("status", "reply", "message"),
    [
        (401, {"error": f"bad key {KEY}"}, "HTTP 401. Check the key"),
        (429, {}, "rate limit"),
        (503, b"", "HTTP 503"),
        (302, b"", "HTTP 302"),
        (200, b"<html>", "not a list"),
        (200, {"error": KEY}, "not a list"),
        (200, {"results": 3}, "not a list"),
        (200, None, "timed out"),
    ],
)
def test_a_failure_leaves_the_normal_result_and_a_warning(server, opened, status, reply, message):
    server.status, server.reply = status, reply
    index = opened(OLD, timeout=0.5 if reply is None else 10)
    for _ in range(2):
        result = index.search(QUESTION)
        assert result.hits == index.search(QUESTION, scopes=["user:a"]).hits
        (warning,) = result.warnings
        assert message in warning and KEY not in warning
    assert len(server.requests) == 1


def test_odd_results_are_dropped_or_tidied(server):
    odd = [3, {"url": "javascript:x", "description": "a"}, {"url": URL}, {"url": URL, "description": 7}]
    kept = {"url": URL, "description": "R&amp;D grew ... Keller left", "page_age": "2999-01-01", "title": 4}
    server.reply = {"web": {"results": [*odd, kept]}}
    web = WebSearch("brave", KEY, server.url, 5, 10)
    (document,) = web.documents("a&count=9 " * 99)
    assert (document.text, document.date, document.title) == ("R&D grew\n\nKeller left", None, None)
    assert server.requests[0][2]["count"] == "5" and len(server.requests[0][2]["q"]) <= 400
    server.reply = {"type": "search", "query": {"original": "a"}}
    assert web.documents("a") == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"provider": "bing"}, "tavily, serper, exa, brave"),
        ({"api_key": None}, "EXA_API_KEY"),
        ({"api_key": f"{KEY}\nx"}, "no usable key"),
        ({"base_url": "localhost"}, "not a web address"),
        ({"max_results": 0}, "max_results"),
        ({"stale_after_days": "1"}, "stale_after_days"),
    ],
)
def test_bad_settings_fail_at_once(server, monkeypatch, options, message):
    monkeypatch.delenv("EXA_API_KEY", raising=False)
    with pytest.raises(NuggetIndexError, match=message) as error:
        Freshness(**{"provider": "exa", "api_key": KEY, "base_url": server.url} | options)
    assert KEY not in str(error.value)


def test_the_adapters_take_it(server):
    import nuggetindex_langchain
    import nuggetindex_llamaindex

    options = {"mode": "lexical", "freshness": Freshness("tavily", api_key=KEY, base_url=server.url)}
    for adapter, ask in ((nuggetindex_langchain, "invoke"), (nuggetindex_llamaindex, "retrieve")):
        retriever = adapter.NuggetRetriever.from_documents([], **options)
        with retriever.index:
            assert "unconfirmed" in getattr(retriever, ask)(QUESTION)[0].metadata["context_line"]


def test_the_command_line(server, opened, tmp_path, monkeypatch, capsys):
    opened(OLD).close()
    monkeypatch.setenv("TAVILY_API_KEY", KEY)
    command = ["nuggets", "search", str(tmp_path / "kb"), QUESTION, "--fresh", "tavily", "--fresh-url", server.url]
    monkeypatch.setattr(sys, "argv", command)
    with pytest.raises(SystemExit):
        main()
    assert f"{NEWS} (unconfirmed" in capsys.readouterr().out
