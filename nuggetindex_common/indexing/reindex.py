"""Moving an index to another mode, embedder, schema or extractor, from the text that it has stored.

Extraction is slow, so it runs with no lock held and its results wait in a file. One ledger transaction then swaps
them in together with the settings, and Tantivy and the vector store follow as they do after any change.
"""

from contextlib import closing
from functools import partial

from nuggetindex_common.construction.extract.choice import RULES, as_extractor, name_of_extractor
from nuggetindex_common.construction.extract.protocol import Extractor
from nuggetindex_common.indexing.ingest import EXTRACTOR_NOTE, Ingest
from nuggetindex_common.indexing.projection import Projection
from nuggetindex_common.indexing.settings import Choices, Settings, embedder_for, read_settings
from nuggetindex_common.indexing.staging import Overtaken, Staging
from nuggetindex_common.indexing.tally import tally
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.report import AddReport
from nuggetindex_common.storage.ledger import Ledger


def reindex(projection: Projection, ingest: Ingest, choices: Choices, extractor: object) -> AddReport:
    """A new mode or embedder alone keeps what was extracted. Any other call extracts again."""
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
        while True:
            staging.fill(choices.applied_to(_stored(projection)))
            with projection.lock.held():
                staging.fill(choices.applied_to(_stored(projection)))  # what other writers have added meanwhile
                try:
                    _commit(projection, choices, staging)
                except Overtaken:
                    continue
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
    # A ledger object of its own, since other threads must not see its cached assertions, nor it theirs.
    ledger = Ledger(projection.ledger.database)
    stored = _stored(projection)
    wanted = choices.applied_to(stored)
    drops_vectors = wanted.embedder != stored.embedder
    if drops_vectors:
        # Should the swap fail after the vectors have gone, this makes every open index look at them again.
        with ledger.writing() as transaction:
            transaction.touch_everything()
    previous, following = projection._choices, _to_follow(projection, choices)
    projection.choose(following)
    try:
        with ledger.writing() as transaction:
            if staging:
                staging.swap_in(ledger, transaction, wanted)
                transaction.put_note(EXTRACTOR_NOTE, name_of_extractor(staging.extractor))
            if staging or wanted != stored:
                transaction.put_note(*wanted.as_note())
                transaction.touch_everything()
            # Before the commit: an empty store suits either embedder, so no crash can leave one's vectors to the other.
            if drops_vectors:
                _drop_vectors(projection)
    except BaseException:
        projection.choose(previous)
        raise
    finally:
        projection.ledger.forget_cached()
    projection._adopt(wanted)


def _to_follow(projection: Projection, choices: Choices) -> Choices:
    """What the open index goes by afterwards. It keeps an embedder that only the caller could supply."""
    own = projection._choices
    return Choices(choices.mode or own.mode, choices.embedder or own.embedder)


def _drop_vectors(projection: Projection) -> None:
    if projection.dense:
        projection.dense.index.clear()
    else:
        with closing(projection._stores.open_dense()) as store:
            store.clear()


def _stored(projection: Projection) -> Settings:
    return read_settings(projection.ledger) or projection.settings
