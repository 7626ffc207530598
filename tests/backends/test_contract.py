"""What an index does on every pair of ledger and vector store."""

import io
import shutil

import pytest
from backends.hosts import DOCUMENTS, LATER, embedded_nuggets, eventually, has_every_vector, on_new_host
from generated_corpus import apply, corpus, shuffled
from reindex_parts import SCHEMA, Hashing
from scenario_runner import CASES, run_case

from nuggetindex_common import Document, NuggetIndex, Review
from nuggetindex_common.audit import export_index, import_index
from nuggetindex_common.frameworks.catalog import Card, Catalog
from nuggetindex_common.freshness.asked import Asked, Pause
from nuggetindex_common.indexing import projection
from nuggetindex_common.sources import add_files
from nuggetindex_common.sources.memory import Memory, Seen


def exported(index):
    export_index(index, file := io.BytesIO())
    return file.getvalue()


# Each case meets each ledger and each vector store; tests/test_scenarios.py runs them on the embedded pair.
@pytest.mark.parametrize(
    ("case", "backend"),
    [
        pytest.param(case, pair, id=f"{case['name']}-{pair}")
        for number, case in enumerate(CASES)
        for pair in ("postgres+pgvector", "sqlite+chroma" if number % 2 else "postgres+chroma")
    ],
    indirect=["backend"],
)
def test_scenario(case, backend):
    run_case(case, lambda name: NuggetIndex(**backend(name)))


def test_a_generated_corpus_gives_the_embedded_nuggets_and_export(backend):
    steps = corpus(seed=3, sources=4)
    with NuggetIndex(embedder=Hashing("a")) as plain, on_new_host(**backend()) as index:
        apply(plain, steps)
        apply(index, shuffled(steps, seed=4), batch=8)
        assert index.nuggets() == plain.nuggets() != []
        assert exported(index) == exported(plain)
        assert index.delete("source-1") and plain.delete("source-1")
        assert index.nuggets() == plain.nuggets()
        assert has_every_vector(index)


def test_another_host_needs_only_the_location_and_sees_each_write(backend):
    with on_new_host(**backend()) as first, on_new_host(backend()["location"]) as second:
        assert first.add(DOCUMENTS).contested == 2
        assert eventually(lambda: second.nuggets() == first.nuggets())
        assert second.add([LATER]).added == 1
        result = second.search("Tallinn", k=1)
        assert ("Kestrel" in result.context, result.warnings) == (True, ())
        assert eventually(lambda: first.nuggets() == second.nuggets())
        assert has_every_vector(first)
        assert [hit.nugget.object for hit in second.search("CEO", view="all", where={"team": "hr"}).hits] == [
            "Maria Keller"
        ]


def test_text_that_sql_could_trip_on_is_kept(backend):
    documents = [
        Document("it's 100% ? $1 %s \\", "Nor\x00vik was renamed Zen?it. I like 抹茶\x00.", part="?", scope="user:%'"),
        Document("".join(chr(0x4E00 + 7 * n) for n in range(2000)), "Corvo is based in Graz.", date="0001-01-01"),
    ]
    with on_new_host(**backend()) as index:
        index.add(documents)
        assert index.nuggets() == embedded_nuggets(documents)
        assert "抹茶" in index.search("like", scopes=["user:%'"]).context
        assert not index.delete("no\x00body")
        assert all(index.delete(document.id) for document in documents)
        assert index.nuggets() == []


def test_decisions_and_the_past_work(backend):
    with on_new_host(**backend()) as index:
        index.add(DOCUMENTS)
        assert index.search("Who is the CEO of Norvik?", known_at="2010", k=1).hits[0].nugget.object == "Maria Keller"
        index.search("Who is the CEO of Norvik?")
        review = Review(index, by="ann")
        [case] = [case for case in review.queue() if len(case.sides) == 2 and case.sides[0].status == "contested"]
        for decide in (lambda: review.prefer(case.sides[0].id), lambda: review.mark_multi_valued("employees")):
            decide()
            assert index.disputes() == []
            review.undo()
        review.merge_names("Norvik", "Zenit")
        assert len(index.disputes()) == 1
        assert has_every_vector(index)
        [past] = index._pasts._copies.values()
        copy = past.projection._stores.folder
        del past
    assert not copy.exists()


