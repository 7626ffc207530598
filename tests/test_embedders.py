import http.server
import json
import os
import shutil
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from langchain_core.embeddings import DeterministicFakeEmbedding, Embeddings
from llama_index.core.embeddings import MockEmbedding
from pydantic import SecretStr

from nuggetindex_common.model.errors import InputError, ModelError
from nuggetindex_common.storage.embedders import OpenAIEmbedder, as_embedder, embedder_from_name, minilm

TEXTS = ["Tomas Brandt leads Norvik.", "Cats purr.", "The daily meal allowance is 45 euros.", "Dogs bark."]
KEY = "sk-" + "hunter2" * 3


def shown(caught):
    return "".join(traceback.format_exception(caught.value))


@pytest.fixture
def server():
    """Speaks the embeddings protocol; `replies` overrides its next answers."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            self.server.requests.append({**body, "key": self.headers["Authorization"]})
            data = [{"index": i, "embedding": [len(text), 1.0]} for i, text in enumerate(body["input"])]
            self.answer(*(self.server.replies.pop(0) if self.server.replies else (200, {"data": data[::-1]})))

        def do_HEAD(self):
            self.server.requests.append(self.path)
            self.answer(404, None)

        do_GET = do_HEAD

        def answer(self, status, reply):
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.send_header("Retry-After-Ms", "1")
            self.end_headers()
            self.wfile.write(reply if isinstance(reply, bytes) else json.dumps(reply).encode())

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.replies, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def python(script, **environment):
    prelude = "import sys; from nuggetindex_common.storage.embedders import *\n"
    command = [sys.executable, "-c", prelude + script]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=False)


class TestDefault:
    def test_it_finds_meaning_with_unit_vectors(self):
        embedder = as_embedder(None)
        vectors = embedder.embed_documents(TEXTS)
        assert (vectors.shape, vectors.dtype) == ((4, 384), np.float32)
        assert np.linalg.norm(vectors, axis=1) == pytest.approx(1, abs=1e-5)
        assert np.argmax(vectors @ embedder.embed_query("How much can I spend on food?")) == 2
        assert len(embedder.embed_documents([])) == 0

    def test_a_vector_depends_on_nothing_but_its_text(self):
        embedder = as_embedder(None)
        with ThreadPoolExecutor(4) as pool:
            alone = np.stack(list(pool.map(embedder.embed_query, TEXTS)))
        assert np.array_equal(embedder.embed_documents([*TEXTS, "long " * 200])[:4], alone)

    def test_any_string_can_be_embedded(self):
        assert np.isfinite(as_embedder(None).embed_documents(["", " ", "\0", "a\ud800", "東京", "9 " * 10**6])).all()

    def test_words_past_the_tokenizer_files_own_limit_count(self):
        first, second = as_embedder(None).embed_documents(["word " * 150 + text for text in TEXTS[:2]])
        assert not np.array_equal(first, second)

    def test_only_the_default_is_known_by_name(self):
        assert embedder_from_name(as_embedder(None).name) is as_embedder(None)
        assert embedder_from_name("openai:text-embedding-3-small") is None

    def test_names_load_nothing_and_a_cached_model_needs_no_network(self, server):
        as_embedder(None).embed_query("fill the cache")
        script = (
            "as_embedder(None).name, OpenAIEmbedder('m').name\n"
            "assert not {'onnxruntime', 'tokenizers', 'huggingface_hub', 'openai'} & set(sys.modules)\n"
            "as_embedder(None).embed_query('x')"
        )
        result = python(script, HF_ENDPOINT=server.url)
        assert result.returncode == 0, result.stderr
        assert server.requests == []

    def test_a_failed_download_names_lexical_mode(self, server, tmp_path):
        result = python("as_embedder(None).embed_query('x')", HF_ENDPOINT=server.url, HF_HUB_CACHE=str(tmp_path))
        error = result.stderr.rpartition("ModelError: ")[2]
        assert 'mode="lexical"' in error
        assert "--mode lexical" in error


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "model"
    (folder / "onnx").mkdir(parents=True)
    for name in (minilm.WEIGHTS, minilm.TOKENIZER):
        shutil.copyfile(minilm._fetch(name), folder / name)
    return folder


def configure(folder, name, config):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(json.dumps(config))


class TestFolder:
    def test_it_is_known_by_content_wherever_it_lies(self, folder):
        embedder = as_embedder(str(folder))
        name = embedder.name
        assert np.array_equal(embedder.embed_documents(TEXTS), as_embedder(None).embed_documents(TEXTS))
        moved = folder.rename(folder.with_name("moved"))
        assert as_embedder(moved).name == name
        with (moved / minilm.WEIGHTS).open("ab") as weights:
            weights.write(b"\0")
        assert as_embedder(moved).name != name

    def test_its_pooling_is_honoured(self, folder):
        names, vectors = set(), set()
        configs = [{}, {"pooling_mode_cls_token": True}, {"pooling_mode": "max"}, {"pooling_mode": "lasttoken"}]
        for config in [*configs, {"pooling_mode": "weightedmean"}]:
            configure(folder, "1_Pooling/config.json", config)
            embedder = as_embedder(folder)
            names.add(embedder.name)
            vectors.add(embedder.embed_query(TEXTS[0]).tobytes())
        assert len(names) == len(vectors) == 5
        configure(folder, "1_Pooling/config.json", {"pooling_mode_cls_token": True, "pooling_mode_mean_tokens": True})
        assert as_embedder(folder).embed_query("x").shape == (768,)

    def test_its_prompts_and_token_limit_are_honoured(self, folder):
        configure(folder, "config_sentence_transformers.json", {"prompts": {"query": "ask ", "passage": "tell "}})
        configure(folder, "sentence_bert_config.json", {"max_seq_length": 4})
        embedder, plain = as_embedder(folder), as_embedder(None)
        assert np.array_equal(embedder.embed_query("cats and dogs"), plain.embed_query("ask cats"))
        assert np.array_equal(embedder.embed_documents(["cats and dogs"]), plain.embed_documents(["tell cats"]))

    def test_layers_missing_from_the_export_are_not_skipped_in_silence(self, folder):
        configure(folder, "modules.json", [{"type": "sentence_transformers.models.Dense", "path": "2_Dense"}])
        with pytest.raises(ModelError, match="layers after pooling"):
            as_embedder(folder).embed_query("x")

    def test_each_fault_is_named(self, folder):
        (folder / minilm.WEIGHTS).write_bytes(b"not a model")
        with pytest.raises(ModelError, match="cannot be run"):
            as_embedder(folder).embed_query("x")
        faults = {
            "pooling 'median'": lambda: configure(folder, "1_Pooling/config.json", {"pooling_mode": "median"}),
            "no ONNX file": (folder / minilm.WEIGHTS).unlink,
            "modules.json is not JSON": lambda: (folder / "modules.json").write_text("{"),
            "no tokenizer.json": (folder / minilm.TOKENIZER).unlink,
            "not a folder": lambda: shutil.rmtree(folder),
        }
        for message, cause in faults.items():
            cause()
            with pytest.raises(InputError, match=message):
                as_embedder(folder)


class Scripted(Embeddings):
    def __init__(self, *outputs, **attributes):
        self.outputs = list(outputs)
        vars(self).update(attributes)

    def embed_documents(self, texts):
        if isinstance(output := self.outputs.pop(0), Exception):
            raise output
        return output

    def embed_query(self, text):
        return self.embed_documents([text])[0]


class TestFrameworks:
    @pytest.mark.parametrize("model", [DeterministicFakeEmbedding(size=8), MockEmbedding(embed_dim=8)])
    def test_their_embeddings_are_normalised(self, model):
        embedder = as_embedder(model)
        vectors = embedder.embed_documents(tuple(TEXTS))
        assert (vectors.shape, vectors.dtype) == ((4, 8), np.float32)
        assert vectors[1] @ embedder.embed_query(TEXTS[1]) == pytest.approx(1)
        assert embedder.name == f"{type(model).__name__}:8"
        assert as_embedder(embedder) is embedder

    def test_a_name_tells_models_apart_and_holds_no_secret(self):
        assert as_embedder(Scripted(model="m", dimensions=256, api_key=KEY)).name == "Scripted:m:256"
        assert (
            as_embedder(Scripted(model=f"http://a:{KEY}@127.0.0.1/m?key={KEY}")).name == "Scripted:http://127.0.0.1/m"
        )
        assert as_embedder(Scripted(underlying_embeddings=Scripted(model_name="m"))).name == "Scripted:m"
        assert as_embedder(Scripted(name="mine")).name == "mine"

    @pytest.mark.parametrize(
        ("output", "message"),
        [
            ([[1, 0]], "1 vectors for 2 texts"),
            ([[1, 0], [1]], "of one length"),
            ([[1, 0], [float("nan"), 1]], "NaN"),
            ([[1, 0], [float("inf"), 1]], "infinity"),
            ([[1, 0, 0], [0, 1, 0]], "3 dimensions after vectors of 2"),
            ([[], []], "one vector for each"),
            ([1, 2], "one vector for each"),
            (None, "one vector for each"),
        ],
    )
    def test_bad_output_is_refused(self, output, message):
        embedder = as_embedder(Scripted([[0, 0]], output))
        assert np.linalg.norm(embedder.embed_query("no known word")) == pytest.approx(1)
        with pytest.raises(ModelError, match=message):
            embedder.embed_documents(["a", "b"])

    @pytest.mark.parametrize("attributes", [{"api_key": KEY}, {"credential": SecretStr(KEY)}])
    def test_a_failure_shows_its_cause_but_no_key(self, attributes):
        with pytest.raises(ModelError, match="RuntimeError: refused") as caught:
            as_embedder(Scripted(RuntimeError(f"refused {KEY}"), **attributes)).embed_query("x")
        assert KEY not in shown(caught)

    @pytest.mark.parametrize("value", [3, b"folder", len, DeterministicFakeEmbedding])
    def test_anything_else_is_refused(self, value):
        with pytest.raises(InputError, match="embedder"):
            as_embedder(value)


class TestOpenAI:
    def test_batches_come_back_in_order(self, server):
        embedder = OpenAIEmbedder("m", server.url, KEY, dimensions=2, batch_size=3)
        vectors = as_embedder(embedder).embed_documents(TEXTS)
        assert vectors[:, 0] / vectors[:, 1] == pytest.approx([len(text) for text in TEXTS])
        assert [request["input"] for request in server.requests] == [TEXTS[:3], TEXTS[3:]]
        assert (server.requests[0]["key"], server.requests[0]["dimensions"]) == (f"Bearer {KEY}", 2)
        assert (embedder.name, repr(embedder)) == ("openai:m:2", "OpenAIEmbedder('m')")

    def test_requests_keep_within_the_limits(self, server):
        texts = ["", "a\ud800", *["東" * 10_000] * 50]
        assert len(OpenAIEmbedder("m", server.url).embed_documents(texts)) == 52
        for request in server.requests:
            sizes = [len(text.encode()) for text in request["input"]]
            assert 0 < min(sizes) <= max(sizes) <= 8192
            assert sum(sizes) <= 300_000
            assert "dimensions" not in request

    def test_the_environments_key_goes_to_no_other_server(self, server, monkeypatch):
        monkeypatch.setenv("OPENAI_API_KEY", KEY)
        monkeypatch.setenv("OPENAI_BASE_URL", server.url)
        OpenAIEmbedder("m", server.url).embed_query("x")
        OpenAIEmbedder("m").embed_query("x")
        assert [KEY in request["key"] for request in server.requests] == [False, True]

    def test_passing_failures_are_retried(self, server):
        server.replies += [(429, {}), (503, {})]
        assert OpenAIEmbedder("m", server.url).embed_query("x").shape == (2,)

    @pytest.mark.parametrize(
        ("reply", "message"),
        [
            ((401, {"error": {"message": f"Incorrect key {KEY}"}}), "Check the API key"),
            ((404, {}), "model's name"),
            ((500, {}), "server is running"),
            ((200, {"error": "overloaded"}), "no embeddings"),
            ((200, b"<html>"), "no embeddings"),
            ((200, {"data": [{"embedding": [1.0]}]}), "1 vectors for 2 texts"),
        ],
    )
    def test_a_failure_is_named_without_the_key(self, server, reply, message):
        server.replies.append(reply)
        with pytest.raises(ModelError, match=message) as caught:
            OpenAIEmbedder("m", server.url, KEY, max_retries=0).embed_documents(["a", "b"])
        assert KEY not in shown(caught)

    @pytest.mark.parametrize(
        "argument", [{"model": ""}, {"base_url": "127.0.0.1:1"}, {"batch_size": 0}, {"api_key": "a\nb"}]
    )
    def test_bad_arguments_are_refused(self, argument):
        with pytest.raises(InputError):
            OpenAIEmbedder(**{"model": "m"} | argument)
