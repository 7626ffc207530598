"""The questions that were sent out lately, as salted hashes in the ledger's notes, which every process shares."""

from hashlib import blake2b
from typing import NamedTuple

from nuggetindex_common.language.words import words
from nuggetindex_common.storage.ledger import Ledger

_PREFIX = "asked:"
_DIGITS = 14  # a note begins with its padded expiry, so that SQL can compare it as text


class Pause(NamedTuple):
    until: int
    warning: str = ""  # why the search failed, if it did


class Asked:
    def __init__(self, ledger: Ledger, salt: str, query: str) -> None:
        self._ledger = ledger
        self._name = _PREFIX + blake2b(" ".join([salt, *words(query)]).encode(), digest_size=16).hexdigest()

    def pause(self, today: int) -> Pause | None:
        note = self._ledger.get_note(self._name)
        return Pause(int(note[:_DIGITS]), note[_DIGITS:]) if note and int(note[:_DIGITS]) > today else None

    def claim(self, today: int, pause: Pause) -> bool:
        """Take the turn to ask. Of searches that run at once, one gets it."""
        with self._ledger.writing() as transaction:
            if self.pause(today):
                return False
            expired = "DELETE FROM notes WHERE name LIKE ? AND value < ?"
            transaction.connection.execute(expired, (f"{_PREFIX}%", _as_note(Pause(today))))
            transaction.put_note(self._name, _as_note(pause))
        return True

    def remember(self, pause: Pause) -> None:
        self._ledger.put_note(self._name, _as_note(pause))


def _as_note(pause: Pause) -> str:
    return f"{pause.until:0{_DIGITS}d}{pause.warning}"
