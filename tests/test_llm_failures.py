"""What real servers do, through the real SDK."""

import json
import logging
import threading
import time
import traceback
from email.utils import formatdate

import pytest
from llm_fixtures import llm_index, read_by_llm, sentences, server_fixture  # noqa: F401
from llm_server import completion, error

from nuggetindex_common import Document, IngestError, LLMConfig, LLMExtractor, NuggetIndex
from nuggetindex_common.construction.extract.llm.asking import Asker
from nuggetindex_common.construction.extract.llm.reply import RESPONSE_SCHEMA

TEXTS = sentences(6)
DOCUMENT = Document("d", " ".join(TEXTS))
MANY = [Document(str(n), text) for n, text in enumerate(sentences(30))]


def at_first(server, *responses):
    waiting = list(responses)
    server.fault = lambda request: waiting.pop(0) if waiting else None


def added_in_full(server, **options):
    with llm_index(server, **options) as index:
        report = index.add([DOCUMENT])
        assert read_by_llm(index) == TEXTS
    return report


def failure_of(server, documents, **options):
    with llm_index(server, **options) as index:
        with pytest.raises(IngestError) as raised:
            index.add(documents)
        assert index.nuggets() == []
    assert len(raised.value.report.failed) == len(documents)
    return str(raised.value)


@pytest.mark.parametrize("header", ["seconds", "milliseconds", "date"])
def test_a_rate_limit_is_waited_out_for_as_long_as_the_server_asks(server, monkeypatch, header):
    headers = {
        "seconds": {"retry_after": 200},
        "milliseconds": {"retry_after_ms": 200_000},
        "date": {"retry_after": formatdate(time.time() + 200, usegmt=True)},
    }
    pauses = []
    monkeypatch.setattr(Asker, "_pause", lambda _, seconds: pauses.append(seconds))
    at_first(server, error(429, "Rate limit reached", "rate_limit_exceeded", **headers[header]))
    added_in_full(server)
    assert 100 < max(pauses) <= 200


def test_a_pause_of_hours_stops_the_run(server):
    server.fault = lambda _: error(429, "Daily limit", retry_after=7200)
    assert "7,200 seconds" in failure_of(server, MANY)
    assert len(server.requests) == 1


@pytest.mark.parametrize(
    "response",
    [
        error(429, "Slow down", retry_after="soon"),
        error(500, "Oops"),
        error(503, "Overloaded"),
        (502, b"<html>Bad gateway</html>", {"content-type": "text/html"}),
        (200, {"error": {"message": "Upstream failed"}}, {}),
        (200, b"<html>Welcome</html>", {"content-type": "text/html"}),
        (200, b'{"choices": [', {}),
        (200, {"choices": []}, {}),
    ],
    ids=lambda response: str(response[:2])[:40],
)
def test_a_passing_failure_is_retried(server, response):
    at_first(server, response, response)
    assert added_in_full(server).usage.calls == 1
    assert [request.body["response_format"]["type"] for request in server.requests] == ["json_schema"] * 3


def test_a_time_out_is_retried(server):
    retried = threading.Event()
    server.fault = lambda _: (retried.wait(20) and None) if len(server.requests) == 1 else retried.set()
    added_in_full(server, timeout=0.5)
    assert len(server.requests) > 1


@pytest.mark.parametrize(
    ("response", "advice"),
    [
        (error(429, "You exceeded your current quota", "insufficient_quota"), "quota is used up"),
        (error(401, "Incorrect API key provided", "invalid_api_key"), "Check the API key"),
        (error(400, "API key not valid"), "Check the API key"),
        (error(404, "model not found"), "model's name"),
    ],
    ids=["quota", "key", "key as 400", "model"],
)
def test_a_lasting_failure_stops_at_once(server, response, advice):
    server.fault = lambda _: response
    assert advice in failure_of(server, MANY)
    assert len(server.requests) == 1


def test_a_server_that_is_down_is_not_tried_for_every_document(server):
    server.fault = lambda _: error(503, "Down")
    assert "server is up" in failure_of(server, MANY, max_retries=1)
    assert len(server.requests) == 20


def test_a_missing_key_is_named(server):
    with NuggetIndex(mode="lexical", extractor=LLMConfig("m")) as index, pytest.raises(IngestError, match="no key"):
        index.add([DOCUMENT])


@pytest.mark.parametrize(
    "response",
    [
        completion('{"statements": [{"id": 1, "text": "Crate"}, {"id": 2, "quo', "length"),
        completion('{"statements": [{"id": 1, "text": "Crate"}, {"id": 2, "quo'),
        error(400, "This model's maximum context length is 2048 tokens", "context_length_exceeded"),
    ],
    ids=["admitted", "unadmitted", "prompt too long"],
)
def test_what_is_cut_short_is_split_and_retried(server, response):
    server.fault = lambda request: len(request.texts) > 2 and response
    added_in_full(server)
    assert server.requests[-1].sentences[0]["before"] == TEXTS[3]


