"""Writing an index's ledger as JSON Lines."""

import base64
import dataclasses
import io
from collections import Counter
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING

from nuggetindex_common.audit.archive import Line, document_line, sealed
from nuggetindex_common.audit.copying import rows
from nuggetindex_common.indexing.projection import projection_of
from nuggetindex_common.indexing.settings import read_settings
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.database import Connection

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex


def export_index(index: "NuggetIndex", file: IO[bytes]) -> Counter[str]:
    """Write one consistent state of every scope, while others go on writing. Counts the records of each type."""
    if isinstance(file, io.TextIOBase) or not hasattr(file, "write"):
        raise InputError("An export goes to a file opened for bytes. Give open(path, 'wb').")
    projection = projection_of(index)
    ledger, counts = projection.ledger, Counter[str]()
    with ledger.database.reading() as connection:
        settings = read_settings(ledger) or projection.settings
        portable = dataclasses.asdict(settings)
        del portable["ledger_id"], portable["vectors"]
        for line in sealed(portable, _counted(_records(ledger, connection, settings.as_note()[0]), counts)):
            file.write(line)
    return counts


def _records(ledger: Ledger, connection: Connection, settings_note: str) -> Iterator[Line]:
    yield from map(document_line, ledger.entries())
    for id, body in rows(connection, "decisions", ["id"], "body"):
        yield {"type": "decision", "id": id, "body": body}
    for digest, source_id, result in rows(connection, "extractions", ["digest", "source_id"], "result"):
        yield {
            "type": "extraction",
            "digest": digest,
            "source_id": source_id,
            "result": base64.b64encode(result).decode(),
        }
    for name, value in rows(connection, "notes", ["name"], "value"):
        if name != settings_note:
            yield {"type": "note", "name": name, "value": value}


def _counted(records: Iterator[Line], counts: Counter[str]) -> Iterator[Line]:
    for record in records:
        counts[record["type"]] += 1
        yield record
