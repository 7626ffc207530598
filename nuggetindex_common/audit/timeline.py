"""Everything that has been said of one name, in the order of time."""

from collections.abc import Iterable, Iterator

from tantivy import Occur, Query

from nuggetindex_common.construction.vocabulary import Vocabulary, signature
from nuggetindex_common.indexing.listing import as_nuggets
from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.language.names import is_name
from nuggetindex_common.language.words import words
from nuggetindex_common.model.document import encodable
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.limits import MAX_NAME_CHARS
from nuggetindex_common.model.nugget import Nugget
from nuggetindex_common.model.record import Record
from nuggetindex_common.retrieval.request import visible_scopes
from nuggetindex_common.storage.sparse import Snapshot
from nuggetindex_common.storage.sparse.fields import name_tag, terms
from nuggetindex_common.storage.sparse.snapshot import term_query


def timeline(projection: Projection, subject: str, predicate: str | None, scopes: Iterable[str]) -> list[Nugget]:
    return as_nuggets(projection, timeline_records(projection, subject, predicate, scopes))


def timeline_records(
    projection: Projection, subject: str, predicate: str | None, scopes: Iterable[str]
) -> list[Record]:
    subject = _checked(subject, "subject", "a name, such as 'Norvik'")
    if predicate is not None:
        predicate = _checked(predicate, "predicate", "one such as 'ceo', or leave it out")
    visible, snapshot = visible_scopes(scopes), projection.current()
    vocabulary = projection.settings.vocabulary

    asked = vocabulary.name_key(subject) or subject
    # Only topics and typed triples are tagged, so the subjects of other sentences are found by their words.
    mentions = [record for record in _mentioning(snapshot, asked) if record.scope in visible]
    people = {name for record in mentions for name in _people(record, vocabulary) if name.endswith(f" {asked}")}
    names = _with_renames({asked, *people}, projection, visible)

    found = {record.id: record for record in mentions if not names.isdisjoint(_parties(record, vocabulary))}
    for name in names:
        for record in snapshot.tagged(name_tag(name)):
            if record.scope in visible and not _is_about_another(record, names, vocabulary):
                found[record.id] = record
    records = [record for record in found.values() if predicate is None or _has(record, predicate, vocabulary)]
    return sorted(records, key=_chronological)


def _checked(text: object, what: str, advice: str) -> str:
    if not isinstance(text, str) or not text.strip() or len(text) > MAX_NAME_CHARS:
        raise InputError(f"{text!r:.60} cannot be the {what} of a timeline. Give {advice}.")
    return encodable(text.strip())


def _mentioning(snapshot: Snapshot, name: str) -> Iterable[Record]:
    clauses = [(Occur.Must, term_query(term)) for term in dict.fromkeys(terms(name))]
    return snapshot.matching(Query.boolean_query(clauses)) if clauses else ()


def _people(record: Record, vocabulary: Vocabulary) -> Iterator[str]:
    """A surname stands for a person, though "Logistics" does not stand for "Norvik Logistics"."""
    predicate = vocabulary[record.predicate]
    for name, kind in ((record.subject, predicate.subject), (record.object, predicate.object)):
        if record.value and kind == "person":
            yield vocabulary.name_key(name)


def _with_renames(names: set[str], projection: Projection, scopes: tuple[str, ...]) -> set[str]:
    renames = projection.ledger.links().renames
    for scope in scopes:
        standing_for = renames.get(scope, {})
        heads = {standing_for[name] for name in names if name in standing_for}
        names = names | {name for name, head in standing_for.items() if head in heads}
    return names


def _parties(record: Record, vocabulary: Vocabulary) -> set[str]:
    """Its subject and its value. "Porto, Portugal" is also Porto."""
    return {vocabulary.name_key(name) for name in (record.subject, record.object, record.object.partition(", ")[0])}


def _is_about_another(record: Record, names: set[str], vocabulary: Vocabulary) -> bool:
    """The page on Norvik may also say who runs Belmar."""
    return (
        bool(record.value)
        and vocabulary.name_key(record.topic) in names
        and is_name(record.subject.split())
        and names.isdisjoint(_parties(record, vocabulary))
    )


def _has(record: Record, predicate: str, vocabulary: Vocabulary) -> bool:
    wording = vocabulary.wording(predicate)
    if wording and wording.predicate == record.predicate:
        return True
    asked, own = (signature(words(phrase.replace("_", " "))) for phrase in (predicate, record.predicate))
    return bool(asked) and asked == own


def _chronological(record: Record) -> tuple[int, int, int, str, int, str]:
    """Nuggets with the same dates keep the order in which their document tells them."""
    cited = record.citations[0]
    return record.start, record.focus_start, record.end, cited.source_id, cited.start, record.id
