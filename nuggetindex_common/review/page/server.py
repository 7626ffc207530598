"""Serves the page on loopback, to its own origin only."""

import json
import logging
import re
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import resources
from socketserver import TCPServer
from typing import Any
from urllib.parse import parse_qsl

from pydantic import ValidationError, validate_call

from nuggetindex_common.model.errors import InputError, NuggetIndexError
from nuggetindex_common.review.page.api import Api

LOOPBACK = "127.0.0.1"

_LOCAL_HOST = re.compile(r"(?:127\.0\.0\.1|localhost)(?::\d{1,5})?")  # any port, so that an SSH tunnel works
_MOST_BODY_BYTES = 100_000
_JSON = "application/json"
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

_log = logging.getLogger(__name__)


class ReviewServer(ThreadingHTTPServer):
    """Port 0 takes a free one."""

    request_queue_size = 64  # a browser asks for all the page's modules at once

    def __init__(self, api: Api, port: int = 0) -> None:
        self.reads, self.writes = (
            {f"/api/{name}": validate_call(config={"strict": True})(getattr(api, name)) for name in names}
            for names in (api.READS, api.WRITES)
        )
        self.files = {
            f"/{file.name}": (_TYPES[suffix], file.read_bytes())
            for file in resources.files(__package__).joinpath("static").iterdir()
            if (suffix := file.name.rpartition(".")[2]) in _TYPES
        }
        self.files["/"] = self.files["/index.html"]
        try:
            super().__init__((LOOPBACK, port), _Handler)
        except (OSError, OverflowError) as error:
            raise InputError(f"Cannot listen on port {port}: {error}. Give another, or 0 for any free one.") from None

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.server_address[1]}/"

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # HTTPServer's own looks its name up in the DNS

    def handle_error(self, request: Any, client_address: Any) -> None:
        _log.debug("A connection was dropped.", exc_info=True)


class _Refusal(Exception):
    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


class _Handler(BaseHTTPRequestHandler):
    server: ReviewServer
    timeout = 30

    def do_GET(self) -> None:
        self._answer(self._get)

    def do_POST(self) -> None:
        self._answer(self._post)

    def log_message(self, format: str, *arguments: Any) -> None:
        _log.debug(format, *arguments)

    def _get(self) -> tuple[str, bytes]:
        path, _, query = self.path.partition("?")
        self._check_caller(is_page=path == "/")
        return self.server.files.get(path) or _called(self.server.reads.get(path), dict(parse_qsl(query, True)))

    def _post(self) -> tuple[str, bytes]:
        length = self.headers.get("Content-Length", "")
        if not re.fullmatch(r"\d{1,9}", length) or int(length) > _MOST_BODY_BYTES:
            raise _Refusal(HTTPStatus.BAD_REQUEST, f"Give a Content-Length of at most {_MOST_BODY_BYTES:,} bytes.")
        body = self.rfile.read(int(length))
        self._check_caller()
        if "Origin" not in self.headers or self.headers.get_content_type() != _JSON:
            raise _Refusal(HTTPStatus.FORBIDDEN, "Only the review page may post here. Scripts use `nuggets decide`.")
        try:
            arguments = json.loads(body)
        except (ValueError, RecursionError):
            arguments = None
        if not isinstance(arguments, dict):
            raise _Refusal(HTTPStatus.BAD_REQUEST, "The body must be a JSON object.")
        return _called(self.server.writes.get(self.path), arguments)

    def _check_caller(self, *, is_page: bool = False) -> None:
        """Another site can reach loopback through the browser, directly or by pointing its own name here."""
        host = self.headers.get("Host", "")
        origin = f"http://{host}"
        is_followed_link = is_page and self.headers.get("Sec-Fetch-Dest") == "document"
        is_foreign = self.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and not is_followed_link
        if not _LOCAL_HOST.fullmatch(host) or self.headers.get("Origin", origin) != origin or is_foreign:
            raise _Refusal(HTTPStatus.FORBIDDEN, f"This page answers only to itself. Open {self.server.url}")

    def _answer(self, respond: Callable[[], tuple[str, bytes]]) -> None:
        try:
            status, (kind, body) = HTTPStatus.OK, respond()
        except Exception as error:
            status, message = _explained(error)
            kind, body = _JSON, json.dumps({"error": message}).encode()
        self.send_response(status)
        for name, value in {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": len(body), **_HEADERS}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)


def _called(method: Callable[..., Any] | None, arguments: dict[str, Any]) -> tuple[str, bytes]:
    if method is None:
        raise _Refusal(HTTPStatus.NOT_FOUND, "There is nothing at this address.")
    return _JSON, json.dumps(method(**arguments)).encode()


def _explained(error: Exception) -> tuple[HTTPStatus, str]:
    if isinstance(error, _Refusal):
        return error.status, str(error)
    if isinstance(error, ValidationError):
        return HTTPStatus.BAD_REQUEST, " ".join(f"{fault['loc'][0]}: {fault['msg']}." for fault in error.errors())
    if isinstance(error, NuggetIndexError):
        return HTTPStatus.BAD_REQUEST if isinstance(error, InputError) else HTTPStatus.SERVICE_UNAVAILABLE, str(error)
    _log.error("The review page met a fault.", exc_info=error)
    return HTTPStatus.INTERNAL_SERVER_ERROR, "Something went wrong. The terminal that runs this page has the details."
