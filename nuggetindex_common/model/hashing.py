"""Content hashes. They are stored in ledgers, so they can never change."""

from hashlib import blake2b

_PREDICATE_BITS = 19


def content_hash(*parts: object) -> int:
    """63 bits, which every store holds as a plain integer."""
    data = "\x1f".join(map(str, parts)).encode("utf-8", "replace")
    return int.from_bytes(blake2b(data, digest_size=8).digest()) >> 1


def name_hash(scope: str, name_key: str) -> int:
    return content_hash(scope, name_key) >> _PREDICATE_BITS


def key_hash(name: int, predicate: str) -> int:
    """The number of a key. Its high bits are the subject's, so that one range holds all of a subject's keys.

    Keys may share a number: it only says which claims to load, and resolution compares their real keys.
    """
    return with_name(content_hash(predicate), name)


def name_of(key: int) -> int:
    return key >> _PREDICATE_BITS


def with_name(key: int, name: int) -> int:
    """The key that has the same predicate under another subject."""
    return name << _PREDICATE_BITS | key & (1 << _PREDICATE_BITS) - 1


def key_range(name: int) -> tuple[int, int]:
    """The first and last key of a subject."""
    return with_name(0, name), with_name(-1, name)
