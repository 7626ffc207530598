"""Draft a schema from a handbook, and see what it changes. Needs no key and no model."""

from pathlib import Path

from nuggetindex_common import Document, NuggetIndex, discover_schema
from nuggetindex_common.sources import read_files

handbook = list(read_files(Path(__file__).parent / "operations_handbook"))
draft = discover_schema(handbook, mode="lexical")
print(draft.yaml)

memo = Document("memo", "Sara Holm is the data steward of Atlas.")
for name, schema in (("The default schema", None), ("The discovered schema", draft.schema)):
    with NuggetIndex(mode="lexical", schema=schema) as index:
        index.add([*handbook, memo])
        print(f"{name}:\n{index.search('Who is the data steward of Atlas?', k=2).context}\n")
