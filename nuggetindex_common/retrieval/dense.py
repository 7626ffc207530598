"""The vector side of a hybrid search."""

from nuggetindex_common.storage.dense import DenseIndex
from nuggetindex_common.storage.embedders import Embedder


class Dense:
    """A vector store with the embedder that fills it."""

    def __init__(self, index: DenseIndex, embedder: Embedder) -> None:
        self.index = index
        self.embedder = embedder
        self._position: int | None = None
        self._is_checked = False

    def check_embedder(self) -> None:
        """Fail before the ledger is written, so that a model which cannot load changes nothing."""
        if not self._is_checked:
            self.embedder.embed_query("ready")
            self._is_checked = True

    def refresh(self) -> None:
        """Make the vectors that another process has written visible here."""
        position = self.index.position()
        if self._position is not None and position != self._position:
            self.index.refresh()
        self._position = position

    def advance(self, position: int) -> None:
        self.index.advance(position)
        self._position = position