def test_a_reindex_reaches_an_index_that_is_open_elsewhere(backend):
    documents = [*DOCUMENTS, Document("ship", "Altair is steered by Ines Duarte.", date="2020-01-01")]
    with on_new_host(**backend()) as index, on_new_host(backend()["location"], mode="lexical") as other:
        index.add(documents)
        assert eventually(lambda: other.nuggets() == index.nuggets())
        index.reindex(embedder=Hashing("b", 24), schema=SCHEMA)
        other.add([LATER])
        assert "ceo_now" in {nugget.predicate for nugget in other.nuggets()}
        assert eventually(lambda: other.nuggets() == index.nuggets() and has_every_vector(index))
        assert index.search("Tallinn").warnings == ()


def test_an_export_moves_in_and_out_whole(backend):
    with NuggetIndex(embedder=Hashing("a")) as first, on_new_host(**backend()) as index:
        first.add(DOCUMENTS)
        Review(first, by="ann").reject(first.nuggets()[0].id)
        first._ledger.put_note("extractor", "llm:some-model")
        import_index(index, io.BytesIO(exported(first)))
        assert index._ledger.get_note("extractor") == "llm:some-model"
        assert index._projection.settings.vectors == backend().get("vectors")
        assert (exported(index), index.nuggets()) == (exported(first), first.nuggets())
        assert has_every_vector(index)


def test_what_other_modules_keep_in_notes(backend, tmp_path):
    (tmp_path / "files").mkdir()
    (tmp_path / "files" / "a.txt").write_text("The gate code is 4471.")
    with on_new_host(**backend()) as index:
        outcomes = [add_files(index, tmp_path / "files").files[0].outcome for _ in range(2)]
        assert outcomes == ["read", "unchanged"]
        memories = Memory(index._ledger), Memory(index._ledger)
        for name, memory in zip("ab", memories, strict=True):
            memory.put(f"/docs/{name}", Seen(name))
        for memory in memories:
            memory.save()
        assert sorted(Memory(index._ledger).keys_under("/docs")) == ["/docs/a", "/docs/b"]

        catalog, asked = Catalog(index._ledger, "chunks", "global"), Asked(index._ledger, "salt", "Who?")
        with index._ledger.writing() as transaction:
            catalog.put_card(transaction, "50%?", Card("1", "", []))
        assert catalog.handles() == ["50%?"]
        assert [asked.claim(5, Pause(9)), asked.claim(6, Pause(9))] == [True, False]


def test_each_key_is_resolved_once_for_both_indexes(backend, monkeypatch):
    resolved, resolve = [], projection.resolve
    monkeypatch.setattr(projection, "resolve", lambda key, *rest: resolved.append(key) or resolve(key, *rest))
    with on_new_host(**backend()) as index:
        for documents in (DOCUMENTS, [LATER]):
            index.add(documents)
        assert len(resolved) == len(set(resolved)) == 3
        assert has_every_vector(index)


def test_looking_at_an_empty_index_leaves_it_hybrid(backend):
    on_new_host(**backend()).close()
    on_new_host(backend()["location"], mode="lexical").close()
    with NuggetIndex(backend()["location"], mode="lexical") as index:
        assert index._projection.settings.mode == "hybrid"


def test_an_emptied_index_takes_vectors_of_another_size(backend):
    with on_new_host(**backend()) as index:
        index.add([LATER])
        index.delete(LATER.id)
    with on_new_host(**backend(), embedder=Hashing("b", 24)) as index:
        index.add([LATER])
        assert index.search("Tallinn").warnings == ()
        assert has_every_vector(index)


def a_file_instead(folder):
    shutil.rmtree(folder)
    folder.write_text("in the way")


def each_file(change):
    return lambda folder: [
        path.write_bytes(change(path.read_bytes())) for path in list(folder.rglob("*")) if path.is_file()
    ]


@pytest.mark.parametrize("store", ["tantivy", "chroma"])
@pytest.mark.parametrize(
    "damage", [shutil.rmtree, a_file_instead, each_file(lambda _: b""), each_file(lambda content: content[::-1])]
)
def test_a_damaged_folder_is_not_fatal(tmp_path, store, damage):
    with on_new_host(tmp_path / "kb") as index:
        index.add(DOCUMENTS)
    damage(tmp_path / "kb" / store)
    with on_new_host(tmp_path / "kb") as index:
        index.add([LATER])
        assert index.nuggets() == embedded_nuggets([*DOCUMENTS, LATER])
        if (store, damage) == ("chroma", a_file_instead):  # it is not ours to remove
            assert "lexical only" in index.search("Tallinn").warnings[0]
        else:
            assert has_every_vector(index)
