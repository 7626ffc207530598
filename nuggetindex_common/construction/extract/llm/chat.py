"""What the extractor asks of a model, and the ways in which a call can fail."""

import re
import time
from collections.abc import Iterable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import NamedTuple, Protocol

from nuggetindex_common.model.errors import ModelError
from nuggetindex_common.model.services import URL_SECRETS

_KEY_ADVICE = "Check the API key: api_key=, or NUGGETS_LLM_API_KEY on the command line."
_HALTING = {
    401: _KEY_ADVICE,
    402: "Add credit to the account, then run it again.",
    403: "Check that the API key may use this model.",
    404: "Check the model's name, and that base_url ends in /v1.",
}
_PASSING = (408, 409, 425, 429)
_NO_QUOTA = re.compile(r"insufficient_quota|billing_hard_limit|credit balance", re.I)
_WRONG_KEY = re.compile(r"invalid.api.key|api.key.(?:not.valid|invalid)|incorrect api key|AuthenticationError", re.I)
_TOO_LONG = re.compile(r"context.(?:length|window|size)|too many tokens|(?:prompt|input) is too long", re.I)
_FILTERED = re.compile(r"content.(?:filter|policy|management)", re.I)
_UNREACHED = re.compile(r"Timeout|Connect|RateLimit")
_KEY_SHAPED = re.compile(r"\bsk-[\w*-]{4,}")  # servers echo part of a wrong key
_LONGEST_CAUSE = 300


class Reply(NamedTuple):
    text: str
    input_tokens: int | None = None
    output_tokens: int | None = None
    truncated: bool = False
    refused: bool = False


class Chat(Protocol):
    """Safe to call from many threads."""

    model: str
    name: str  # the identity under which answers are cached; free of secrets

    def ask(self, system: str, user: str, max_tokens: int) -> Reply:
        """Raises a ModelError, of one of the kinds below where that tells what to do next."""


class Halt(ModelError):
    """Every further call would fail in the same way."""


class Unanswerable(ModelError):
    """These sentences got no whole answer, and fewer of them might."""


class Transient(ModelError):
    """The same call may succeed later."""

    wait: float | None = None  # the seconds that the server asked for


def failure(error: Exception, model: str, secrets: Iterable[str]) -> ModelError:
    """What an exception from any client means. Most carry an HTTP status, under one of a few names."""
    response = getattr(error, "response", None)
    statuses = (getattr(error, "status_code", 0), getattr(response, "status_code", 0), getattr(error, "code", 0))
    status = next((status for status in statuses if isinstance(status, int) and status), 0)
    kinds = " ".join(kind.__name__ for kind in type(error).__mro__)
    opening = f"The LLM {model} failed ({without_secrets(f'{type(error).__name__}: {error}', secrets)})."
    said = all_said_by(error)
    if _NO_QUOTA.search(said):
        return Halt(f"{opening} The quota is used up. {_HALTING[402]}")
    if status in _HALTING or _WRONG_KEY.search(said):
        return Halt(f"{opening} {_HALTING.get(status, _KEY_ADVICE)}")
    if status == 413 or _TOO_LONG.search(said):
        return Unanswerable(f"{opening} Set context_tokens (--context-tokens) to the server's context.")
    if _FILTERED.search(said):
        return Unanswerable(f"{opening} Use another model, or the rules, for this document.")
    if status in _PASSING or status >= 500 or (not status and _UNREACHED.search(kinds)):
        transient = Transient(f"{opening} Check that the server is up and within its limits, then run it again.")
        transient.wait = _retry_after(response)
        return transient
    return ModelError(f"{opening} Check the model's settings, then run it again.")


def all_said_by(error: Exception) -> str:
    """The SDK's message leaves out the error's code, and the parameter at fault."""
    return f"{type(error).__name__}: {error} {getattr(error, 'body', None) or ''}"


def without_secrets(message: str, secrets: Iterable[str]) -> str:
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        message = message.replace(secret, "***")
    return " ".join(_KEY_SHAPED.sub("***", URL_SECRETS.sub("", message)).split())[:_LONGEST_CAUSE]


def _retry_after(response: object) -> float | None:
    headers = getattr(response, "headers", None) or {}
    for name, per_second in (("retry-after-ms", 1000), ("retry-after", 1)):
        with suppress(TypeError, ValueError):
            if (seconds := float(headers.get(name, "")) / per_second) >= 0:
                return seconds
    with suppress(TypeError, ValueError, OverflowError):
        return max(parsedate_to_datetime(headers.get("retry-after", "")).timestamp() - time.time(), 0)
    return None
