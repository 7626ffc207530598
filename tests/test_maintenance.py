"""`nuggets check`, `compact` and `backup`."""

import random
import shutil
import sqlite3
import threading
import zlib
from contextlib import closing

import numpy as np
import pytest
from generated_corpus import apply, corpus
from index_faults import MODES, is_sound, nuggets, open_index, states
from reindex_parts import Hashing

from nuggetindex_common import Document, NuggetIndex, NuggetIndexError, Review
from nuggetindex_common.indexing.rows import vector_row
from nuggetindex_common.maintenance import check


class Recording(Hashing):
    def __init__(self):
        super().__init__("a")
        self.embedded = []

    def embed_documents(self, texts):
        self.embedded += texts
        return super().embed_documents(texts)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built") / "kb"
    with open_index(folder, "hybrid", Recording()) as index:
        return folder, apply(index, corpus(2)).nuggets()


@pytest.fixture
def kb(built, tmp_path):
    return shutil.copytree(built[0], tmp_path / "kb")


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 0xFF
    path.write_bytes(content)


def largest(folder, pattern):
    return max(folder.glob(pattern), key=lambda path: path.stat().st_size)


DAMAGE = {
    "no tantivy": ("search index", lambda kb: shutil.rmtree(kb / "tantivy")),
    "a file for tantivy": ("search index", lambda kb: (shutil.rmtree(kb / "tantivy"), (kb / "tantivy").touch())),
    "torn meta.json": ("search index", lambda kb: (kb / "tantivy/meta.json").write_text('{"segm')),
    "a segment file gone": ("search index", lambda kb: largest(kb, "tantivy/*.term").unlink()),
    "a segment file emptied": ("search index", lambda kb: largest(kb, "tantivy/*.fast").write_bytes(b"")),
    "a byte of the records": ("search index", lambda kb: flip_a_byte(largest(kb, "tantivy/*.store"))),
    "a byte of the postings": ("search index", lambda kb: flip_a_byte(largest(kb, "tantivy/*.idx"))),
    "no chroma": ("vectors", lambda kb: shutil.rmtree(kb / "chroma")),
    "chroma overwritten": ("vectors", lambda kb: largest(kb, "chroma/*/*.sqlite3").write_bytes(b"junk" * 999)),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_damage_to_a_derived_index_is_reported_and_never_fatal(built, kb, name):
    store, damage = DAMAGE[name]
    damage(kb)
    assert states(kb) == {"ledger": "ok", "search index": "ok", "vectors": "ok", store: "failed"}
    with open_index(kb, "hybrid", Recording()) as index:
        result = index.search("Norvik CEO", view="all")
        assert index.nuggets() == built[1] and result.hits and not result.warnings
    assert is_sound(kb)


def tamper(index, store, how):
    """Change a derived index behind the ledger's back, and leave its position as it was."""
    projection = index._projection
    row = next(projection.resolved())[1][0]
    changes = {"stray": {"key": 7, "id": f"{7:016x}{7:012x}"}, "reworded": {"text": "Something else."}}
    rows = [row._replace(record=row.record._replace(**changes[how]))] if how in changes else []
    keys = [7 if how == "stray" else row.record.key]
    if store == "vectors":
        dense = projection.dense
        dense.index.replace(keys, [vector_row(row.record) for row in rows], dense.embedder.embed_documents)
        dense.advance(index._ledger.position())
    else:
        with projection.sparse.writing(index._ledger.position()) as writer:
            writer.remove(keys)
            writer.add(rows)


@pytest.mark.parametrize("how", ["lost", "stray", "reworded"])
@pytest.mark.parametrize("store", ["search index", "vectors"])
def test_a_silent_difference_is_found_and_repaired_under_an_open_index(built, kb, monkeypatch, store, how):
    with open_index(kb, "hybrid", Recording()) as index:
        monkeypatch.setattr(check, "embedder_from_name", lambda name: index._projection.dense.embedder)
        tamper(index, store, how)
        assert states(kb)[store] == "failed"
        assert "--repair" in nuggets("check", kb).stdout
        assert f"Repaired: {store}" in nuggets("check", kb, "--repair").stdout
        assert is_sound(kb) and index.nuggets() == built[1]


def test_repair_without_the_embedder_leaves_the_vectors_to_the_next_opening(kb):
    with open_index(kb, "hybrid", Recording()) as index:
        tamper(index, "vectors", "stray")
    assert states(kb, "--repair")["vectors"] == "behind"
    open_index(kb, "hybrid", Recording()).close()
    assert is_sound(kb)


def test_vectors_that_are_only_behind_are_no_difference(kb):
    nuggets("delete", kb, "source-1")
    assert states(kb) == {"ledger": "ok", "search index": "ok", "vectors": "behind"}


@pytest.mark.parametrize("column", ["body", "assertions"])
def test_a_damaged_ledger_is_named_and_nothing_is_rebuilt_from_it(kb, column):
    with closing(sqlite3.connect(kb / "ledger.sqlite")) as ledger, ledger:
        ledger.execute(f"UPDATE documents SET {column} = substr({column}, 1, 9)")
    segments = set(kb.glob("tantivy/*"))
    result = nuggets("check", kb, "--repair")
    assert result.exit_code == 1 and "restore a backup" in result.stdout
    assert set(kb.glob("tantivy/*")) == segments


def test_compact_takes_deleted_text_off_all_three_stores(tmp_path):
    word = "".join(random.Random(0).choices("bcdfghjklmnpqrtvwxz", k=40))  # too random to be compressed
    secret = Document(f"id-{word}", f"The code of Norvik is {word}.", title=word, metadata={word: word})
    kb, embedder = tmp_path / "kb", Recording()
    with open_index(kb, "hybrid", embedder) as index:
        index.add([secret, *(step for step in corpus(2) if isinstance(step, Document))])
        Review(index).reject(next(nugget.id for nugget in index.nuggets() if word in nugget.text))
        text = next(text for text in embedder.embedded if word in text)
        vector = index._projection.dense.index.vectors_for([text])[text].astype(np.float32).tobytes()
        with index._ledger.database.reading() as ledger:
            [(body,)] = ledger.execute("SELECT body FROM documents WHERE source_id = ?", [secret.id])
        assert word in zlib.decompress(body).decode()

        def holders():
            files = [(path.relative_to(kb).parts[0], path.read_bytes()) for path in kb.rglob("*") if path.is_file()]
            traces = (word.encode(), body, vector[:24], vector[24:48])
            return {name[:6] for name, content in files if any(trace in content for trace in traces if any(trace))}

        index.delete(secret.id)
        assert holders() == {"ledger", "tantiv", "chroma"}
        before, embedded = (index.nuggets(), index.search("Norvik CEO", view="all").context), len(embedder.embedded)
        assert "Compacted" in nuggets("compact", kb).stdout
        assert holders() == set()
        assert (index.nuggets(), index.search("Norvik CEO", view="all").context) == before
        assert len(embedder.embedded) == embedded
    assert is_sound(kb)


def test_compact_reaches_segments_that_another_writer_made(tmp_path):
    with open_index(tmp_path, "lexical") as one, open_index(tmp_path, "lexical") as other:
        for number, index in enumerate([one, other, one]):
            index.add([Document(f"d{number}", f"Crate {number} holds rope.")])
    before = set(tmp_path.glob("tantivy/*.store"))
    nuggets("compact", tmp_path)
    assert len(before) == 3 and not before & set(tmp_path.glob("tantivy/*.store"))


@pytest.mark.parametrize("command", ["compact", "backup"])
def test_only_nuggets_that_had_no_vector_are_embedded_afterwards(kb, tmp_path, command):
    with NuggetIndex(kb, mode="lexical") as index:
        index.add([Document("late", "Osprey sells sails.")])
    assert "1 nuggets have no vector" in nuggets(command, kb, *[tmp_path / "copy"] * (command == "backup")).stdout
    result, embedder = tmp_path / "copy" if command == "backup" else kb, Recording()
    open_index(result, "hybrid", embedder).close()
    assert len(embedder.embedded) == 1 and is_sound(result)


def test_maintenance_leaves_an_emptied_index_in_its_mode(tmp_path):
    with open_index(tmp_path, "hybrid") as index:
        index.add([Document("a", "Osprey sells sails.")])
        index.delete("a")
    nuggets("compact", tmp_path)
    assert states(tmp_path) == {"ledger": "ok", "search index": "ok", "vectors": "ok"}


@pytest.mark.parametrize("mode", MODES)
def test_a_backup_of_a_live_index_has_every_acknowledged_document_whole(tmp_path, mode):
    acknowledged, stop, started = [], threading.Event(), threading.Event()

    def write(index):
        while not stop.wait(0.02):
            id = f"d{len(acknowledged)}"
            index.add([Document(id, f"Crate {id} holds rope. Shelf {id} is empty.")])
            acknowledged.append(id)
            started.set()

    with open_index(tmp_path / "kb", mode) as index:
        writer = threading.Thread(target=write, args=[index])
        writer.start()
        try:
            assert started.wait(60)
            promised = list(acknowledged)
            nuggets("backup", tmp_path / "kb", tmp_path / "deep/copy")
        finally:
            stop.set()
            writer.join()
    assert "failed" not in states(tmp_path / "deep/copy").values()
    with open_index(tmp_path / "deep/copy", mode) as copy:
        sources = [nugget.evidence[0].source_id for nugget in copy.nuggets()]
        assert set(promised) <= set(sources) and len(sources) == 2 * len(set(sources))
    assert is_sound(tmp_path / "deep/copy")


@pytest.mark.parametrize("target", ["kb", "kb/inside", "full", "full/file", "full/file/below"])
def test_a_backup_overwrites_nothing(kb, tmp_path, target):
    (tmp_path / "full").mkdir()
    (tmp_path / "full/file").write_text("mine")
    with pytest.raises(NuggetIndexError, match=r"Give a|Check its"):
        nuggets("backup", kb, tmp_path / target)
    assert (tmp_path / "full/file").read_text() == "mine"
    assert {path.name for path in tmp_path.iterdir()} == {"kb", "full"}


@pytest.mark.parametrize("command", [["check"], ["compact"], ["backup", "copy"]])
def test_a_mistyped_path_makes_no_index(tmp_path, command):
    with pytest.raises(NuggetIndexError, match="no index at"):
        nuggets(command[0], tmp_path / "typo", *(tmp_path / name for name in command[1:]))
    assert not list(tmp_path.iterdir())
