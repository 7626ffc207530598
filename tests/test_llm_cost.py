"""Packing, concurrency, the cache, estimates and the spending cap."""

import threading

import pytest
from llm_fixtures import cached_rows, llm_index, read_by_llm, sentences, server_fixture  # noqa: F401
from llm_server import error
from typer.testing import CliRunner

from nuggetindex_common import Document, IngestError, LLMConfig, LLMExtractor, NuggetIndex, NuggetIndexError
from nuggetindex_common.cli import app
from nuggetindex_common.construction.extract.llm.prompt import count_tokens
from nuggetindex_common.storage.ledger.extractions import Extractions

LONG = Document("long", " ".join(sentences(100)), "2024-01-01")


def test_many_sentences_share_a_call_that_fits_the_context(server):
    with llm_index(server) as index:
        report = index.add([LONG])
        assert read_by_llm(index) == sorted(sentences(100))
    assert 1 < report.usage.calls == len(server.requests) <= 10
    for request in server.requests:
        assert count_tokens(request.system + request.user) + request.body["max_tokens"] <= 4096
        assert request.texts[0] == sentences(1)[0] or "before" in request.sentences[0]
    estimate = server.extractor().estimate([LONG])
    assert (estimate.calls, estimate.cost) == (report.usage.calls, None)
    assert server.extractor(context_tokens=32_000).estimate([LONG]).calls < estimate.calls


def test_calls_run_side_by_side_up_to_the_bound(server):
    together, lock, running, most = threading.Barrier(3, timeout=20), threading.Lock(), set(), []

    def gather(request):
        with lock:
            running.add(request)
            most.append(len(running))
        if len(most) > 1:
            together.wait()
        running.remove(request)

    server.fault = gather
    with llm_index(server, concurrency=3) as index:
        index.add([Document(str(n), text) for n, text in enumerate(sentences(10))])
    assert max(most) == 3


def test_a_revision_pays_for_the_changed_sentence_and_the_one_after(server, tmp_path):
    with llm_index(server, tmp_path) as index:
        index.add([LONG])
    server.asked()
    texts = sentences(100)
    texts.insert(3, "A new crate has come.")
    with llm_index(server, tmp_path) as index:
        assert index.add([LONG]).usage.calls == 0
        report = index.add([Document("long", " ".join(texts), "2025-01-01")])
        assert (server.asked(), report.cached) == (texts[3:5], 99)
        cited = next(nugget for nugget in index.nuggets() if nugget.text == texts[-1]).evidence[-1]
        assert " ".join(texts)[cited.start : cited.end] == texts[-1]


def test_revisions_in_one_call_share_answers_but_not_failures(server):
    server.fault = lambda request: "Poison." in request.texts and error(500, "down")
    revisions = [Document("d", f"Oslo is cold. {last}", f"202{n}") for n, last in enumerate(["Poison.", "A.", "B."])]
    with llm_index(server, max_retries=0) as index:
        with pytest.raises(IngestError) as raised:
            index.add(revisions)
        assert (raised.value.report.documents, len(raised.value.report.failed)) == (2, 1)
    assert server.asked().count("Oslo is cold.") == 2


def test_an_answer_that_leaned_on_a_name_since_changed_is_asked_again(server):
    with llm_index(server) as index:
        for year, name in (("2020", "Keller"), ("2021", "Brandt")):
            server.asked()
            server.readings["She sings."] = [{"text": f"{name} sings.", "subject": name, "object": "sings"}]
            index.add([Document("d", f"{name} is here. She is tall. She sings. It rains.", year)])
        assert server.asked() == ["Brandt is here.", "She is tall.", "She sings."]


def test_a_cached_relative_date_follows_each_revisions_own_date(server):
    server.readings["Norvik grew last year."] = [{"times": ["last year"], "tense": "past", "verb": "grow"}]
    with llm_index(server) as index:
        index.add([Document("d", "Norvik grew last year.", "2020-06-01")])
        index.add([Document("d", "Norvik grew last year.", "2024-06-01")])
        whens = [entry.assertions[0].when for entry in index._ledger.entries()]
    assert (whens, len(server.requests)) == (["2019", "2023"], 1)


def test_another_model_or_schema_is_asked_afresh(server):
    with llm_index(server) as index:
        index.add([Document("d", "Oslo is cold.")])
        assert index.reindex().usage.calls == 0
        assert index.reindex(extractor=server.extractor("other-model")).usage.calls == 1
        assert index.reindex(schema={"predicates": {"climate": {}}}).usage.calls == 1


