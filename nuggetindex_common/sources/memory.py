"""What an index has seen of each file, kept in its ledger as one note for each folder."""

import json
import posixpath
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.database import reconnecting


@dataclass
class Source:
    """A file's text, or the records in it that share an id."""

    latest: int  # when it last changed or was retracted
    revisions: list[list[Any]] = field(default_factory=list)  # [stated date, date used, text digest, label digest]
    retracted: bool = False
    scopes: list[str] = field(default_factory=list)


@dataclass
class Seen:
    id: str  # stays the same when git renames the file
    fingerprint: str | None = None
    sources: dict[str, Source] = field(default_factory=dict)
    commit: str | None = None  # of its last revision from git history
    committed: int | None = None  # the date that revision was given
    moved: bool = False  # its id went with it, so a new file at this path needs another

    @property
    def live(self) -> list[str]:
        return [name for name, source in self.sources.items() if not source.retracted]


class Memory:
    def __init__(self, notes: Ledger) -> None:
        self._notes = notes
        self._folders: dict[str, dict[str, Any]] = {}  # a name to what was seen of it; "name/" for a folder inside
        self._changed: dict[str, set[str]] = {}  # by folder, the names

    def get(self, key: str) -> Seen | None:
        folder, name = posixpath.split(key)
        if (stored := self._folder(folder).get(name)) is None:
            return None
        return Seen(**stored | {"sources": {id: Source(**source) for id, source in stored["sources"].items()}})

    def put(self, key: str, seen: Seen) -> None:
        folder, name = posixpath.split(key)
        self._folder(folder)[name] = asdict(seen)
        self._changed.setdefault(folder, set()).add(name)
        while (above := posixpath.split(folder))[1] and f"{above[1]}/" not in self._folder(above[0]):
            folder = above[0]
            self._folder(folder)[f"{above[1]}/"] = None
            self._changed.setdefault(folder, set()).add(f"{above[1]}/")

    def keys_under(self, key: str) -> Iterator[str]:
        pending = [key]
        while pending:
            folder = pending.pop()
            for name in list(self._folder(folder)):
                if name.endswith("/"):
                    pending.append(posixpath.join(folder, name[:-1]))
                else:
                    yield posixpath.join(folder, name)

    def save(self) -> None:
        if self._changed:
            reconnecting(self._merge)
        self._changed.clear()

    def _merge(self) -> None:
        """Only our own entries are written, since another process may be reading other files of the same folder."""
        with self._notes.database.writing():
            for folder, names in sorted(self._changed.items()):
                own = {name: seen for name, seen in self._folders[folder].items() if name in names}
                self._notes.put_note(f"files:{folder}", json.dumps(self._stored(folder) | own))

    def _folder(self, key: str) -> dict[str, Any]:
        if key not in self._folders:
            self._folders[key] = self._stored(key)
        return self._folders[key]

    def _stored(self, key: str) -> dict[str, Any]:
        stored: dict[str, Any] = json.loads(self._notes.get_note(f"files:{key}") or "{}")
        return stored
