"""Roles, extensions and URLs: each mistake names its fix, and none shows a password."""

import re
import sys
import traceback

import pytest
from backends.hosts import DOCUMENTS, LATER, eventually, has_every_vector, on_new_host
from backends.servers import PASSWORD, new_name

from nuggetindex_common import NuggetIndex, NuggetIndexError
from nuggetindex_common.storage.location import shown


def refusal(action, *arguments, **options):
    with pytest.raises(NuggetIndexError) as caught:
        action(*arguments, **options)
    assert "hunter" not in "".join(traceback.format_exception(caught.value))
    return str(caught.value)


def test_the_grants_that_errors_name_let_a_role_search_and_then_write(postgres):
    schema, role = new_name(), postgres.new_role()
    with on_new_host(postgres.url(schema)) as owner:
        owner.add(DOCUMENTS)
        usage, select, write = re.findall(r'GRANT [^;]*?TO "\w+"', refusal(on_new_host, postgres.url(schema, role)))
        postgres.execute(usage)
        assert select in refusal(on_new_host, postgres.url(schema, role))
        postgres.execute(select)
        with on_new_host(postgres.url(schema, role)) as index:
            result = index.search("Who is the CEO of Norvik?")
            assert ("Brandt" in result.context, result.warnings) == (True, ())
            assert index.search("CEO of Norvik", known_at="2010").hits
            assert write in refusal(index.add, [LATER])
            with on_new_host(postgres.url(schema), mode="lexical") as lexical:
                lexical.delete("b")
            assert eventually(lambda: "may not add them" in "".join(index.search("Norvik").warnings))
            postgres.execute(write)
            index.add([LATER])
            assert has_every_vector(index) and not index.search("Norvik").warnings


def test_a_read_only_connection_searches(postgres):
    url = postgres.new_url()
    with on_new_host(url) as owner:
        owner.add(DOCUMENTS)
    with on_new_host(f"{url}&options=-c%20default_transaction_read_only%3Don") as index:
        assert "Brandt" in index.search("Who is the CEO of Norvik?").context
        assert "can only search" in refusal(index.add, [LATER])


def test_the_statements_that_errors_name_make_a_new_index_work(postgres):
    database, role = new_name(), postgres.new_role()
    postgres.execute(f"CREATE DATABASE {database}")
    url = postgres.url(user=role, database=database)
    for statement in (r'CREATE SCHEMA \w+ AUTHORIZATION "\w+"', "CREATE EXTENSION vector"):
        postgres.execute(re.search(statement, refusal(on_new_host, url))[0], database)
    with on_new_host(url) as index:
        index.add(DOCUMENTS)
        assert has_every_vector(index)
        with index._ledger.database.reading() as connection:
            assert connection.execute("SELECT 1 FROM pg_indexes WHERE indexdef LIKE '%USING hnsw%'")


def test_a_schema_with_other_tables_or_a_later_format_is_left_alone(postgres):
    foreign, later = new_name(), new_name()
    postgres.execute(f"CREATE SCHEMA {foreign}; CREATE TABLE {foreign}.documents (id int)")
    assert "holds other tables" in refusal(on_new_host, postgres.url(foreign))
    on_new_host(postgres.url(later)).close()
    postgres.execute(f"UPDATE {later}.nuggetindex_format SET version = 99")
    assert "Upgrade" in refusal(on_new_host, postgres.url(later))


@pytest.mark.parametrize(
    ("url", "advice"),
    [
        ("postgresql://postgres:hunter1@{server}/postgres", "Check the user and password"),
        ("postgres://{server}/postgres?user=postgres&password=hunter1", "Check the user and password"),
        ("postgresql+psycopg://postgres:{password}@{server}/absent", "CREATE DATABASE"),
        ("postgresql://postgres:{password}@{server}/postgres?schema=a;b", "lower-case letters"),
        ("postgresql://postgres:{password}@{server}/postgres?shema=a", "Cannot read"),
        ("postgresql://postgres:a@hunter@{server}/postgres", "Percent-encode"),
        ("postgresql://postgres:a/hunter@{server}/postgres", "Percent-encode"),
        ("postgresql://postgres:a?hunter@{server}/postgres", "Percent-encode"),
        ("postgresql://postgres:%hunter@{server}/postgres", "Percent-encode"),
        ("postgresql://postgres:hunter/postgres", "Cannot read"),
        ("postgresql:/postgres:hunter@{server}/postgres", "starts with postgresql://"),
        ("user=postgres password=hunter", "starts with postgresql://"),
        ("mysql://root:hunter@{server}/kb", "Give a folder or"),
    ],
)
def test_a_bad_url_is_explained_without_its_password(postgres, tmp_path, monkeypatch, url, advice):
    monkeypatch.chdir(tmp_path)
    url = url.format(server=f"127.0.0.1:{postgres.port}", password=PASSWORD)
    assert advice in refusal(NuggetIndex, url, mode="lexical")
    assert "@" not in url or "hunter" not in shown(url)
    assert list(tmp_path.iterdir()) == []


def test_no_object_shows_a_password_and_the_ledger_keeps_none(postgres, chroma):
    schema, vectors = new_name(), chroma.url.replace("://", f"://ann:{PASSWORD}@")
    with on_new_host(postgres.url(schema), vectors=vectors) as index:
        index.add(DOCUMENTS)
        database = index._ledger.database
        for holder in (index, index._projection, index._stores, database, database.pool):
            assert PASSWORD not in repr([holder, vars(holder)])
        assert index._projection.settings.vectors == chroma.url.replace("://", "://ann@")
    assert PASSWORD not in str(postgres.execute(f"SELECT * FROM {schema}.notes"))
    assert "nuggets reindex" in refusal(on_new_host, postgres.url(schema), vectors=f"{vectors}/other")


def test_a_missing_extra_is_named(postgres, monkeypatch):
    monkeypatch.setitem(sys.modules, "nuggetindex_common.storage.ledger.postgres", None)
    assert "nuggetindex-retriever[postgres]" in refusal(NuggetIndex, postgres.new_url())


def test_a_cache_folder_that_cannot_be_made(postgres, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUGGETS_CACHE", str(tmp_path / "file"))
    assert "Set NUGGETS_CACHE" in refusal(NuggetIndex, postgres.new_url(), mode="lexical")
    monkeypatch.delenv("NUGGETS_CACHE")
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "file"))
    with NuggetIndex(postgres.new_url(), mode="lexical") as index:
        assert index.add([LATER]).added == 1
    assert not index._stores.folder.exists()
