"""What every vector store does on the way to replacing rows."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from nuggetindex_common.storage.dense.protocol import Embed, VectorRow
from nuggetindex_common.storage.embedders.protocol import Vectors

T = TypeVar("T")

ROWS_PER_WRITE = 256  # small, since embedded Chroma holds the GIL as it writes, and searches wait for that


def embed_and_write(
    rows: Sequence[VectorRow],
    known: dict[str, Vectors],
    embed: Embed,
    write: Callable[[list[VectorRow], Vectors], None],
) -> None:
    """Write each batch on a second thread while this one embeds the next. Texts in `known` are not embedded."""
    last_use = {row.text: row.id for row in rows}
    with ThreadPoolExecutor(1, "nuggetindex-vectors") as writer:
        writing: Future[None] | None = None
        for batch in batches(rows, ROWS_PER_WRITE):
            if texts := list(dict.fromkeys(row.text for row in batch if row.text not in known)):
                known.update(zip(texts, embed(texts), strict=True))
            vectors = [known.pop(row.text) if last_use[row.text] == row.id else known[row.text] for row in batch]
            if writing is not None:
                writing.result()
            writing = writer.submit(write, batch, np.stack(vectors))
        if writing is not None:
            writing.result()


def batches(items: Sequence[T], size: int) -> Iterator[list[T]]:
    return (list(items[start : start + size]) for start in range(0, len(items), size))
