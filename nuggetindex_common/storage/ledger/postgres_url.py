"""A postgresql:// URL, taken apart so that no message needs its password."""

import re
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from nuggetindex_common.model.errors import InputError

DEFAULT_SCHEMA = "nuggets"

_SCHEMA_NAME = re.compile(r"(?!pg_)[a-z_][a-z0-9_]{0,62}")
_URL = re.compile(r"[^:]+://(?:[^@/?]*@)?[^@/?]*(?:/[^@?]*)?(?:\?(?P<query>[^@]*))?")
_DEFAULTS = {
    "connect_timeout": "5",
    "fallback_application_name": "nuggetindex",
    # Without these, a call to a server that has vanished waits for hours.
    "keepalives_idle": "15",
    "keepalives_interval": "5",
    "keepalives_count": "3",
}


@dataclass(frozen=True)
class Address:
    schema: str
    shown: str
    parameters: dict[str, Any] = field(repr=False)


def address_of(url: str) -> Address:
    """A password with a bare "@", "/" or "?" would be read as a host or a database, and be repeated in errors."""
    if not (parts := _URL.fullmatch(url)):
        raise _unreadable()
    schema, options = DEFAULT_SCHEMA, []
    for option in filter(None, (parts["query"] or "").split("&")):
        if option.startswith("schema="):
            schema = unquote(option.removeprefix("schema="))
        else:
            options.append(option)
    server = url.partition("://")[2].partition("?")[0]
    try:
        given: dict[str, Any] = conninfo_to_dict(f"postgresql://{server}?{'&'.join(options)}".removesuffix("?"))
    except (ProgrammingError, UnicodeError):
        given = {"port": "unreadable"}  # raised below, where the error keeps no link to libpq's words
    if not re.fullmatch(r"[\d,]*", given.get("port", "")):
        raise _unreadable()
    if not _SCHEMA_NAME.fullmatch(schema):
        raise InputError(
            "The URL's `schema` cannot name an index. Use up to 63 lower-case letters, digits and underscores, "
            "starting with a letter and not with pg_."
        )
    user = f"{given['user']}@" if "user" in given else ""
    port = f":{given['port']}" if "port" in given else ""
    shown = f"postgresql://{user}{given.get('host', '')}{port}/{given.get('dbname', '')}?schema={schema}"
    return Address(schema, shown, _DEFAULTS | given | {"client_encoding": "utf8"})


def _unreadable() -> InputError:
    return InputError(
        "Cannot read the PostgreSQL URL. It looks like postgresql://USER:PASSWORD@HOST:5432/DATABASE?schema=NAME, and "
        "its other options are libpq's. Percent-encode any @ / ? & % or space in a password, or set PGPASSWORD."
    )
