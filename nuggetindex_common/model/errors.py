"""Errors a user can cause. Each message names the cause and the way out."""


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
