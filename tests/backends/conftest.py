import pytest
from backends.servers import ChromaProcess, PostgresProcess

from nuggetindex_common.indexing import vectors


@pytest.fixture(scope="session")
def postgres():
    with PostgresProcess() as server:
        yield server


@pytest.fixture(scope="session")
def chroma():
    with ChromaProcess() as server:
        yield server


@pytest.fixture(autouse=True)
def own_surroundings(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("NUGGETS_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(vectors, "RETRY_SECONDS", 0.2)


@pytest.fixture(params=["sqlite+embedded", "sqlite+chroma", "postgres+pgvector", "postgres+chroma"])
def backend(request, tmp_path):
    """Gives the arguments that open the index of some name."""
    ledger, store = request.param.split("+")
    options = {"vectors": request.getfixturevalue("chroma").url} if store == "chroma" else {}
    if ledger == "sqlite":
        return lambda name="kb": {"location": tmp_path / name, **options}
    url = request.getfixturevalue("postgres").new_url()
    return lambda name="kb": {"location": f"{url}_{name}", **options}
