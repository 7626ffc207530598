"""Export and import."""

import io
import json

import pytest

from nuggetindex_common import Document, Fact, NuggetIndex, NuggetIndexError, Policy
from nuggetindex_common.audit import export_index, import_index
from nuggetindex_common.audit.archive import sealed
from nuggetindex_common.review.review import Review

SCHEMA = {"predicates": {"mascot": {"cardinality": "functional"}}}


def exported(index):
    file = io.BytesIO()
    export_index(index, file)
    return file.getvalue()


@pytest.fixture(scope="module")
def original():
    with NuggetIndex(mode="lexical", schema=SCHEMA, policy=Policy(vote_window_days=30)) as index:
        index.add(
            [
                Document("page", "Maria Keller is the CEO of Norvik.", date="2009-05-01", part=1, title="Norvik"),
                Document("page", "Norvik was renamed Zenit.", date="2009-05-01", part=2, uri="https://example.org/a"),
                Document("page", "Tomas Brandt is the CEO of Zenit.", date="2014-03-20T10:11:12", metadata={"x": 1.0}),
                Document("mine", "I like 抹茶\u2028and\x00 jam.\r\n", scope="user:ana", metadata={"n": [2**62, None]}),
                Document("ancient", "Corvo is based in Graz.", date="0001-01-01"),
            ]
        )
        index.add_facts([Fact("Norvik", "mascot", pet, source=pet, start="2001") for pet in ("owl", "fox")])
        index.retract("page", at="2020-01-01")
        Review(index, by="editor").reject(index.timeline("Corvo")[0].id)
        with index._ledger.writing() as transaction:
            rows = [(f"digest {n // 2}", f"source {n % 2}", bytes([n % 256, 0])) for n in range(1100)]
            transaction.connection.executemany("INSERT INTO extractions VALUES (?, ?, ?)", rows)
            transaction.put_note("files:/docs", "{}")
        yield index


@pytest.fixture
def empty():
    with NuggetIndex(mode="lexical") as index:
        yield index


def test_the_round_trip_is_whole_and_extracts_nothing(original, empty):
    empty._ingest.extractor = None
    counts = import_index(empty, io.BytesIO(exported(original)))
    assert (counts["document"], counts["decision"], counts["extraction"]) == (8, 1, 1100)
    assert empty._ledger.get_note("files:/docs") == "{}"
    assert empty.nuggets() == original.nuggets()
    assert exported(empty) == exported(original)
    assert empty.disputes() == original.disputes() != []
    assert import_index(empty, io.BytesIO(exported(original))) == {}


def test_other_line_endings_spacing_and_a_bom_do_no_harm(original, empty):
    text = "\ufeff" + "\r\n\r\n".join(json.dumps(json.loads(line)) for line in exported(original).splitlines())
    import_index(empty, io.StringIO(text))
    assert exported(empty) == exported(original)


def resealed(lines, extra):
    header, *records, _ = map(json.loads, lines)
    return list(sealed(header["settings"], [*records, extra]))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda lines: [], "empty"),
        (lambda lines: lines[:1], "cut short"),
        (lambda lines: lines[:-1], "cut short"),
        (lambda lines: [*lines[:3], lines[3][:50]], "line 4"),
        (lambda lines: lines[:2] + lines[3:], "checksum"),
        (lambda lines: [line.replace(b"Keller", b"Kellar") for line in lines], "checksum"),
        (lambda lines: lines + lines, "one export at a time"),
        (lambda lines: [b"\x1f\x8b\x08\xff"], "compressed"),
        (lambda lines: [b'{"id": "a", "text": "A document."}'], "nuggets add"),
        (lambda lines: [lines[0].replace(b'"version":1', b'"version":2'), *lines[1:]], "Upgrade"),
        (lambda lines: resealed(lines, {"type": "hologram"}), "cannot read one of its records"),
        (lambda lines: resealed(lines, {"type": "document"}), "cannot read one of its records"),
        (lambda lines: resealed(lines, {"type": "decision", "id": "1", "body": "{}"}), "cannot read one"),
    ],
)
def test_a_bad_file_changes_nothing(original, empty, damage, cause):
    before = exported(empty)
    with pytest.raises(NuggetIndexError, match=cause):
        import_index(empty, damage(exported(original).splitlines()))
    assert exported(empty) == before


def test_importing_into_an_index_with_content_merges_and_never_overwrites(original):
    with NuggetIndex(mode="lexical", schema=SCHEMA) as index:
        index.add([Document("own", "Belmar is based in Oslo."), Document("mine", "I like figs.", scope="user:ana")])
        before = exported(index)
        with pytest.raises(NuggetIndexError, match="another version of 'mine'"):
            import_index(index, io.BytesIO(exported(original)))
        assert exported(index) == before
        index.delete("mine")
        import_index(index, io.BytesIO(exported(original)))
        assert len(index.nuggets()) == len(original.nuggets()) + 1


def test_claims_do_not_move_to_another_schema(original, empty):
    empty.add([Document("own", "Belmar is based in Oslo.")])
    with pytest.raises(NuggetIndexError, match="another schema"):
        import_index(empty, io.BytesIO(exported(original)))


def test_a_path_or_a_text_file_gets_advice(empty):
    with pytest.raises(NuggetIndexError, match="'rb'"):
        import_index(empty, "kb.jsonl")
    with pytest.raises(NuggetIndexError, match="'wb'"):
        export_index(empty, io.StringIO())
