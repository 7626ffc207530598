"""Which parts belong to each of a framework's ids. Kept in the ledger's notes, without any text."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from nuggetindex_common.model.document import encodable
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.transaction import Transaction

Place = tuple[str, str, str]
"""A source's id, its scope, and a part."""


@dataclass
class Card:
    """What one id stands for."""

    version: str
    date: str
    places: list[Place]
    former: list[Place] = field(default_factory=list)  # of its earlier versions
    blank: tuple[str, dict[str, Any]] | None = None  # a chunk with no words, which the ledger does not store


@dataclass
class Log:
    """What has happened to one source."""

    arrivals: dict[str, float] = field(default_factory=dict)
    """When each part came."""

    edited: tuple[int, int] | None = None
    """The date of a revision that lost parts, and of the first revision made to record that."""


class Catalog:
    def __init__(self, ledger: Ledger, namespace: str, scope: str) -> None:
        self._ledger = ledger
        self._prefix = f"chunk {json.dumps([namespace, scope])} "

    def card(self, handle: str) -> Card | None:
        if (fields := self._read(self._name(handle))) is None:
            return None
        places, former = ([(a, b, c) for a, b, c in fields[name]] for name in ("places", "former"))
        return Card(fields["version"], fields["date"], places, former, fields["blank"])

    def put_card(self, transaction: Transaction, handle: str, card: Card | None) -> None:
        _write(transaction, self._name(handle), card)

    def handles(self) -> list[str]:
        statement = f"SELECT name FROM notes WHERE substr(name, 1, {len(self._prefix)}) = ?"
        with self._ledger.database.reading() as connection:
            return [json.loads(name[len(self._prefix) :]) for (name,) in connection.execute(statement, (self._prefix,))]

    def log(self, source_id: str, scope: str) -> Log:
        return Log(**self._read(_log_name(source_id, scope)) or {})

    def put_log(self, transaction: Transaction, source_id: str, scope: str, log: Log) -> None:
        _write(transaction, _log_name(source_id, scope), log if log.arrivals or log.edited else None)

    def _name(self, handle: str) -> str:
        return self._prefix + json.dumps(encodable(handle))

    def _read(self, name: str) -> Any:
        return json.loads(self._ledger.get_note(name) or "null")


def _log_name(source_id: str, scope: str) -> str:
    return f"chunks of {json.dumps([source_id, scope])}"


def _write(transaction: Transaction, name: str, value: Card | Log | None) -> None:
    if value is None:
        transaction.connection.execute("DELETE FROM notes WHERE name = ?", (name,))
    else:
        transaction.put_note(name, json.dumps(asdict(value)))
