"""An argument of the wrong type is named in a NuggetIndexError."""

import io

import pytest

from nuggetindex_common import LLMConfig, LLMExtractor, NuggetIndex, NuggetIndexError, OpenAIEmbedder, Review, audit
from nuggetindex_common.sources import add_files

NEED_AN_INDEX = {
    "Review": Review,
    "diff": lambda index: audit.diff(index, "2010"),
    "export_index": lambda index: audit.export_index(index, io.BytesIO()),
    "import_index": lambda index: audit.import_index(index, io.BytesIO()),
    "add_files": lambda index: add_files(index, "handbook"),
}


@pytest.mark.parametrize("name", NEED_AN_INDEX)
def test_a_location_is_not_an_index(name):
    with pytest.raises(NuggetIndexError, match="Give a NuggetIndex"):
        NEED_AN_INDEX[name]("kb")


def test_a_provider_is_not_a_freshness(tmp_path):
    with pytest.raises(NuggetIndexError, match="Give a Freshness"):
        NuggetIndex(tmp_path / "kb", mode="lexical", freshness="tavily")
    assert not (tmp_path / "kb").exists()


@pytest.mark.parametrize("facts", [None, 3, "Norvik", {"subject": "Norvik", "predicate": "ceo", "object": "Ana"}])
def test_facts_come_in_a_list(facts):
    with NuggetIndex(mode="lexical") as index, pytest.raises(NuggetIndexError, match="list of Facts"):
        index.add_facts(facts)


@pytest.mark.parametrize(
    ("option", "value", "named"),
    [
        ("base_url", 5, "base_url"),
        ("api_key", 5, "API key"),
        ("batch_size", "5", "batch_size"),
        ("dimensions", "5", "dimensions"),
    ],
)
def test_an_embedders_options_have_types(option, value, named):
    with pytest.raises(NuggetIndexError, match=named):
        OpenAIEmbedder("model", **{option: value})


def test_an_estimate_takes_documents():
    with pytest.raises(NuggetIndexError, match="Document"):
        LLMExtractor(LLMConfig(model="model")).estimate(["Norvik has 4,200 employees."])
