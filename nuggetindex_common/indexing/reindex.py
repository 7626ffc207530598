"""Moving an index to another mode, embedder, schema or extractor, from the text that it has stored.

Extraction is slow, so it runs with no lock held and its results wait in a file. One ledger transaction then swaps
them in together with the settings, and Tantivy and the vector store follow as they do after any change.
"""

from contextlib import closing, suppress
from functools import partial

from nuggetindex_common.construction.extract.choice import RULES, as_extractor, name_of_extractor
from nuggetindex_common.construction.extract.protocol import Extractor
from nuggetindex_common.indexing.ingest import EXTRACTOR_NOTE, Ingest
from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.indexing.settings import Choices, Settings, embedder_for, read_settings
from nuggetindex_common.indexing.staging import Staging
from nuggetindex_common.indexing.tally import tally
from nuggetindex_common.indexing.vectors import vectors_held
from nuggetindex_common.model.errors import InputError, StorageError
from nuggetindex_common.model.report import AddReport
from nuggetindex_common.storage.ledger import Ledger


def reindex(projection: Projection, ingest: Ingest, choices: Choices, extractor: object) -> AddReport:
    """A new mode, embedder or vector store alone keeps what was extracted. Any other call extracts again."""
    report, reader = AddReport(), None
    if extractor is not None:
        reader = as_extractor(extractor)
    elif choices.schema is not None or choices.mode is None:
        reader = _current_extractor(projection.ledger, ingest)
    _check_embedder(projection, choices)
    if reader is None:
        with projection.lock.held():
            _commit(projection, choices, None)
            projection.catch_up(partial(tally, report))
        return report

    with closing(Staging(projection.ledger, reader, projection.sparse.folder.parent, report)) as staging:
        staging.fill(choices.applied_to(_stored(projection)))
        with projection.lock.held():
            staging.fill(choices.applied_to(_stored(projection)))  # what other writers have added meanwhile
            _commit(projection, choices, staging)
            ingest.extractor = reader
            projection.catch_up(partial(tally, report))
    return report


def _current_extractor(ledger: Ledger, ingest: Ingest) -> Extractor:
    built_with = ledger.get_note(EXTRACTOR_NOTE) or RULES
    if built_with != RULES and name_of_extractor(ingest.extractor) == RULES:
        raise InputError(
            f"This index was built with the extractor {built_with}. Pass it again as `extractor=` (--extractor llm "
            "--model ...), or pass extractor='rules' (--extractor rules) to replace its statements with the rules'."
        )
    return ingest.extractor


def _check_embedder(projection: Projection, choices: Choices) -> None:
    """A model that cannot load must fail now, while the old vectors are still there."""
    if embedder := embedder_for(choices.applied_to(_stored(projection)), _to_follow(projection, choices)):
        embedder.embed_query("ready")


def _commit(projection: Projection, choices: Choices, staging: Staging | None) -> None:
    """Call with the lock held."""
    with vectors_held(projection.ledger):
        wanted = _swap(projection, choices, staging)
    projection.adopt(wanted)


def _swap(projection: Projection, choices: Choices, staging: Staging | None) -> Settings:
    # A ledger object of its own, since other threads must not see its cached assertions, nor it theirs.
    ledger = Ledger(projection.ledger.database)
    stored = _stored(projection)
    wanted = choices.applied_to(stored)
    drops_vectors = wanted.vector_space != stored.vector_space
    if drops_vectors:
        # Should the swap fail after the vectors have gone, this makes every open index look at them again.
        with ledger.writing() as transaction:
            transaction.touch_everything()
    previous, projection.choices = projection.choices, _to_follow(projection, choices)
    try:
        with ledger.writing() as transaction:
            if _stored(projection) != stored:
                raise StorageError("Another process has changed the index's settings meanwhile. Run this again.")
            if staging:
                staging.swap_in(ledger, transaction, wanted)
                transaction.put_note(EXTRACTOR_NOTE, name_of_extractor(staging.extractor))
            if staging or wanted != stored:
                transaction.put_note(*wanted.as_note())
                transaction.touch_everything()
            # Before the commit: an empty store suits either embedder, so no crash can leave one's vectors to the other.
            if drops_vectors:
                _drop_vectors(projection, stored, wanted)
    except BaseException:
        projection.choices = previous
        raise
    finally:
        projection.ledger.forget_cached()
    return wanted


def _to_follow(projection: Projection, choices: Choices) -> Choices:
    """What the open index goes by afterwards. It keeps an embedder that only the caller could supply."""
    own = projection.choices
    return Choices(choices.mode or own.mode, choices.embedder or own.embedder, vectors=choices.vectors or own.vectors)


def _drop_vectors(projection: Projection, stored: Settings, wanted: Settings) -> None:
    if wanted.embedder:
        with closing(projection.open_dense(wanted)) as store:
            store.clear()
    if stored.embedder and not (wanted.embedder and wanted.vectors == stored.vectors):
        # A server that has gone for good must not keep an index from leaving it.
        with closing(projection.open_dense(stored)) as store, suppress(StorageError):
            store.clear()


def _stored(projection: Projection) -> Settings:
    return read_settings(projection.ledger) or projection.settings
