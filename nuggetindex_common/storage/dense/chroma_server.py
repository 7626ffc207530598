"""A collection on a Chroma server. Its position is kept in the collection's metadata."""

import base64
import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote, urlsplit

from nuggetindex_common.model.errors import InputError, StorageError
from nuggetindex_common.storage.dense.chroma_store import CONFIGURATION, T
from nuggetindex_common.storage.dense.protocol import DAMAGED

if TYPE_CHECKING:
    from chromadb import Collection

POSITION = "nuggetindex_position"
COLLECTION_NAME = re.compile(r"(?!.*\.\.)[A-Za-z0-9][A-Za-z0-9._-]{1,510}[A-Za-z0-9]")
CONNECT_TIMEOUT_SECONDS = 5.0
REPLY_TIMEOUT_SECONDS = 60.0
REST_SECONDS = 30.0  # after a time-out, so that not every search waits for one
PASSWORD_VARIABLE = "NUGGETS_VECTORS_PASSWORD"
# A read fails while another client's rows are in the server's metadata but not yet in its graph.
RETRY_PAUSES_SECONDS = (0.0, 0.05, 0.2, 0.8)


class ChromaServer:
    """Connects on first use, and again after any failure. `user:password@` in the URL is sent as basic auth."""

    def __init__(self, url: str, collection: str) -> None:
        try:
            parts = urlsplit(url)
            # An "@" further on means a password with a "/", "?" or "#" in it, which must not be taken for a host.
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
            usable = usable and "@" not in parts.path + parts.query + parts.fragment
        except ValueError:
            usable = False
        if not usable:
            raise InputError(
                'The address of a Chroma server looks like "http://localhost:8000". Percent-encode any password in it.'
            )
        if not COLLECTION_NAME.fullmatch(collection):
            raise InputError(
                f"{collection!r} cannot name a Chroma collection. Use 3 to 512 letters, digits, dots, dashes and "
                "underscores, with a letter or digit at each end."
            )
        self._address = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}"
        login = f"{parts.username}@" if parts.username else ""
        self.url = self._address.replace("://", f"://{login}", 1)
        """Without its password."""
        self._name = collection
        self._resting: tuple[float, str] = (0.0, "")
        self._headers: dict[str, str] = {}
        self._secrets: list[str] = []
        if parts.username or parts.password:
            user, password = unquote(parts.username or ""), unquote(parts.password or "")
            password = password or os.environ.get(PASSWORD_VARIABLE, "")
            credentials = base64.b64encode(f"{user}:{password}".encode()).decode()
            self._headers["Authorization"] = f"Basic {credentials}"
            self._secrets = [credentials, password or user]
        self._connecting = threading.RLock()
        self._client: Any = None
        self._collection: Collection | None = None

    def read(self, action: Callable[["Collection"], T]) -> T:
        from chromadb.errors import InternalError, NotFoundError

        with self._reporting():
            for pause in RETRY_PAUSES_SECONDS:
                try:
                    return action(self._collection or self._look_up())
                except NotFoundError:  # another process cleared the index, which makes a new collection
                    self._collection = None
                except InternalError:
                    time.sleep(pause)
            return action(self._look_up())

    def write(self, action: Callable[["Collection"], object]) -> None:
        with self._reporting():
            action(self._look_up())

    def position(self) -> int:
        with self._reporting():
            collection = self._look_up()
            position = (collection.metadata or {}).get(POSITION)
            if isinstance(position, int):
                return position
            return DAMAGED if collection.count() else 0

    def advance(self, position: int) -> None:
        self.write(lambda collection: collection.modify(metadata={POSITION: position}))

    def refresh(self) -> None:
        self._collection = None

    def clear(self) -> None:
        from chromadb.errors import NotFoundError

        with self._reporting(), suppress(NotFoundError):
            self._connected().delete_collection(self._name)
        self._collection = None

    def close(self) -> None:
        with self._connecting:
            client, self._client, self._collection = self._client, None, None
            if client is not None:
                client._server._session.close()  # Chroma's own close leaves the sockets open
                client.close()

    def _look_up(self) -> "Collection":
        collection: Collection = self._connected().get_or_create_collection(
            self._name, configuration=CONFIGURATION, metadata={POSITION: 0}, embedding_function=None
        )
        self._collection = collection
        return collection

    def _connected(self) -> Any:
        import chromadb
        import httpx
        from chromadb.config import Settings

        with self._connecting:
            if self._client is None:
                # Chroma's client has no time-out and no setting for one, and it calls the server as it is made.
                heartbeat = f"{self._address}/api/v2/heartbeat"
                httpx.get(heartbeat, headers=self._headers, timeout=CONNECT_TIMEOUT_SECONDS).raise_for_status()
                settings = Settings(anonymized_telemetry=False, chroma_server_host=None, chroma_server_http_port=None)
                client: Any = chromadb.HttpClient(self._address, headers=dict(self._headers), settings=settings)
                client._server._session.timeout = httpx.Timeout(REPLY_TIMEOUT_SECONDS, connect=CONNECT_TIMEOUT_SECONDS)
                self._client = client
            return self._client

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        import httpx

        if time.monotonic() < self._resting[0]:
            raise StorageError(self._resting[1])
        try:
            yield
        except Exception as error:  # Chroma raises a bare Exception for a reply that it does not know
            cause = str(error) or type(error).__name__
            for secret in self._secrets:
                cause = cause.replace(secret, "***")
            message = (
                f"The Chroma server at {self._address} failed ({cause[:500]}). Check that it is running, and its "
                f"address and password ({PASSWORD_VARIABLE}); the vectors catch up with the ledger once it answers."
            )
            if isinstance(error, httpx.TimeoutException):
                self._resting = time.monotonic() + REST_SECONDS, message
            raise StorageError(message) from None
