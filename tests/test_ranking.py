import pytest

from nuggetindex_common import Document, NuggetIndex

LIFE = """Ana Lund (born 3 May 1961) is a Danish engineer.

## Career

Lund grew up in Aarhus. She received her degree from Coimbra University in 1985. In 1986 she joined Norvik. \
She designed pumps there. Lund moved to Belmar in 1994. Her team won a prize for a quiet turbine. \
She joined Ostra Marine in 2003. Lund has written two books on rust. She retired in 2015.

## Private life

Lund sails. She married Piet Maas in 1990. They have two children."""
OTHERS = {
    "Winter Salt": "Winter Salt is a novel by Edda Varn. It is set on a trawler.",
    "Edda Varn": "Edda Varn is a writer from Tromsø. Her first book was about whales.",
    "Jon Eld": "Jon Eld is a writer from Cork. He worked for Norvik in 1997.",
    "Büro": "Das Büro öffnet um acht Uhr.",
    "会社": "本社は東京にあります。",
}


@pytest.fixture(scope="module", params=["lexical", "hybrid"])
def index(request):
    with NuggetIndex(mode=request.param) as index:
        index.add([Document(title, text, "2021-01-01", title) for title, text in {"Ana Lund": LIFE, **OTHERS}.items()])
        yield index


@pytest.mark.parametrize(
    ("question", "answer", "later"),
    [
        ("Where did Ana Lund study in 1983?", "Coimbra", "Norvik"),
        ("Which company did Ana Lund work for in 1991?", "Norvik", "Belmar"),
        ("Which company did Ana Lund work for in 1997?", "Belmar", "Ostra"),
        ("Which company did Ana Lund work for from 2003 to 2015?", "Ostra", "Jon Eld"),
    ],
)
def test_a_year_inside_a_history_finds_the_move_before_it(index, question, answer, later):
    result = index.search(question)
    assert answer in result.hits[0].text and later not in result.context


def test_a_name_in_the_best_hit_is_followed(index):
    assert "Tromsø" in index.search("Which town is the author of the novel Winter Salt from?", k=3).context


@pytest.mark.parametrize(("question", "found"), [("buro offnet", "acht Uhr"), ("東京", "本社")])
def test_other_languages_are_found(index, question, found):
    assert found in index.search(question).hits[0].text


def test_vectors_find_what_a_narrow_filter_passes_and_follow_its_changes():
    noise = [Document(str(n), f"The doctor saw {n} patients in ward {n}.") for n in range(150)]
    with NuggetIndex() as index:
        for date, text in (("2020-01-01", "Our physician is Ana Lund."), ("2021-01-01", "Our medic is Jon Eld.")):
            index.add([*noise, Document("staff", text, date, metadata={"team": "hr"})])
            for _ in range(2):
                assert [hit.nugget.text for hit in index.search("doctor", where={"team": "hr"}).hits] == [text]


def test_scores_fall_and_a_weak_tail_is_dropped(index):
    scores = [hit.score for hit in index.search("quiet turbine prize", k=50).hits]
    assert scores == sorted(scores, reverse=True) and 0 < len(scores) < len(index.nuggets())
