"""A short name for each file, which is what a dispute calls it. No two files of a scope get the same one."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

from nuggetindex_common.construction.canonicalize import publisher_of
from nuggetindex_common.model.document import Document
from nuggetindex_common.sources.files import Revision
from nuggetindex_common.sources.folders import Root
from nuggetindex_common.storage.ledger import Ledger


class Publishers:
    """The ledger is the only record of who has which name, so names outlast an export and are freed by a delete."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._given: dict[tuple[str, str], str] = {}  # by scope and id

    def named(self, revisions: list[Revision], file_id: str, root: Root, path: Path) -> list[Revision]:
        """Only where the publisher would be the full path: a stated one, a site or a record's own id is left alone."""
        if root.name:
            return revisions
        depth = len(path.relative_to(root.path).parts) or 1

        def short(document: Document) -> Document:
            if not document.id.startswith(file_id) or publisher_of(document) != document.id:
                return document
            key = document.scope, document.id
            if key not in self._given:
                self._given[key] = self._choose(*key, depth)
            return replace(document, publisher=self._given[key])

        return [revision._replace(documents=list(map(short, revision.documents))) for revision in revisions]

    def _choose(self, scope: str, id: str, depth: int) -> str:
        """The name it has; else its path from the folder given, with as many folders above as set it apart."""
        parts = id.split("/")
        names = [" ".join("/".join(parts[-count:]).split()) for count in range(1, len(parts) + 1)]
        had = [source.publisher for source in self._ledger.sources(id) if source.scope == scope]
        if kept := [name for name in had if name in names]:
            return kept[-1]
        name = next((name for name in names[depth - 1 :] if (scope, name.casefold()) not in self._taken), names[-1])
        self._taken.add((scope, name.casefold()))
        return name

    @cached_property
    def _taken(self) -> set[tuple[str, str]]:
        """Read only when a new file is met. The rules compare publishers without regard to case."""
        return {(source.scope, source.publisher.casefold()) for source in self._ledger._sources("")}
