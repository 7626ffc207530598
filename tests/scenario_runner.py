"""Runs the cases of scenarios.toml, whose head explains their form, against any way of opening an index."""

import tomllib
from pathlib import Path

from nuggetindex_common import Document

CASES = tomllib.loads((Path(__file__).parent / "scenarios.toml").read_text("utf-8"))["case"]
EXPECTATIONS = ("has", "first", "lacks", "disputed")


def check_answer(index, ask):
    options = {name: value for name, value in ask.items() if name not in ("q", *EXPECTATIONS)}
    hits = index.search(ask["q"], **options).hits
    settled = [hit.text for hit in hits if hit.status != "contested"]
    contested = [hit.text for hit in hits if hit.status == "contested"]
    seen = f"{ask}: {[hit.text for hit in hits]}"
    for wanted in ask.get("has", []):
        assert any(wanted in text for text in settled), seen
    for unwanted in ask.get("lacks", []):
        assert not any(unwanted in hit.text for hit in hits), seen
    if "first" in ask:
        assert hits and ask["first"] in hits[0].text, seen
    if "disputed" in ask:
        assert any(all(part in text for part in ask["disputed"]) for text in contested), seen
    else:
        assert not contested, seen


def run_case(case, open_index):
    """`open_index(name)` opens the index of that name, which is empty the first time."""
    documents = [Document(**fields) for fields in case["docs"]]
    states = []
    for name, batches in (("at_once", [documents]), ("reversed", [[document] for document in reversed(documents)])):
        with open_index(name) as index:
            for batch in batches:
                index.add(batch)
            for source in case.get("delete", []):
                index.delete(source)
            for ask in case["ask"]:
                check_answer(index, ask)
        with open_index(name) as index:
            states.append(index.nuggets())
            for ask in case["ask"]:
                check_answer(index, ask)
    assert states[0] == states[1]
