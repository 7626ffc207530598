"""The decisions table, and the claims that decisions point at."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from pydantic import ValidationError

from nuggetindex_common.model.claim import Claim
from nuggetindex_common.model.decision import Decision, Decisions, Pointer, Role
from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.storage.ledger.database import Connection, select_in
from nuggetindex_common.storage.ledger.documents import Contents


def read_decisions(connection: Connection) -> Decisions:
    return _arranged(tuple(body for (body,) in connection.execute("SELECT body FROM decisions ORDER BY id")))


def write_decision(connection: Connection, decision: Decision) -> None:
    connection.execute(
        "INSERT INTO decisions VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET body = excluded.body",
        (decision.id, decision.model_dump_json(exclude_defaults=True)),
    )


def remove_decision(connection: Connection, decision: Decision) -> None:
    connection.execute("DELETE FROM decisions WHERE id = ?", (decision.id,))


def without_lineages(decision: Decision, lineages: set[int]) -> Decision:
    kept: dict[str, tuple[Pointer, ...]] = {
        role.value: tuple(pointer for pointer in getattr(decision, role) if pointer.lineage not in lineages)
        for role in Role
    }
    return decision.model_copy(update=kept)


def chosen_claims(connection: Connection, contents: Contents, decisions: Iterable[Decision]) -> Iterator[Claim]:
    """The claims that these decisions were done to, as their sources make them."""
    pointers: dict[int, list[tuple[Pointer, bool]]] = {}
    for decision in decisions:
        for pointer in decision.chosen:
            pointers.setdefault(pointer.lineage, []).append((pointer, decision.follows_repeats))
    statement = "SELECT document, ordinal, since, until, revised_in FROM claims WHERE lineage IN"
    rows = list(select_in(connection, statement, list(pointers)))
    loaded = contents.load(connection, (row[0] for row in rows))
    for document, ordinal, since, until, revised_in in rows:
        source, assertions = loaded[document]
        claim = Claim(assertions[ordinal], source, since, until, bool(revised_in))
        if any(pointer.means(claim, and_repeats=repeats) for pointer, repeats in pointers[source.lineage]):
            yield claim


@lru_cache(maxsize=8)
def _arranged(bodies: tuple[str, ...]) -> Decisions:
    try:
        return Decisions(map(Decision.model_validate_json, bodies))
    except ValidationError as error:
        raise StorageError(
            f"A decision in the ledger cannot be read: {error.errors()[0]['msg']}. If a later release made it, "
            "upgrade nuggetindex-retriever; otherwise restore a backup."
        ) from None