@pytest.mark.parametrize(
    "refusal",
    [completion(None, refusal="I cannot help"), completion("", "content_filter"), error(400, "", "content_filter")],
    ids=["refusal", "filtered reply", "filtered prompt"],
)
def test_a_refused_sentence_goes_to_the_rules_and_a_refused_document_fails(server, refusal):
    server.fault = lambda request: TEXTS[2] in request.texts and refusal
    with llm_index(server) as index:
        assert index.add([DOCUMENT]).fallbacks == 1
        assert (len(index.nuggets()), len(read_by_llm(index))) == (6, 5)
    assert "another model" in failure_of(server, [Document("one", TEXTS[2])])
    server.asked()
    server.fault = lambda _: refusal
    failure_of(server, [Document("long", " ".join(sentences(200)))])
    assert len(server.requests) < 20


@pytest.mark.parametrize(
    "shape",
    [
        '```json\n{"statements": LIST}\n```',
        'Sure [1], here it is:\n{"statements": LIST}\nAnything else {friend}?',
        "LIST",
        '<think>Perhaps {"statements": []} or {"a</think>{"statements": LIST}',
        '{"type": "object", "properties": {"statements": LIST}}',
        '{"properties": {"statements": {"type": "array", "items": LIST}}}',
        json.dumps(RESPONSE_SCHEMA) + '\n{"statements": LIST}',
    ],
    ids=["fenced", "chatter", "bare list", "thoughts", "inside the schema", "as items", "after the schema"],
)
def test_statements_are_found_in_any_wrapping(server, shape):
    server.fault = lambda request: completion(shape.replace("LIST", json.dumps(server.statements(request))))
    assert added_in_full(server).usage.calls == 1


@pytest.mark.parametrize("content", [json.dumps(RESPONSE_SCHEMA), "", "I would rather not.", "[1, 2]", '[{"a": 1}]'])
def test_a_reply_without_statements_is_asked_for_again_and_never_passes_for_none(server, content):
    at_first(server, completion(content))
    assert added_in_full(server).usage.calls == 2
    server.fault = lambda _: completion(content)
    assert "without a JSON list" in failure_of(server, [DOCUMENT])


def test_fields_of_the_wrong_type_do_no_harm(server):
    odd = {"id": "one", "subject": None, "types": "text", "times": [3, {}], "tense": [], "kind": 1, "verb": "\ud800"}
    server.readings = {TEXTS[0]: [odd | {"times": None}, odd, {"text": {}}]}
    with llm_index(server) as index:
        assert index.add([DOCUMENT]).dropped == 2


@pytest.mark.parametrize("accepted", ["json_object", None])
def test_a_server_without_structured_output_is_asked_in_its_own_way_from_then_on(server, accepted):
    def form(request):
        return request.body.get("response_format", {}).get("type")

    server.fault = lambda request: form(request) != accepted and error(400, "Unsupported request")
    with llm_index(server) as index:
        index.add(MANY[:3])
    assert list(map(form, server.requests)) == ["json_schema", "json_object"][: 1 if accepted else 2] + [accepted] * 3


def test_parameters_that_a_model_rejects_are_left_out(server):
    def picky(request):
        rejected = [name for name in ("temperature", "max_tokens") if name in request.body]
        return rejected and error(400, f"Unsupported parameter: '{rejected[0]}'")

    server.fault = picky
    added_in_full(server)
    assert server.requests[-1].body.keys() == {"model", "messages", "max_completion_tokens", "response_format"}


def test_a_failed_document_leaves_nothing_and_the_others_are_kept(server):
    bad = sentences(60, "Barrel")
    server.fault = lambda request: bad[-1] in request.texts and error(500, "Oops")
    documents = [Document("bad", " ".join(bad)), DOCUMENT]
    with llm_index(server) as index:
        with pytest.raises(IngestError, match="'bad'") as raised:
            index.add(documents)
        assert ([name for name, _ in raised.value.report.failed], raised.value.report.documents) == (["bad"], 1)
        assert sorted(nugget.text for nugget in index.nuggets()) == TEXTS
        server.fault = lambda _: None
        assert index.add(documents).usage.calls == 1


def test_keys_stay_out_of_errors_logs_reprs_and_the_index(server, tmp_path, caplog):
    key = "a-very-private-key"
    caplog.set_level(logging.DEBUG)
    config = LLMConfig(model="m", base_url=server.url, api_key=key)
    with NuggetIndex(tmp_path, mode="lexical", extractor=LLMExtractor(config)) as index:
        index.add([DOCUMENT])
        server.fault = lambda _: error(401, f"Incorrect API key provided: {key}")
        with pytest.raises(IngestError) as raised:
            index.add(MANY)
    assert server.requests[0].headers["authorization"] == f"Bearer {key}"
    shown = [*traceback.format_exception(raised.value), repr(raised.value.report), repr(config), caplog.text]
    assert key not in "".join([*shown, repr(LLMExtractor(config))])
    assert not any(key.encode() in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())


def test_openais_key_is_not_sent_to_another_server(server, monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", "only-for-openai")
    added_in_full(server)
    assert "only-for-openai" not in str(server.requests[0].headers)
