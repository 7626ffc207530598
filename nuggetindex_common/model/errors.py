"""Errors a user can cause. Each message names the cause and the way out."""

_MOST_QUOTED = 100


class NuggetIndexError(Exception):
    """The base of every error a user can cause."""


class InputError(NuggetIndexError):
    """An argument, a document or a file cannot be used as given."""


class SchemaError(InputError):
    """A predicate schema cannot be read."""


class StorageError(NuggetIndexError):
    """An index cannot be opened, read or written."""


class ModelError(NuggetIndexError):
    """An embedding model or an LLM cannot be loaded or reached."""


def quoted(value: object) -> str:
    """A user's value as a message shows it: on one line, and cut short if it is long."""
    text = repr(value[: _MOST_QUOTED + 1] if isinstance(value, str | bytes) else value)
    return text if len(text) <= _MOST_QUOTED else f"{text[:_MOST_QUOTED]}..."


def not_an_index(value: object) -> InputError:
    return InputError(f"The index is a {type(value).__name__}. Give a NuggetIndex, such as NuggetIndex('kb').")
