"""Chroma as a server: outages, addresses and passwords."""

import http.server
import socket
import threading
import traceback
from contextlib import closing

import pytest
from backends.dense_parts import assert_holds, embed, fill, found

from nuggetindex_common.model.errors import InputError, StorageError
from nuggetindex_common.storage.dense import chroma_server
from nuggetindex_common.storage.dense.chroma import ChromaIndex


def test_rows_without_a_position_count_as_damage(chroma):
    import chromadb

    with chromadb.HttpClient(chroma.url) as client:
        client.create_collection("unmarked", embedding_function=None).add(["a"], embed(["a"]))
    with closing(ChromaIndex.server(chroma.url, "unmarked")) as index:
        assert index.position() == -1
        index.clear()
        assert index.position() == 0


def test_an_outage_is_an_error_and_then_passes(chroma):
    with closing(ChromaIndex.server(chroma.url, "outage")) as index:
        fill(index, 0, 10)
        with chroma.stopped(), pytest.raises(StorageError, match="Check that it is running"):
            found(index, "text 1")
        assert_holds(index, 10)


def test_a_server_that_hangs_is_left_alone_for_a_while(monkeypatch):
    monkeypatch.setattr(chroma_server, "CONNECT_TIMEOUT_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        index = ChromaIndex.server(f"http://127.0.0.1:{silent.getsockname()[1]}", "silent")
        for _ in range(3):
            with pytest.raises(StorageError, match="timed out"):
                index.position()
        silent.accept()[0].close()
        silent.setblocking(False)
        with pytest.raises(BlockingIOError):
            silent.accept()


@pytest.mark.parametrize(("login", "variable"), [("ann:hunter%2F2", "other"), ("ann", "hunter/2")])
def test_a_password_is_sent_and_never_shown(login, variable, monkeypatch):
    monkeypatch.setenv("NUGGETS_VECTORS_PASSWORD", variable)
    sent = []

    class Refuser(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            sent.append(self.headers["Authorization"])
            self.send_error(200 if "heartbeat" in self.path else 401, explain=f"hunter/2 is wrong: {sent[-1]}")

    with http.server.HTTPServer(("127.0.0.1", 0), Refuser) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        index = ChromaIndex.server(f"http://{login}@127.0.0.1:{server.server_port}", "private")
        with pytest.raises(StorageError) as caught:
            index.position()
        server.shutdown()
    assert set(sent) == {"Basic YW5uOmh1bnRlci8y"}
    shown = "".join(traceback.format_exception(caught.value))
    assert "hunter" not in shown
    assert "YW5u" not in shown


@pytest.mark.parametrize("url", ["", "127.0.0.1:1", "http://ann:1/hunter@127.0.0.1", "http://a:hunter@127.0.0.1:x"])
def test_a_bad_address_is_refused_unrepeated(url):
    with pytest.raises(InputError) as caught:
        ChromaIndex.server(url, "nuggets")
    assert "hunter" not in str(caught.value)


def test_a_bad_collection_name_is_refused(chroma):
    with pytest.raises(InputError, match="cannot name"):
        ChromaIndex.server(chroma.url, "../x")
