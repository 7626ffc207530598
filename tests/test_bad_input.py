"""Bad input gets an error that names the cause, and changes nothing."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from functools import reduce

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from index_faults import MODES, open_index
from reindex_parts import Hashing

from nuggetindex_common import Document, Fact, NuggetIndex, NuggetIndexError, Policy
from nuggetindex_common.model import limits

GOOD = Document("ceo", "Maria Keller is the CEO of Norvik.", "2006-04-01")
ANY_TEXT = st.text(st.characters(exclude_categories=()), max_size=30)
SYNTAX = 'Norvik CEO AND OR NOT ( ) " * ? : ^ ~ \\ [ ] { } - + / body:x in since before between and last year 0000'
QUERY_PARTS = [
    *SYNTAX.split(),
    *["9999", "31 December 9999", "1 January 0001", "99999999999 years ago", "\x00", "\ud800", "東京", "😀", "ǅ"],
]
REPEATABLE = settings(derandomize=True, database=None, deadline=None, max_examples=100)


@pytest.fixture(scope="module", params=MODES)
def searched(request):
    with open_index(None, request.param) as index:
        index.add([GOOD])
        yield index


@pytest.fixture(scope="module")
def index():
    with NuggetIndex(mode="lexical") as index:
        index.add([GOOD])
        yield index


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@REPEATABLE
@given(st.lists(ANY_TEXT | st.sampled_from(QUERY_PARTS), max_size=6).map(" ".join))
def test_any_string_is_a_query(searched, query):
    result = searched.search(query)
    assert not result.warnings and {hit.nugget.text for hit in result.hits} <= {GOOD.text}


def test_a_query_is_read_up_to_its_limit(index):
    assert index.search("Norvik " + "sails " * 200_000, view="all").hits
    assert not index.search(" " * limits.MAX_QUERY_CHARS + "Norvik").hits


def test_empty_text_is_skipped_and_reported_and_revises_nothing(index):
    before = index.nuggets()
    report = index.add([Document("ceo", "", "2020-01-01"), Document("blank", " \n\t\u00a0")])
    assert report.skipped == [("ceo", "empty text"), ("blank", "empty text")] and index.nuggets() == before


DATE_USES = [
    lambda index, date: Document("a", "Text.", date),
    lambda index, date: Fact("a", "b", "c", start=date),
    lambda index, date: index.search("Norvik", as_of=date),
    lambda index, date: index.search("Norvik", known_at=date),
    lambda index, date: index.retract("ceo", date),
]
UNREADABLE = [
    *["soon", "yesterday", "March", "1 March", "2024-13-01", "2023-02-29", "31 February 2024", "31/02/2024", "0000"],
    *["03/04/24", "9" * 5000, "2024-03-01T25:00:00Z", "\ud800 2024", "2024\x00", "9999-12-31T23:59:59-12:00"],
    *["1709251200", "1701011201030", "Q1 2024", "2019-20", "2020-2021"],
    *["2024/13/01", "2024.13.01", "2024-13-01 UTC", "March 2024 to May 2024", 2024, 1.5, True, [], b"2024"],
]


@pytest.mark.parametrize("date", [*UNREADABLE, "03/04/2024", "3.4.2024", "03-04-2024 10:00", "03 04 2024"], ids=ascii)
def test_an_unreadable_or_ambiguous_date_is_refused_everywhere(index, date):
    position = index._ledger.position()
    for use in DATE_USES:
        with pytest.raises(NuggetIndexError, match=r"Write it as|Give a") as refusal:
            use(index, date)
        assert len(str(refusal.value).encode()) < 400
    assert index._ledger.position() == position


@pytest.mark.parametrize(
    "date",
    [
        *["2024-03-13", "13/03/2024", "03/13/2024", "13 March 2024", "March 13, 2024", "2024/03/13", "20240313"],
        *["2024-3-13", "2024-03-13T02:00:00+02:00", "Wed, 13 Mar 2024 00:00:00 GMT", "D:20240313000000Z"],
    ],
)
def test_a_date_with_one_reading_is_taken(date):
    assert Document("a", "Text.", date).date == datetime(2024, 3, 13, tzinfo=UTC)


@pytest.mark.parametrize("scope", ["", "ana", "user:", "user: ", "team:x", "Global", "user:a\nb", "user:" * 999, 7])
def test_a_bad_scope_is_refused_everywhere(index, scope):
    for use in (
        lambda: Document("a", "Text.", scope=scope),
        lambda: Fact("a", "b", "c", scope=scope),
        lambda: index.search("Norvik", scopes=[scope]),
        lambda: index.timeline("Norvik", scopes=[scope]),
        lambda: index.disputes(scopes=[scope]),
    ):
        with pytest.raises(NuggetIndexError, match="not a scope") as refusal:
            use()
        assert len(str(refusal.value)) < 400


DEEP = reduce(lambda inner, _: {"a": inner}, range(limits.MAX_METADATA_DEPTH + 1), 1)
MISUSES = {
    "Give a string": lambda index: index.search(None),
    "not a view": lambda index: index.search("x", view="current"),
    "k is -1": lambda index: index.search("x", k=-1),
    "k is '3'": lambda index: index.search("x", k="3"),
    "from 0 to 10,000": lambda index: index.search("x", k=limits.MAX_K + 1),
    "max_tokens is 0": lambda index: index.search("x", max_tokens=0),
    "no operators": lambda index: index.search("x", where={"year": {"$gt": 1}}),
    "Give a dict": lambda index: index.search("x", where="team"),
    "list of Documents": lambda index: index.add("Some text."),
    "got a str": lambda index: index.add([Document("a", "Kestrel is based in Oslo."), "Some text."]),
    "got a tuple": lambda index: index.add_facts([("a", "b")]),
    "Use the arguments of Fact": lambda index: index.add_facts([{"subject": "a"}]),
    "Swap them": lambda index: Fact("a", "b", "c", start="2020", end="2019"),
    "no source with the id": lambda index: index.retract("unknown"),
    "id is empty": lambda index: Document(" ", "Text."),
    "is a bytes": lambda index: Document("a", b"Text."),
    "limit is 20,000,000": lambda index: Document("a", "x" * (limits.MAX_DOCUMENT_CHARS + 1)),
    "limit is 4,096": lambda index: Document("a", "Text.", title="x" * (limits.MAX_NAME_CHARS + 1)),
    "32 levels deep": lambda index: Document("a", "Text.", metadata=DEEP),
    "Metadata has more than": lambda index: Document(
        "a", "x", metadata=reduce(lambda m, _: {1: m, 2: m}, range(30), 1)
    ),
    "reserved": lambda index: Document("a", "Text.", part="\x01retraction"),
    "not a mode": lambda index: NuggetIndex(mode="dense"),
    "not a location": lambda index: NuggetIndex(""),
    "Give a Policy": lambda index: NuggetIndex(policy={"consensus": 2}),
    "consensus": lambda index: Policy(consensus=0),
}


@pytest.mark.parametrize("cause", MISUSES)
def test_a_misuse_or_a_limit_is_named_and_changes_nothing(index, cause):
    position = index._ledger.position()
    with pytest.raises(NuggetIndexError, match=cause):
        MISUSES[cause](index)
    assert index._ledger.position() == position


@pytest.mark.parametrize(
    "odd",
    ["'; DROP TABLE t; --", "../😀 %_", "\x00", "\ud800"],
    ids=ascii,
)
def test_odd_characters_stay_text_in_every_field(odd):
    text = f"Osprey {odd} sells sails."
    with NuggetIndex(mode="lexical") as index:
        index.add([Document(odd, text, title=odd, uri=odd, publisher=odd, part=odd, metadata={odd: odd})])
        [hit] = index.search("Osprey sails", where={odd: odd}).hits
        assert hit.nugget.evidence[0].end == len(text)
        index.retract(odd)
        assert index.delete(odd) and not index.nuggets()


@pytest.mark.parametrize(
    "yaml",
    [
        *[b"predicates: [", b"- a list", b"predicate: {}", b"predicates: {ceo: {cardinality: sometimes}}"],
        *[b"predicates: {ceo: 3}", b"\xff\xfe\x00", b"a: !!python/name:os.getcwd", b"[" * 5000, None],
    ],
    ids=lambda yaml: ascii(yaml)[:40],
)
def test_a_broken_schema_is_named_and_makes_no_index(tmp_path, yaml):
    if yaml is not None:
        (tmp_path / "mine.yaml").write_bytes(yaml)
    with pytest.raises(NuggetIndexError, match=r"mine\.yaml"):
        NuggetIndex(tmp_path / "kb", mode="lexical", schema=tmp_path / "mine.yaml")
    assert not (tmp_path / "kb").exists()


def foreign_database(folder):
    with closing(sqlite3.connect(folder / "ledger.sqlite")) as database:
        database.execute("CREATE TABLE accounts (name)")


def newer_index(folder):
    NuggetIndex(folder, mode="lexical").close()
    with closing(sqlite3.connect(folder / "ledger.sqlite")) as database:
        database.execute("PRAGMA user_version = 999")


def emptied_ledger(folder):
    with NuggetIndex(folder, mode="lexical") as index:
        index.add([GOOD])
    (folder / "ledger.sqlite").write_bytes(b"")


NOT_OPENABLE = {
    "holds other files": lambda folder: (folder / "notes.txt").write_text("mine"),
    "damaged or is not a ledger": lambda folder: (folder / "ledger.sqlite").write_text("mine" * 99),
    "not the ledger of a nugget index": foreign_database,
    "format 999.*Upgrade": newer_index,
    "is empty.*Restore a backup": emptied_ledger,
}


@pytest.mark.parametrize("cause", NOT_OPENABLE)
def test_a_folder_that_is_no_index_of_this_release_is_left_alone(tmp_path, cause):
    NOT_OPENABLE[cause](tmp_path)
    before = files_in(tmp_path)
    with pytest.raises(NuggetIndexError, match=cause):
        NuggetIndex(tmp_path, mode="lexical")
    assert files_in(tmp_path) == before


def test_a_file_is_no_location(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(NuggetIndexError, match="Give a folder"):
        NuggetIndex(tmp_path / "notes.txt")


def test_another_embedder_is_refused_and_the_first_still_works(tmp_path):
    with NuggetIndex(tmp_path, embedder=Hashing("a")) as index:
        index.add([GOOD])
    for embedder in (Hashing("b"), None):
        with pytest.raises(NuggetIndexError, match="built with the embedder"):
            NuggetIndex(tmp_path, embedder=embedder)
    with NuggetIndex(tmp_path, embedder=Hashing("a")) as index:
        assert index.search("Norvik").hits


@pytest.mark.parametrize("mode", MODES)
def test_a_closed_index_says_so(tmp_path, mode):
    with open_index(tmp_path, mode) as index:
        index.add([GOOD])
    index.close()
    for use in (lambda: index.search("x"), index.nuggets, lambda: index.add([GOOD]), lambda: index.delete("ceo")):
        with pytest.raises(NuggetIndexError, match="closed"):
            use()
