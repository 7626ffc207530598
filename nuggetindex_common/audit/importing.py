"""Reading an export into an index: all of it in one transaction, or nothing."""

import base64
import os
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from nuggetindex_common.audit.archive import Archive, Line, entry_of, refusal, verified
from nuggetindex_common.audit.copying import EntryWriter
from nuggetindex_common.construction.extract.choice import RULES
from nuggetindex_common.indexing.ingest import EXTRACTOR_NOTE
from nuggetindex_common.indexing.projection import Projection, projection_of
from nuggetindex_common.indexing.settings import Choices, Settings, embedder_for, read_settings
from nuggetindex_common.model.decision import Decision
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.policy import Policy
from nuggetindex_common.model.schema import read_schema
from nuggetindex_common.storage.ledger.database import scalar
from nuggetindex_common.storage.ledger.transaction import Transaction

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex

_USE_A_NEW_INDEX = "Import into a new index."


def import_index(index: "NuggetIndex", file: Iterable[bytes | str]) -> Counter[str]:
    """Add an export's records with no extraction. Counts the new records of each type.

    An empty index takes the export's settings, except those that it was opened with.
    """
    if isinstance(file, str | bytes | os.PathLike) or not isinstance(file, Iterable):
        raise InputError("An export is read from an open file. Give open(path, 'rb').")
    projection = projection_of(index)
    with verified(file) as archive:
        return load(projection, archive, projection.choices)


def load(projection: Projection, archive: Archive, choices: Choices) -> Counter[str]:
    ledger = projection.ledger
    with projection.lock.held():
        projection.catch_up()
        try:
            with ledger.writing() as transaction:
                settings = _settings(projection, archive, choices)
                transaction.put_note(*settings.as_note())
                loader = _Loader(transaction)
                for record in archive.records():
                    loader.add(record)
                loader.entries.flush()
                if loader.counts["decision"] or settings != projection.settings:
                    transaction.touch_everything()
        except (KeyError, TypeError, ValueError) as error:
            # The checksum matched, so the file is as its writer made it.
            raise refusal(
                f"this release cannot read one of its records ({type(error).__name__}: {error})",
                "Import it with the release that exported it, or a later one.",
            ) from error
        projection.catch_up()
    return +loader.counts


def _settings(projection: Projection, archive: Archive, choices: Choices) -> Settings:
    given, own = archive.settings, read_settings(projection.ledger) or projection.settings
    schema = read_schema(dict(given["schema"])).as_given()
    exported = Settings(own.ledger_id, given["mode"], given["embedder"], schema, Policy(**given["policy"]), own.vectors)
    settings = choices.applied_to(exported) if projection.ledger.is_empty() else own
    if settings.schema != schema:
        raise refusal("its claims were made with another schema than this index has", _USE_A_NEW_INDEX)
    embedder_for(settings, projection.choices)  # fails now, and not after the commit, if only the user has it
    return settings


class _Loader:
    """Skips what the ledger already has, and overwrites nothing."""

    def __init__(self, transaction: Transaction) -> None:
        self.counts = Counter[str]()
        self.entries = EntryWriter(transaction)
        self._connection = transaction.connection
        self._handlers = {
            "document": self._document,
            "decision": self._decision,
            "extraction": self._extraction,
            "note": self._note,
        }

    def add(self, record: Line) -> None:
        self.counts[record["type"]] += self._handlers[record["type"]](record)

    def _document(self, record: Line) -> bool:
        entry = entry_of(record)
        source = entry.source
        statement = "SELECT id FROM documents WHERE lineage = ? AND date = ? AND part = ?"
        stored = scalar(self._connection, statement, source.lineage, source.date, source.part)
        if stored is None:
            self.entries.put(entry)
        elif stored != source.id:
            raise refusal(
                f"the index has another version of {source.source_id!r} with the same date",
                f"{_USE_A_NEW_INDEX} Or remove that source first, with `nuggets delete`.",
            )
        return stored is None

    def _decision(self, record: Line) -> bool:
        Decision.model_validate_json(record["body"])  # one that cannot be read would stop every later search
        stored = scalar(self._connection, "SELECT body FROM decisions WHERE id = ?", record["id"])
        if stored not in (None, record["body"]):
            raise refusal(f"the index has another decision with the id {record['id']!r}", _USE_A_NEW_INDEX)
        return self._insert("decisions (id, body)", record["id"], record["body"])

    def _extraction(self, record: Line) -> bool:
        result = base64.b64decode(record["result"], validate=True)
        return self._insert("extractions (digest, source_id, result)", record["digest"], record["source_id"], result)

    def _note(self, record: Line) -> bool:
        if record["name"] == EXTRACTOR_NOTE and record["value"] != RULES:  # the rules are no longer the only one used
            self._connection.execute("DELETE FROM notes WHERE name = ? AND value = ?", (EXTRACTOR_NOTE, RULES))
        return self._insert("notes (name, value)", record["name"], record["value"])

    def _insert(self, into: str, *values: object) -> bool:
        statement = f"INSERT INTO {into} VALUES ({', '.join('?' * len(values))}) ON CONFLICT DO NOTHING RETURNING 1"
        return bool(scalar(self._connection, statement, *values))
