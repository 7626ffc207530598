"""PostgreSQL's errors as messages that name the way out."""

import psycopg
from psycopg import errors

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.storage.ledger.database import ConnectionLost
from nuggetindex_common.storage.ledger.postgres_url import Address

# A failure to connect has no code, only words.
_CONNECTING = {
    "password": "Check the user and password in the URL, or set PGPASSWORD.",
    "pg_hba.conf": "Allow this host and user in the server's pg_hba.conf.",
    'database "': "Check the database's name, or make it with CREATE DATABASE.",
    'role "': "Check the user's name, or make it with CREATE ROLE ... LOGIN.",
    "too many": "Close other clients, or raise the server's max_connections.",
    "connection slots": "Close other clients, or raise the server's max_connections.",
}
_ADVICE: dict[type[psycopg.Error], str] = {
    errors.ReadOnlySqlTransaction: "This connection can only search. To write, connect to the primary as a writer.",
    errors.LockNotAvailable: "Another process has been writing for too long. Try again when it has finished.",
    errors.DiskFull: "Nothing was changed. Free some disk space on the server and try again.",
    errors.ProgramLimitExceeded: "Nothing was changed. Keep ids, parts and paths under 2,000 bytes.",
    errors.UntranslatableCharacter: "Use a database that was created with ENCODING 'UTF8'.",
    errors.UndefinedTable: "The index has been dropped or damaged. Restore a backup, or open the index again.",
    errors.QueryCanceled: "Nothing was changed. Raise the role's statement_timeout, or try again.",
}


def cannot_connect(address: Address, error: psycopg.Error) -> StorageError:
    cause = _cause(error)
    advice = next(
        (advice for sign, advice in _CONNECTING.items() if sign in cause),
        "Check that the server is running, and its host and port. The same call works once it answers.",
    )
    return StorageError(f"Cannot connect to {address.shown}: {cause}. {advice}")


def explained(address: Address, connection: "psycopg.Connection[object]", error: psycopg.Error) -> StorageError:
    if connection.closed:
        return ConnectionLost(
            f"Lost the connection to {address.shown}: {_cause(error)}. Every call that had returned is kept, and a "
            "write is stored whole or not at all. Repeat the call."
        )
    advice = _ADVICE.get(type(error), "Nothing was changed. The server's log has the details.")
    if isinstance(error, errors.InsufficientPrivilege):
        advice = rights_needed(address.schema, connection.info.user)
    return StorageError(f"Cannot use {address.shown}: {_cause(error)}. {advice}")


def rights_needed(schema: str, role: str) -> str:
    return (
        f'To search, the role needs: GRANT USAGE ON SCHEMA {schema} TO "{role}"; GRANT SELECT ON ALL TABLES IN SCHEMA '
        f'{schema} TO "{role}". To write, also: GRANT INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA {schema} TO '
        f'"{role}". The first vectors of an index are added by the owner of its tables.'
    )


def _cause(error: psycopg.Error) -> str:
    """The first line only: the details can quote a row."""
    return (error.diag.message_primary or str(error) or type(error).__name__).splitlines()[0].rstrip(". ")
