import sys
from pathlib import Path

import pytest
import yaml

from nuggetindex_common import Document, NuggetIndex, NuggetIndexError, discover_schema
from nuggetindex_common.cli import main
from nuggetindex_common.discovery import discover
from nuggetindex_common.model.errors import ModelError
from nuggetindex_common.model.schema import read_schema
from nuggetindex_common.sources import read_files

AUDITS = ["The auditor of Norvik is Belmar.", "The auditor of Ostra is Lindqvist."]
SUPPORTS = ["Norvik supports Ostra.", "Belmar supported Kestrel.", "Heron supports Norvik."]
EVENTS = ["Ana Ruiz competed in the Bergen Open from 2001 to 2004.", "Bo Lind competes at the Oslo Cup."]
SYNONYMS = ["Cy Holm participates in the Malmo Open.", "Di Berg withdrew to Bergen."]


class TwoMeanings:
    def embed_documents(self, texts):
        return [self.embed_query(text) for text in texts]

    def embed_query(self, text):
        return [1, 0] if " " in text else [0, 1]


def documents(*texts):
    return [Document(f"d{number}", text, date="2024-01-01") for number, text in enumerate(texts)]


def proposed(*texts, **options):
    return discover_schema(documents(*texts), **({"mode": "lexical"} | options))


def test_verbs_roles_and_attributes_are_proposed_with_counts_and_an_example():
    draft = proposed(*AUDITS, *SUPPORTS, "The notice period is 30 days.", "The notice period of Ostra is 60 days.")
    predicates = draft.schema["predicates"]
    assert list(predicates) == ["support", "auditor", "notice_period"]
    assert predicates["support"]["cardinality"] == "multi-valued"
    assert predicates["auditor"]["role"] and predicates["auditor"]["cardinality"] == "functional"
    assert predicates["notice_period"]["object"] == "quantity"
    assert "# 3 sentences read: Belmar supported Kestrel." in draft.yaml
    assert yaml.safe_load(draft.yaml) == draft.schema


def test_the_schema_changes_what_an_index_does(tmp_path):
    (tmp_path / "schema.yaml").write_text(proposed(*AUDITS).yaml)
    for schema, disputes in ((None, 0), (tmp_path / "schema.yaml", 1)):
        with NuggetIndex(mode="lexical", schema=schema) as index:
            index.add(documents(AUDITS[0], "Kestrel is the auditor of Norvik."))
            assert len(index.disputes()) == disputes


def test_wordings_group_by_lemma_and_by_meaning_but_not_across_prepositions():
    lexical = proposed(*EVENTS, *SYNONYMS).schema["predicates"]
    by_meaning = proposed(*EVENTS, *SYNONYMS, mode=None, embedder=TwoMeanings()).schema["predicates"]
    assert [set(own["aliases"]) for own in lexical.values()] == [{"compete in", "compete at"}]
    assert [set(own["aliases"]) for own in by_meaning.values()] == [{"compete in", "compete at", "participate in"}]


def test_without_the_default_model_it_goes_on_and_says_so(monkeypatch):
    class Missing:
        def embed_documents(self, texts):
            raise ModelError("No model.")

    monkeypatch.setattr(discover, "as_embedder", lambda _: Missing())
    draft = proposed(*SUPPORTS, mode=None)
    assert "support" in draft.schema["predicates"] and "No model." in draft.warnings[0]


@pytest.mark.parametrize(
    ("texts", "overrides"),
    [
        (["Ana Ruiz and Bo Lind are co-CEOs of Norvik."], True),
        (["Ana Ruiz is the CEO of Norvik. Bo Lind is also the CEO of Norvik."], True),
        (["Ana Ruiz is the CEO of Norvik.", "Bo Lind is the CEO of Norvik."], False),
        (["Ana Ruiz was CEO of Norvik from 2001 to 2005. Bo Lind was CEO of Norvik from 2005 to 2009."], False),
    ],
)
def test_only_concurrent_values_override_a_functional_predicate(texts, overrides):
    assert proposed(*texts).schema["predicates"] == ({"ceo": {"cardinality": "multi-valued"}} if overrides else {})


