"""`--dry-run`: go through the same files or stored documents as the real command, and only count."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from nuggetindex_common.cli.shared import show
from nuggetindex_common.construction.extract.llm.extractor import Estimate, LLMExtractor
from nuggetindex_common.construction.extract.protocol import Job
from nuggetindex_common.construction.revisions import document_of, source_of
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.indexing.settings import read_settings
from nuggetindex_common.model.claim import Origin
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.report import AddReport
from nuggetindex_common.model.schema import read_schema
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.extractions import Extractions
from nuggetindex_common.storage.location import Stores, exists, open_stores


class _ForgetfulLedger(Ledger):
    def put_note(self, name: str, value: str) -> None:
        """Files must not be remembered as read."""


class Rehearsal:
    """Stands in for the index in `add_files`."""

    def __init__(self, stores: Stores, extractor: object, schema: Path | None) -> None:
        self._stores, self._ledger = stores, _ForgetfulLedger(stores.database)
        settings = read_settings(self._ledger)
        vocabulary = settings.vocabulary if settings and not schema else Vocabulary(read_schema(schema or {}))
        job = Job(vocabulary, cache=Extractions(stores.database))
        self._estimate = Estimate(extractor, job) if isinstance(extractor, LLMExtractor) else None
        self._documents = 0

    def add(self, documents: list[Document]) -> AddReport:
        ids = [source_of(document).id for document in documents]
        stored = self._ledger.stored(ids)
        self._count(document for document, id in zip(documents, ids, strict=True) if id not in stored)
        return AddReport()

    def retract(self, id: str, at: object = None) -> None:
        """Costs nothing."""

    def reindex(self) -> None:
        entries = (entry for entry in self._ledger.entries() if entry.source.origin in (Origin.TEXT, Origin.WEB))
        self._count(document_of(entry.source, entry.text) for entry in entries)

    def __str__(self) -> str:
        opening = f"Dry run: nothing was changed. {self._documents:,} documents to extract"
        if self._estimate is None:
            return f"{opening}, with no LLM calls."
        report, prices = self._estimate.report, self._estimate.prices
        basis = (
            f"The cost assumes ${prices[0]:g} for a million tokens in and ${prices[1]:g} for a million out."
            if prices
            else "For the cost, give --input-price and --output-price."
        )
        return f"{opening}.\nLLM, estimated: {report.usage}; {report.cached:,} sentences cached.\n{basis}"

    def _count(self, documents: Iterable[Document]) -> None:
        for document in documents:
            self._documents += 1
            if self._estimate:
                self._estimate.add([document])


@contextmanager
def rehearsing(location: str, extractor: object, schema: Path | None) -> Iterator[Rehearsal]:
    """Prints the estimate at the end. An index that does not exist is not made."""
    with closing(open_stores(location if exists(location) else None)) as stores:
        rehearsal = Rehearsal(stores, extractor, schema)
        yield rehearsal
        show(str(rehearsal))
