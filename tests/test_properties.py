"""What must hold for any corpus. NUGGETS_SEEDS=500 runs a longer search."""

import os
import random
from datetime import timedelta

import pytest
from generated_corpus import QUESTIONS, SCOPES, Retraction, apply, corpus, moment, shuffled, source_of
from reindex_parts import Hashing

from nuggetindex_common import Document, NuggetIndex

SEEDS = range(int(os.environ.get("NUGGETS_SEEDS", "6")))


def nuggets_after(steps, batch=10_000):
    with NuggetIndex(mode="lexical") as index:
        return apply(index, steps, batch).nuggets()


def test_the_corpora_have_what_the_properties_are_about():
    nuggets = [nugget for seed in range(6) for nugget in nuggets_after(corpus(seed))]
    assert {nugget.status for nugget in nuggets} == {"active", "contested", "deprecated"}
    assert {nugget.validity.end_basis for nugget in nuggets} == {None, "stated", "revision", "successor"}
    assert {nugget.scope for nugget in nuggets} == set(SCOPES)
    assert {"renamed_to", "states"} <= {nugget.predicate for nugget in nuggets}
    assert any(len(nugget.evidence) > 1 for nugget in nuggets)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_order_of_ingest_gives_the_same_nuggets(seed):
    steps = corpus(seed)
    assert nuggets_after(shuffled(steps, seed), batch=1 + seed % 3) == nuggets_after(steps)


@pytest.mark.parametrize("seed", SEEDS)
def test_add_then_delete_equals_never_added(seed):
    steps = corpus(seed)
    gone = random.Random(seed).sample(sorted({source_of(step) for step in steps}), 3)
    with NuggetIndex(mode="lexical") as index:
        apply(index, steps)
        for source in gone:
            assert index.delete(source)
        assert index.nuggets() == nuggets_after([step for step in steps if source_of(step) not in gone])


@pytest.mark.parametrize("seed", SEEDS)
def test_adding_again_and_reindexing_change_nothing(seed):
    steps = corpus(seed)
    with NuggetIndex(mode="lexical") as index:
        before = apply(index, steps).nuggets()
        retracted = {step.id for step in steps if isinstance(step, Retraction)}  # undated text would bring one back
        again = [step for step in steps if isinstance(step, Document) and (step.date or step.id not in retracted)]
        assert index.add(again).documents == 0
        index.reindex()
        assert index.nuggets() == before


@pytest.mark.parametrize("seed", SEEDS)
def test_no_two_nuggets_share_an_id(seed):
    ids = [nugget.id for nugget in nuggets_after(corpus(seed))]
    assert len(set(ids)) == len(ids)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_span_quotes_its_source(seed):
    steps = corpus(seed)
    texts = {(doc.id, doc.scope, doc.date, doc.part): doc.text for doc in steps if isinstance(doc, Document)}
    cited = [(n.scope, cite) for n in nuggets_after(steps) for cite in n.evidence if cite.origin == "text"]
    assert cited
    for scope, cite in cited:
        assert cite.quote.strip()
        assert texts[cite.source_id, scope, cite.date, cite.part][cite.start : cite.end] == cite.quote


def is_still_said(steps, nugget, at):
    """From the corpus alone: some source has not yet replaced or withdrawn the last revision that says it."""
    return any(
        not any(
            (step.at if isinstance(step, Retraction) else step.date) <= at
            for step in steps
            if source_of(step) == cite.source_id and follows(step, cite, nugget.scope)
        )
        for cite in nugget.evidence
    )


def follows(step, cite, scope):
    if isinstance(step, Retraction):
        return cite.date is None or step.at >= cite.date
    return isinstance(step, Document) and step.scope == scope and step.date and step.date > (cite.date or step.date)


@pytest.mark.parametrize("seed", SEEDS)
def test_search_returns_nothing_invalid_or_out_of_scope(seed):
    steps, chance, checked = corpus(seed), random.Random(seed), 0
    with NuggetIndex(embedder=Hashing("a")) if seed % 3 == 0 else NuggetIndex(mode="lexical") as index:
        scanned = {nugget.id: nugget for nugget in apply(index, steps).nuggets()}
        for _ in range(60):
            at = moment(chance) + timedelta(seconds=chance.choice([-1, 0, 20_000_000]))
            scopes, view = chance.sample(SCOPES, 2), chance.choice(["active", "full", "all"])
            strict, k, team = chance.random() < 0.3, chance.choice([1, 3, 50]), chance.choice([None, None, "hr"])
            options = {"as_of": at, "scopes": scopes, "view": view, "strict": strict, "where": team and {"team": team}}
            hits = index.search(chance.choice(QUESTIONS), k=k, **options).hits
            assert len(hits) <= k
            for hit in hits:
                sides, checked = [hit.nugget, *hit.rivals], checked + 1
                assert all(side == scanned[side.id] and side.scope in ["global", *scopes] for side in sides)
                assert not team or any(cite.metadata.get("team") == team for cite in hit.nugget.evidence)
                if view == "all":
                    continue
                assert hit.status in {"active": ["active"], "full": ["active", "contested"]}[view]
                assert (hit.status == "contested") == bool(hit.rivals), (options, hit)
                assert hit.known or not strict
                start, end = hit.nugget.validity.start, hit.nugget.validity.end
                assert end is None or at < end, (options, hit)
                assert start is None or start <= at or not hit.known, (options, hit)
                assert is_still_said(steps, hit.nugget, at), (options, hit)
    assert checked > 60


NOISE = {
    "date": "0 00 13 31 32 0000 2024 9999 1990s 31st Feb. May Q5 FY24 century BC since until to ago last - / ٢٠٢٤ ²",
    "figure": "0 12 1,000 1.000,5 .5 1/0 1e999 3.11.2 $ % bn MB per about over minus half ½ - ± " + "9" * 400,
    "mark": "# \n \n\n \r - > | |---| ``` ` ** _ [ ] ]( ) <b> <!-- &#0; &#xd800; \\ \x00 \u2028 😀 She is not ; .",
}
FRAMES = [
    "The price of Norvik is {figure} {date}.",
    "Ada Lund was CEO of Norvik from {date} to {date}. {mark}",
    "{mark} {date}, she left Norvik {mark} with {figure} employees.",
]


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_garbled_dates_figures_and_markdown_are_indexed_quoted_and_asked(seed):
    chance = random.Random(seed)

    def garbled():
        pieces = {name: chance.choices(words.split(" "), k=chance.randint(1, 5)) for name, words in NOISE.items()}
        return chance.choice(FRAMES).format(**{name: chance.choice(["", " "]).join(p) for name, p in pieces.items()})

    texts = {str(number): garbled() for number in range(200)}
    with NuggetIndex(mode="lexical") as index:
        index.add(Document(id, text, chance.choice([None, "0001-01-01", "9999-12-31"])) for id, text in texts.items())
        cited = [cite for nugget in index.nuggets() for cite in nugget.evidence]
        assert {cite.source_id for cite in cited} == set(texts)
        assert all(texts[cite.source_id][cite.start : cite.end] == cite.quote for cite in cited)
        assert all(len(index.search(garbled(), k=3).hits) <= 3 for _ in range(40))
