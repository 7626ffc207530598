"""The review page's server: whom it answers, and what it tells them."""

import json
import re
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest
from review_corpus import DOCUMENTS, serving

from nuggetindex_common import Document, NuggetIndex, NuggetIndexError, Review
from nuggetindex_common.review.page.api import Api
from nuggetindex_common.review.page.server import ReviewServer

PRIVATE = [
    Document(name, f"{name} is the CEO of Ostrand.", "2024-01-01", scope="user:ann")
    for name in ("Eva Holm", "Jon Berg")
]


@pytest.fixture(scope="module")
def index():
    with NuggetIndex(mode="lexical") as index:
        index.add([*DOCUMENTS, *PRIVATE, Document("emoji", "🚢🚢 Good news. Kestrel has 90 employees. More soon.")])
        yield index


@pytest.fixture(scope="module")
def server(index):
    with serving(index) as server:
        yield server


def send(server, path, body=None, headers=None):
    """As the page would send it, but for `headers`, in which None leaves one out."""
    own = {"Origin": server.url.rstrip("/"), "Content-Type": "application/json"} if body is not None else {}
    sent = {name: value for name, value in (own | (headers or {})).items() if value is not None}
    with closing(HTTPConnection(*server.server_address, timeout=30)) as connection:
        connection.request("GET" if body is None else "POST", path, body, sent)
        response = connection.getresponse()
        return response.status, response.read().decode(), response.headers


def read(server, name, **parameters):
    return json.loads(send(server, f"/api/{name}?{urlencode(parameters)}")[1])


def id_of(index, value):
    return next(nugget.id for nugget in index.nuggets() if nugget.object == value)


def preferring(index, value):
    return json.dumps({"action": "prefer", "id": id_of(index, value)})


def test_it_listens_on_loopback_and_names_a_port_that_is_taken(index, server):
    host, port = server.server_address
    assert host == "127.0.0.1"
    with pytest.raises(NuggetIndexError, match=f"Cannot listen on port {port}"):
        ReviewServer(Api(index), port)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Host": "localhost.other.example", "Origin": "http://localhost.other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_other_hosts_and_origins_can_neither_read_nor_decide(index, server, headers):
    assert send(server, "/", headers=headers)[0] == 403
    assert send(server, "/api/queue", headers=headers)[0] == 403
    assert send(server, "/api/decide", preferring(index, "4,200"), headers)[0] == 403
    assert Review(index).decisions() == []


def test_a_link_from_elsewhere_opens_the_page_but_not_its_data(server):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert [send(server, path, headers=link)[0] for path in ("/", "/api/queue")] == [200, 403]
    assert send(server, "/api/queue", headers={"Host": "localhost:8000"})[0] == 200  # through a tunnel


@pytest.mark.parametrize("headers", [{"Origin": None}, {"Content-Type": "text/plain"}])
def test_a_form_cannot_decide(index, server, headers):
    assert send(server, "/api/decide", preferring(index, "4,200"), headers)[0] == 403
    assert Review(index).decisions() == []


@pytest.mark.parametrize(
    ("path", "body", "status", "message"),
    [
        ("/api/undo", None, 404, "nothing at this address"),
        ("/../server.py", None, 404, "nothing at this address"),
        ("/api/search", None, 400, "q: Missing"),
        ("/api/search?q=Norvik&as_of=soon", None, 400, "Cannot read"),
        ("/api/sample?stage=other", None, 400, "not a stage"),
        ("/api/nuggets?ids=gone", None, 400, "changed or gone"),
        ("/api/decide", "{", 400, "JSON object"),
        ("/api/decide", '{"action": "prefer", "id": 3}', 400, "id: "),
        ("/api/decide", '{"action": "erase", "id": "x"}', 400, "not a decision"),
        ("/api/undo", "{}", 400, "nothing to undo"),
    ],
)
def test_a_bad_request_is_explained(server, path, body, status, message):
    answer = send(server, path, body)
    assert answer[0] == status
    assert message in json.loads(answer[1])["error"]


def test_the_page_names_nothing_on_the_network_and_the_browser_is_told_so(server):
    for path in server.files:
        status, text, headers = send(server, path)
        assert status == 200
        assert re.findall(r"\w+://[^\s\"']*", text) in ([], ["http://www.w3.org/2000/svg"])
        rules = dict(rule.split(None, 1) for rule in headers["Content-Security-Policy"].split(";"))
        assert rules.pop("require-trusted-types-for") == "'script'"
        assert rules["default-src"] == rules["frame-ancestors"] == "'none'"
        assert set(rules.values()) == {"'none'", "'self'"}


def test_a_span_is_cut_right_after_characters_that_a_browser_counts_twice(index, server):
    (side,) = read(server, "nuggets", ids=id_of(index, "90"))["sides"]
    pieces = [side["sources"][0][name] for name in ("before", "quote", "after")]
    assert pieces == ["🚢🚢 Good news. ", "Kestrel has 90 employees.", " More soon."]


def test_a_scope_is_seen_only_by_a_page_started_with_it(index, server):
    def told(server):
        asked = [("queue", {}), ("subjects", {}), ("search", {"q": "Ostrand"}), ("timeline", {"subject": "Ostrand"})]
        asked.append(("nuggets", {"ids": id_of(index, "Eva Holm")}))
        return {"Ostrand" in json.dumps(read(server, name, **parameters)) for name, parameters in asked}

    assert told(server) == {False}
    assert send(server, "/api/decide", preferring(index, "Eva Holm"))[0] == 400
    with serving(index, scopes=["user:ann"]) as hers:
        assert told(hers) == {True}
        decision = json.loads(send(hers, "/api/decide", preferring(index, "Eva Holm"))[1])
        assert read(server, "decisions")["total"] == 0
        assert [send(one, "/api/undo", json.dumps({"id": decision["id"]}))[0] for one in (server, hers)] == [400, 200]
