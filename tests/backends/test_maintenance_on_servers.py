"""`nuggets check`, `compact` and `backup` where the ledger or the vectors are on a server."""

import pytest
from index_faults import is_sound, nuggets, states
from reindex_parts import Hashing

from nuggetindex_common import Document, NuggetIndex, NuggetIndexError

DOCUMENTS = [Document(f"d{number}", f"Crate {number} holds rope.") for number in range(3)]


def test_each_command_does_its_work_or_names_the_tool(backend, tmp_path):
    options = backend() | {"embedder": Hashing("a")}
    location, is_postgres = options["location"], isinstance(options["location"], str)
    with NuggetIndex(**options) as index:
        index.add(DOCUMENTS)
        assert is_sound(location)
        dense = index._projection.dense
        dense.index.replace([int(index.nuggets()[0].id[:16], 16)], [], dense.embedder.embed_documents)
    assert states(location)["vectors"] == "failed"
    assert states(location, "--repair")["vectors"] == "behind"
    NuggetIndex(**options).close()
    assert is_sound(location)

    nuggets("delete", location, "d0")
    assert ("vacuumdb" in nuggets("compact", location).stdout) == is_postgres
    assert is_sound(location)

    if is_postgres:
        with pytest.raises(NuggetIndexError, match="pg_dump"):
            nuggets("backup", location, tmp_path / "copy")
        return
    nuggets("backup", location, tmp_path / "copy")
    assert is_sound(tmp_path / "copy")
    with NuggetIndex(tmp_path / "copy", embedder=Hashing("a")) as copy:
        assert copy.delete("d1")
    assert is_sound(location)  # the copy shares no vectors with it
