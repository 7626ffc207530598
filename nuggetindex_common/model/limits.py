"""Limits on input, set well above real use, so that a mistake is refused at once."""

MAX_DOCUMENT_CHARS = 20_000_000
MAX_NAME_CHARS = 4_096
MAX_METADATA_DEPTH = 32
MAX_METADATA_VALUES = 100_000
MAX_QUERY_CHARS = 10_000  # any string is a query: what follows is not read
MAX_K = 10_000