def test_an_interrupted_run_resumes_and_delete_clears_what_it_left(server, monkeypatch):
    with llm_index(server, concurrency=1) as index:
        chat = index._ingest.extractor._chat
        ask = chat.ask

        def interrupted(*arguments):
            if len(server.requests) == 2:
                raise KeyboardInterrupt
            return ask(*arguments)

        for deleted in (True, False):
            server.asked()
            with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
                patch.setattr(chat, "ask", interrupted)
                index.add([LONG])
            assert (index.nuggets(), set(cached_rows(index))) == ([], {"long"})
            assert Extractions(index._ledger.database).has_source("long")
            if deleted:
                assert (index.delete("long"), cached_rows(index)) == (False, [])
        index.add([LONG])
        assert sorted(server.asked()) == sorted(sentences(100))
        assert (index.delete("long"), cached_rows(index)) == (True, [])


@pytest.mark.parametrize("cap", [{"max_cost": 0.01}, {"max_total_tokens": 10_000}], ids=str)
def test_the_cap_is_never_passed_and_the_next_run_goes_on(server, tmp_path, cap):
    documents = [Document(str(n), text) for n, text in enumerate(sentences(20))]
    with llm_index(server, tmp_path, input_price=1, output_price=1, **cap) as index:
        with pytest.raises(IngestError, match="spending cap") as raised:
            index.add(documents)
        report = raised.value.report
        assert 0 < report.documents == report.usage.calls == len(index.nuggets()) == 20 - len(report.failed)
        assert 0.005 < report.usage.cost <= 0.01
        with pytest.raises(IngestError, match="spending cap"):
            index.add(documents)
    with llm_index(server, tmp_path) as index:
        index.add(documents)
    assert sorted(server.asked()) == sorted(sentences(20))


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"model": ""}, "name of a model"),
        ({"base_url": "localhost:11434"}, "http"),
        ({"api_key": "a\nb"}, "line break"),
        ({"concurrency": 0}, "at least 1"),
        ({"max_cost": float("nan")}, "max_cost"),
        ({"max_cost": 5}, "needs the prices"),
        ({"input_price": 5}, "both"),
    ],
    ids=str,
)
def test_a_bad_setting_is_named(options, advice):
    with pytest.raises(NuggetIndexError, match=advice):
        LLMExtractor(LLMConfig(**{"model": "m"} | options))


def test_a_schema_too_large_for_the_context_is_refused_before_any_call(server):
    schema = {"predicates": {f"predicate_number_{n}": {} for n in range(600)}}
    with (
        NuggetIndex(mode="lexical", schema=schema, extractor=server.extractor()) as index,
        pytest.raises(NuggetIndexError, match="Raise context_tokens"),
    ):
        index.add([LONG])
    assert not server.requests


def test_the_command_estimates_then_stops_at_the_cap_then_finishes(server, tmp_path, monkeypatch):
    (tmp_path / "docs").mkdir()
    for number, text in enumerate(sentences(8)):
        (tmp_path / "docs" / f"{number}.md").write_text(text)
    monkeypatch.setenv("NUGGETS_LLM_API_KEY", "from-the-environment")

    def add(*more):
        llm = ["--extractor", "llm", "--model", "gpt-4o-mini", "--base-url", server.url]
        paths = [str(tmp_path / "kb"), str(tmp_path / "docs")]
        return CliRunner().invoke(app, ["add", *paths, "--mode", "lexical", *llm, *more])

    planned = add("--dry-run")
    assert "8 calls" in planned.output and "$0.00" in planned.output
    assert not server.requests and not (tmp_path / "kb").exists()

    capped = add("--max-total-tokens", "7000")
    assert capped.exit_code == 1 and "spending cap" in capped.output
    assert "LLM: 3 calls, 3,000 tokens in, 300 out, $0.0006" in capped.output
    assert server.requests[0].headers["authorization"] == "Bearer from-the-environment"

    assert "5 calls" in add("--dry-run").output
    finished = add()
    assert finished.exit_code == 0 and "LLM: 5 calls" in finished.output
    assert "0 calls" in add("--dry-run").output


def test_llm_options_are_not_ignored_when_the_rules_would_run(tmp_path):
    result = CliRunner().invoke(app, ["add", str(tmp_path / "kb"), str(tmp_path), "--model", "m"])
    assert "Add --extractor llm" in str(result.exception)