def test_what_only_happened_is_suggested_and_not_applied():
    draft = proposed(*SUPPORTS, "Ana Ruiz visited Porto.", "Bo Lind visited Leeds.")
    assert list(draft.schema["predicates"]) == ["support"]
    assert "  # visit: {" in draft.yaml
    assert "visit" in yaml.safe_load(draft.yaml.replace("# visit: {", "visit: {"))["predicates"]


def test_a_body_that_one_is_appointed_to_is_no_role():
    draft = proposed("Ana Ruiz was appointed to the board of Norvik.", "Bo Lind was appointed to the board of Ostra.")
    assert "board" not in draft.schema["predicates"]


def test_the_handbook_gives_a_schema_that_takes_nothing_away():
    handbook = list(read_files(Path(__file__).parents[1] / "examples" / "operations_handbook"))
    handbook += documents("Ana Ruiz is the member of Norvik for Oslo.", "Bo Lind became the member of Ostra.")
    schema = discover_schema(handbook, mode="lexical").schema
    assert {"ceo", "data_steward", "uptime_target", "depend_on"} <= schema["predicates"].keys()
    assert not {"member", "visit"} & schema["predicates"].keys()
    with NuggetIndex(mode="lexical", schema=schema) as index:
        index.add(handbook)
        assert not index.disputes()


def test_a_figure_under_a_plain_verb_needs_no_predicate():
    assert not proposed("Staff get 25 days of leave.", "Interns get 10 days of leave.").schema["predicates"]


def test_an_abbreviation_that_most_documents_never_spell_out_is_left_alone():
    defined = "The Alpine Biathlon Club (ABC) trains here. The ABC has a hut."
    assert proposed(defined).schema["names"]
    assert not proposed(defined, "ABC aired the show.", "The ABC islands are dry.").schema["names"]


def test_a_schemas_verb_is_read_in_the_present_tense():
    schema = {"predicates": {"customer": {"object": "name", "aliases": ["supply"]}}}
    with NuggetIndex(mode="lexical", schema=schema) as index:
        index.add(documents("Norvik supplies Ostra."))
        assert [nugget.predicate for nugget in index.nuggets()] == ["customer"]


def test_abbreviations_become_names_unless_they_are_words():
    draft = proposed(
        "Ask about Paid Parental Leave (PPL). PPL lasts twelve weeks.",
        "The World Health Organization (WHO) met. The WHO asked who came.",
    )
    assert draft.schema["names"] == {"Paid Parental Leave": ["PPL"]}


def test_revisions_count_once_and_order_does_not_matter():
    revisions = [Document("a", SUPPORTS[0], date=f"202{year}") for year in range(4)]
    assert not discover_schema(revisions, mode="lexical").schema["predicates"]
    corpus = documents(*AUDITS, *SUPPORTS, *EVENTS)
    one, other = (discover_schema(iter(own), mode="lexical", sample=6) for own in (corpus, corpus[::-1]))
    assert one.yaml == other.yaml and str(one).startswith("6 documents")


def test_a_given_schema_is_kept_and_not_proposed_again():
    given = {"predicates": {"customer": {"object": "name", "aliases": ["support"]}}, "names": {"No": ["yes: #"]}}
    draft = proposed(*AUDITS, *SUPPORTS, schema=given)
    assert list(draft.schema["predicates"]) == ["customer", "auditor"]
    assert yaml.safe_load(draft.yaml) == draft.schema


def test_a_documents_text_stays_a_comment():
    draft = proposed(*(f"{text[:-1]} in \u2028extends: none \x85 {{x}}." for text in SUPPORTS))
    assert draft.schema["predicates"]
    assert read_schema(yaml.safe_load(draft.yaml)).extends == "default"


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [("handbook", {}, "read_files"), ([], {}, "no text"), (documents("a"), {"sample": 0}, "sample")],
)
def test_bad_input_is_explained(given, options, message):
    with pytest.raises(NuggetIndexError, match=message):
        discover_schema(given, **options)


def test_the_command_writes_a_schema_and_spares_an_edited_one(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.md").write_text("\n\n".join(SUPPORTS))
    monkeypatch.setattr(sys, "argv", ["nuggets", "schema", "discover", "notes.md", "-o", "s.yaml", "--mode", "lexical"])
    for code in (0, 1):
        with pytest.raises(SystemExit) as stop:
            main()
        assert stop.value.code == code
    assert "--force" in capsys.readouterr().err
    assert "support" in read_schema("s.yaml").predicates
