"""What the LLM extractor and the embedders share in reaching a hosted model, and in keeping its secrets."""

import os
import re
from urllib.parse import urlsplit

from nuggetindex_common.model.errors import InputError

URL_SECRETS = re.compile(r"(?<=://)[^/\s]*@|\?[^\s'\"]*=[^\s'\"]*")
SECRET_ATTRIBUTE = re.compile(r"key|token$|secret|password", re.IGNORECASE)
KEY_FOR_OPEN_SERVERS = "not-needed"  # the SDK refuses to start without one


def check_endpoint(base_url: object, api_key: object) -> None:
    if base_url is not None and not _is_http(base_url):
        raise InputError('base_url must be an http or https address, such as "http://localhost:11434/v1".')
    if not isinstance(api_key, str | None):
        raise InputError(f"The API key is a {type(api_key).__name__}. Give a string.")


def key_to_send(base_url: str | None, api_key: str | None) -> str:
    """`OPENAI_API_KEY` never goes to another server unasked. Empty if there is no key."""
    key = (api_key or (None if base_url else os.environ.get("OPENAI_API_KEY")) or "").strip()
    if not (key.isascii() and key.isprintable()):
        raise InputError("The API key has a line break or another character that no key has. Copy it again.")
    return key


def _is_http(url: object) -> bool:
    try:
        parts = urlsplit(url if isinstance(url, str) and url.isprintable() else "")
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
