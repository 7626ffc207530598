"""A server on 127.0.0.1 that speaks OpenAI's chat and embeddings protocols, and misbehaves on request."""

import json
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from nuggetindex_common import LLMConfig, LLMExtractor

MARK = "as_read"  # the predicate by which a test tells the server's statements from the rules'


def statement(sentence, **fields):
    """One statement that repeats its sentence, unless `fields` say otherwise."""
    text = sentence["text"]
    plain = {"id": sentence["id"], "quote": text, "text": text, "subject": "", "predicate": MARK, "object": text}
    rest = {"types": [], "condition": "", "times": [], "verb": "be", "tense": "present", "stance": "holds"}
    return plain | rest | {"kind": "fact"} | fields


def completion(content, finish="stop", refusal=None):
    message = {"role": "assistant", "content": content, "refusal": refusal}
    body = {"id": "1", "object": "chat.completion", "created": 0, "model": "m"}
    usage = {"prompt_tokens": 1000, "completion_tokens": 100, "total_tokens": 1100}
    return 200, body | {"choices": [{"index": 0, "message": message, "finish_reason": finish}], "usage": usage}, {}


def error(status, message, code=None, **headers):
    body = {"error": {"message": message, "type": code, "param": None, "code": code}}
    return status, body, {name.replace("_", "-"): value for name, value in headers.items()}


def vector(text, size):
    counts = [0.0] * size
    for word in text.lower().split():
        counts[zlib.crc32(word.strip(".?").encode()) % size] += 1
    return counts


class Request:
    def __init__(self, body, headers):
        self.body, self.headers = body, headers
        self.system, self.user = (message["content"] for message in body["messages"])
        self.document = json.loads(self.user)
        self.sentences = self.document["sentences"]
        self.texts = [sentence["text"] for sentence in self.sentences]


class Server:
    """`fault(request)` may return a response of its own. `readings` gives the statements for a sentence's text."""

    def __init__(self):
        self.requests, self.readings, self.fault = [], {}, lambda request: None
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.owner = self
        self._http.handle_error = lambda *_: None  # a client that timed out has hung up
        self.url = f"http://127.0.0.1:{self._http.server_port}/v1"

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._http.shutdown()
        self._http.server_close()

    def extractor(self, model="test-model", **options):
        return LLMExtractor(LLMConfig(model=model, base_url=self.url, **options))

    def statements(self, request):
        return [
            statement(sentence, **fields)
            for sentence in request.sentences
            for fields in self.readings.get(sentence["text"], [{}])
        ]

    def asked(self):
        """The sentences sent since this was last called."""
        requests, self.requests = self.requests, []
        return [text for request in requests for text in request.texts]

    def respond(self, path, body, headers):
        if path.endswith("/embeddings"):
            data = [{"index": n, "embedding": vector(text, 16)} for n, text in enumerate(body["input"])]
            return 200, {"object": "list", "data": data}, {}
        request = Request(body, headers)
        self.requests.append(request)
        return self.fault(request) or completion(json.dumps({"statements": self.statements(request)}))


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["content-length"])))
        status, reply, headers = self.server.owner.respond(self.path, body, self.headers)
        data = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
        self.send_response(status)
        for name, value in {"content-type": "application/json", "content-length": len(data), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass
