import json
import math
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from nuggetindex_common import Document, NuggetIndexError
from nuggetindex_common.cli import main
from nuggetindex_common.evaluation import carb
from nuggetindex_common.evaluation.bench import Bench
from nuggetindex_common.evaluation.benchmarks import read_dataset
from nuggetindex_common.evaluation.bootstrap import interval, is_significant, resampled_ratios
from nuggetindex_common.evaluation.dataset import Case, Dataset, combined
from nuggetindex_common.evaluation.measures import RATIOS, Shown, judge, ndcg, within
from nuggetindex_common.evaluation.run import evaluate
from nuggetindex_common.evaluation.systems import chosen_systems
from nuggetindex_common.language.words import words
from nuggetindex_common.model.hashing import content_hash

DOCUMENTS = [
    {"id": "ceo", "text": "Maria Keller is the CEO of Norvik.", "date": "2010-01-01"},
    {"id": "ceo", "text": "Tomas Brandt is the CEO of Norvik.", "date": "2020-01-01"},
    {"id": "ledger", "text": "Belmar Inc. has 4,200 employees.", "date": "2024-01-01"},
    {"id": "weekly", "text": "Belmar has 5,100 employees.", "date": "2024-01-02"},
    {"id": "one", "text": "Ostra is based in Bergen.", "date": "2024-01-01"},
    {"id": "two", "text": "Ostra is headquartered in Bergen.", "date": "2024-01-01"},
    {"id": "three", "text": "Ostra is based in Oslo.", "date": "2024-01-01"},
    {"id": "note", "text": "Norvik plans a secret merger.", "scope": "user:a"},
]
QUESTIONS = [
    {"question": "Who is the CEO of Norvik?", "answers": "Tomas Brandt", "wrong_time": ["Maria Keller"]},
    {"question": "Who is the CEO of Norvik?", "as_of": 2010, "answers": ["Keller"], "wrong_time": ["Brandt"]},
    {"question": "How many employees does Belmar have?", "answers": ["4,200"], "rivals": ["5,100"]},
]


class CountingEmbedder:
    def __init__(self):
        self.texts = []

    def embed_documents(self, texts):
        self.texts += texts
        return [self.embed_query(text) for text in texts]

    def embed_query(self, text):
        return np.bincount([content_hash(word) % 256 for word in words(text)], minlength=256)


def judged(case, *texts, disputed=False, source="a"):
    return dict(zip(RATIOS, judge(case, [Shown(text, frozenset([source]), disputed) for text in texts]), strict=True))


def written(path, records):
    path.write_text("\n".join(map(json.dumps, records)))
    return path


def test_answers_match_whole_words_and_the_longest_label():
    case = Case(question="?", answers=["President", "1"], wrong_time=["vice president"])
    ratios = judged(case, "She was Vice President. [1]", "A presidential visit.", "She was président.")
    assert ratios["recall"] == (1, 1)
    assert ratios["right first"] == (0, 1)
    assert ratios["wrong time shown"] == (1, 1)
    assert ratios["temporal correctness"] == (1, 2)
    assert ratios["nDCG@10"] == (0.5, 1)


def test_only_the_named_sources_count():
    assert judged(Case(question="?", answers="Oslo", sources="b"), "Oslo")["recall"] == (0, 1)


def test_a_marked_dispute_is_no_conflict():
    case = Case(question="?", answers="Oslo", rivals="Bergen")
    assert judged(case, "Oslo", "Bergen")["conflict rate"] == (1, 1)
    assert judged(case, "Oslo or Bergen", disputed=True)["conflict rate"] == (0, 1)


def test_support_may_be_split_over_hits_and_missing_labels_count_for_nothing():
    case = Case(question="?", support=["Rush is a band that formed in Toronto in 1968.", "Peart played the drums."])
    ratios = judged(case, "Rush is a band.", "Rush formed in Toronto.")
    assert ratios["support"] == (0.5, 1)
    assert ratios["recall"] == ratios["conflict rate"] == ratios["temporal correctness"] == (0, 0)


def test_ndcg():
    assert ndcg([0, 0]) == ndcg([1, 0]) == 1
    assert ndcg([None]) == ndcg([10]) == 0
    assert ndcg([2, None]) == pytest.approx(0.5 / (1 + 1 / math.log2(3)))


def test_the_budget_cuts_inside_a_hit():
    hits = [Shown(text, frozenset()) for text in ("a b", "c d e", "f")]
    assert [hit.text for hit in within(hits, 3)] == ["a b", "c"]


def test_the_bootstrap_matches_the_normal_interval_and_is_paired():
    scores = np.random.default_rng(1).random(400)
    samples = resampled_ratios(np.array([[(score, 1), (score + 0.01, 1), (0, 0)] for score in scores]))
    value, low, high = interval(samples[:, 0])
    assert value == pytest.approx(scores.mean())
    assert (high - low) / 2 == pytest.approx(1.96 * scores.std() / 20, rel=0.05)
    assert interval(samples[:, 1]).low < high
    assert is_significant(samples[:, 1] - samples[:, 0], comparisons=20)
    assert not is_significant(samples[:, 0] - samples[:, 0], comparisons=1)
    assert interval(samples[:, 2]) is None


@pytest.fixture(scope="module")
def ask():
    with Bench([Document(**document) for document in DOCUMENTS], None, None, None) as bench:
        systems = {system.name: system.build(bench) for system in chosen_systems(["all"], hybrid=False)}
        yield lambda name, question, **more: systems[name](Case(question=question, answers="x", **more).request(20))


@pytest.mark.parametrize(
    ("system", "as_of", "expected"),
    [
        ("nuggets", "2010-02-01", {"Keller"}),
        ("nuggets", None, {"Brandt"}),
        ("bm25-passages", None, {"Keller", "Brandt"}),
        ("propositions", None, {"Keller", "Brandt"}),
        ("time-filter", "2010-02-01", {"Keller"}),
        ("propositions-time-filter", "2015-01-01", set()),
        ("latest-snapshot", "2010-02-01", {"Brandt"}),
        ("no-validity", "2010-02-01", {"Brandt"}),
        ("no-granularity", "2010-02-01", {"Keller"}),
        ("no-governance", "2010-02-01", {"Keller", "Brandt"}),
    ],
)
def test_what_each_system_shows_of_a_revised_fact(ask, system, as_of, expected):
    text = " ".join(hit.text for hit in ask(system, "Who is the CEO of Norvik?", as_of=as_of))
    assert {name for name in ("Keller", "Brandt") if name in text} == expected
    assert "secret" not in text


def test_recency_prefers_the_document_nearest_in_time(ask):
    assert "Keller" in ask("recency-rerank", "CEO of Norvik", as_of="2011")[0].text
    assert "Brandt" in ask("recency-rerank", "CEO of Norvik", as_of="2021")[0].text


def test_ablations_remove_disputes_and_states(ask):
    assert ask("nuggets", "Belmar employees")[0].disputed
    for system in ("no-contested", "no-states", "no-normalisation"):
        assert [hit.disputed for hit in ask(system, "Belmar employees")] == [False, False]
    for system, shows_loser in (("nuggets", False), ("no-contested", False), ("no-states", True)):
        assert any("Oslo" in hit.text for hit in ask(system, "Where is Ostra based?")) == shows_loser


def test_hybrid_systems_embed_each_text_once():
    embedder = CountingEmbedder()
    dataset = Dataset([Document(**document) for document in DOCUMENTS], [Case(**case) for case in QUESTIONS])
    outcomes = {outcome.system: outcome for outcome in evaluate(dataset, embedder=embedder).outcomes}
    assert len(embedder.texts) == len(set(embedder.texts)) > 0
    assert outcomes["dense-only"].at_k["recall"].estimate.value == 1
    assert outcomes["nuggets"].at_k["governance"].estimate.value == 1
    assert outcomes["hybrid-passages"].at_k["governance"].difference.value == -1.5
    assert outcomes["no-states"].reference == "lexical-only"


def test_timeqa(tmp_path):
    def labelled(question, answer):
        return [question, [{"para": 0, "from": 0, "end": 0, "answer": answer}]]

    questions = [
        labelled("Who led it from May 1990 to 2000?", "Keller"),
        labelled("Who led it from 2000 to 2001?", "Brandt"),
        labelled("Who led it from 2001 to 2009?", ""),
    ]
    path = tmp_path / "pages.json"
    path.write_text(json.dumps([{"link": "/wiki/Norvik_Group", "paras": ["A.", "B."], "questions": questions}]))
    documents, cases = read_dataset(path)
    assert documents[0].title == "Norvik Group"
    assert [(case.answers, case.wrong_time) for case in cases] == [
        (("Keller",), ("Brandt",)),
        (("Brandt",), ("Keller",)),
    ]
    assert [case.question for case in read_dataset(path, inside=True).cases] == ["Who led it in 1995?"]


def test_hotpotqa(tmp_path):
    items = [
        {
            "question": "?",
            "answer": "yes",
            "supporting_facts": [[name, 1], [name, 9]],
            "context": [[name, ["A.", " B."]]],
        }
        for name in ("Rush", "Toto")
    ]
    documents, (case,) = read_dataset(written(tmp_path / "items.json", items), limit=1)
    assert [(document.id, document.text) for document in documents] == [("Rush", "A. B.")]
    assert (case.answers, case.support, case.sources) == ((), (" B.",), ("Rush",))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no questions"),
        ('{"id": "a", "text": "b"}\n{oops', "line 2 is not valid JSON"),
        ("[1]", "item 1 is not a JSON object"),
        ('{"question": "q"}', "needs `answers` or `support`"),
        ('{"question": "q", "answer": "a"}', "answer: Extra"),
        ('{"question": "q", "answers": ["?"]}', "letter or a digit"),
        ('{"question": "q", "answers": "a", "as_of": "soon"}', "line 1: Cannot read the time"),
        ('{"question": "q", "answers": "a"}', "no documents"),
        ('{"body": "b"}', "neither a question nor a document"),
        ('{"id": "a", "text": "b"}\n{"question": "q", "answers": "a", "sources": "c"}', "no document has that id"),
        ('[{"questions": 1, "paras": []}]', "begins like TimeQA"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, content, message):
    (tmp_path / "bad.jsonl").write_text(content)
    with pytest.raises(NuggetIndexError, match=message):
        combined([read_dataset(tmp_path / "bad.jsonl")])


def test_an_unknown_system_lists_the_known_ones():
    with pytest.raises(NuggetIndexError, match=r"in lexical mode.*bm25-passages"):
        chosen_systems(["dense-passages"], hybrid=False)


def test_the_command_writes_json_a_table_and_a_chart(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    written(tmp_path / "questions.jsonl", QUESTIONS)
    written(tmp_path / "documents.jsonl", DOCUMENTS)
    command = "nuggets eval questions.jsonl --documents documents.jsonl --mode lexical --systems bm25-passages"
    monkeypatch.setattr(sys, "argv", f"{command} --table t.md --chart c.svg --json".split())
    with pytest.raises(SystemExit) as stop:
        main()
    assert not stop.value.code
    nuggets, passages = json.loads(capsys.readouterr().out)["outcomes"]
    assert nuggets["within_budget"]["wrong time shown"]["estimate"] == [0, 0, 0]
    assert passages["within_budget"]["wrong time shown"]["difference"] == [1, 1, 1]
    assert "| bm25-passages | 1.00 ±.00" in (tmp_path / "t.md").read_text()
    assert "bm25-passages" in ElementTree.parse(tmp_path / "c.svg").getroot().itertext()


def test_carb_scores_words_by_slot(tmp_path):
    gold = carb.Extraction("the cat", "sat on", "a mat")
    assert carb.match(gold, carb.Extraction("cat", "sat", "on a mat")) == (4 / 5, 4 / 6)
    assert carb.match(gold, gold._replace(relation="ate")) == (0, 0)
    sentence = "Keller painted the old harbour ."
    (tmp_path / "gold.tsv").write_text(
        f"{sentence}\tpainted\tKeller\tthe old harbour\tC: they say\n{sentence}\tis\tthe harbour\told\n"
    )
    scores = carb.measure(tmp_path / "gold.tsv")
    assert (scores.sentences, scores.precision, scores.recall) == (1, 1, 0.5)
