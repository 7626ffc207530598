"""Changes, endings and disputes are recognised in many wordings, and lookalikes are left in peace."""

import tomllib
from itertools import count
from pathlib import Path

import pytest

from nuggetindex_common import Document, NuggetIndex

PAIRS = tomllib.loads((Path(__file__).parent / "wordings.toml").read_text("utf-8"))


@pytest.fixture(scope="module")
def asking():
    """Adds two documents in a scope of their own, and gives a search of that scope."""
    numbers = count()

    def add(first, second, first_date, titles=(None, None)):
        scope = f"group:{next(numbers)}"
        fields = zip("ab", (first, second), (first_date, "2021-06-01"), titles, strict=True)
        index.add([Document(*own, scope=scope) for own in fields])
        return lambda question, **options: index.search(question, scopes=[scope], **options)

    with NuggetIndex(mode="lexical") as index:
        yield add


@pytest.mark.parametrize(("old", "new", "question", "was", "now"), PAIRS["changes"])
def test_a_change_replaces_the_old_answer(asking, old, new, question, was, now):
    ask = asking(old, new, "2018-01-01")
    today, then = ask(question).context, ask(question, as_of="2019-01-01").context
    assert now in today and was not in today and "Disputed" not in today
    assert was in then and now not in then


@pytest.mark.parametrize(("old", "new", "question", "was"), PAIRS["endings"])
def test_an_ending_closes_the_old_fact(asking, old, new, question, was):
    ask = asking(old, new, "2018-01-01")
    assert was not in ask(question).context
    assert was in ask(question, as_of="2019-01-01").context


@pytest.mark.parametrize(("one", "other", "question"), PAIRS["disputes"])
def test_a_disagreement_is_a_dispute(asking, one, other, question):
    assert "contested" in [hit.status for hit in asking(one, other, "2021-05-28")(question).hits]


@pytest.mark.parametrize(("one", "other", "question"), PAIRS["agreements"])
def test_what_can_both_be_true_stands(asking, one, other, question):
    hits = asking(one, other, "2021-05-28")(question, view="all").hits
    assert {hit.status for hit in hits} == {"active"}


def test_a_description_under_another_title_is_another_thing(asking):
    one, other = (
        "The battery lasts 10 hours. Uploads are limited to 2 GB.",
        "The battery lasts 14 hours. Uploads are limited to 5 GB.",
    )
    hits = asking(one, other, "2021-05-28", titles=("Quill", "Plume"))("battery uploads").hits
    assert [hit.status for hit in hits] == ["active"] * 4


def test_an_announcement_withdrawn_before_its_day_never_holds():
    with NuggetIndex(mode="lexical") as index:
        index.add([Document("plan", "From 1 March 2099, the price of Quill will be $35.", "2020-01-01")])
        index.retract("plan", "2021-01-01")
        [nugget] = index.nuggets()
        assert nugget.validity.start == nugget.validity.end
        assert not index.search("price of Quill", as_of="2099-06-01").hits


def test_a_name_is_the_same_under_any_title(asking):
    ask = asking("Quill supports Windows 7.", "Quill no longer supports Windows 7.", "2018-01-01", ("Guide", "News"))
    assert [hit.text for hit in ask("Does Quill support Windows 7?").hits] == [
        "News: Quill no longer supports Windows 7. [1]"
    ]


def test_a_much_older_line_shows_its_date_beside_a_newer_one(asking):
    ask = asking("Mina's dentist is Dr Alder.", "Mina now sees Dr Szalai as her dentist.", "2018-01-01")
    assert "Dr Alder. (as of 1 January 2018) [" in ask("Who is Mina's dentist?").context
    assert "as of" not in ask("Dr Alder", k=1).context


def test_a_date_given_in_passing_is_not_shown_twice(asking):
    ask = asking("Anna Roos (born 3 May 1970) is a chemist.", "Piet Maas is a baker.", "2021-05-28")
    assert ask("When was Anna Roos born?").context.count("1970") == 1


@pytest.mark.parametrize("name", ["Will Smit", "May Lund", "Per Dahl"])
def test_a_given_name_may_be_a_function_word(asking, name):
    [hit] = asking(f"{name} is the CEO of Norvik.", "Ostia is small.", "2021-05-28")("CEO of Norvik").hits
    assert hit.nugget.object == name


@pytest.mark.parametrize("aside", ["which the court fined", "whose yard Belmar bought", "which makes oars, sails"])
def test_an_aside_that_cannot_stand_alone_stays_in_its_sentence(asking, aside):
    sentence = f"Norvik, {aside}, is based in Bergen."
    [hit] = asking(sentence, "Ostia is small.", "2021-05-28")("Norvik").hits
    assert hit.nugget.text == sentence


@pytest.mark.parametrize(
    "rest",
    [
        "is $5 after prices rose on 3 May 2021",
        "is $5 following a review in 2019",
        "is $5 under rules adopted in 2019",
        "is $5 under a tariff that took effect in May 2021",
        "is $5, the council said on Monday",
        "is $5, according to a report from March 2021",
        "is $5, up from $4 in 2019",
        "is $5 after a freeze that lasted from 2015 to 2017",
        "will be $5 when the bridge opens on 3 May 2022",
    ],
)
def test_the_date_of_another_event_does_not_end_a_figure(asking, rest):
    ask = asking("Ostia is small.", f"The fee {rest}.", "2021-05-28")
    assert "$5" in ask("What is the fee?", as_of="2024-01-01", strict=True).context


@pytest.mark.parametrize(
    "rest", ["is $5 in 2021", "for 2021 is $5", "will be $5 in 2022", "is $5 under a deal that runs until 2022"]
)
def test_a_figures_own_date_ends_it(asking, rest):
    ask = asking("Ostia is small.", f"The fee {rest}.", "2021-05-28")
    assert "$5" not in ask("What is the fee?", as_of="2024-01-01").context


@pytest.mark.parametrize(
    "sentence",
    [
        "Anna Roos is the CEO of Norvik, which was founded in 1987.",
        "Founded in 1987, Norvik has 4,200 employees.",
        "The arena, which opened in 2004, has a capacity of 9,300.",
        "Built between 1990 and 1995, the Varn Bridge is 412 metres long.",
        "Anna Roos is the CEO of Norvik after leading Belmar from 2010 to 2018.",
        "Anna Roos, head of Belmar until 2018, is the CEO of Norvik.",
        "Anna Roos lives in Ghent, having lived in Porto until 2018.",
        "Norvik is based in Bergen, where it ran a yard from 1990 to 2005.",
    ],
)
def test_the_date_of_another_event_does_not_bound_a_state(sentence):
    with NuggetIndex(mode="lexical") as index:
        index.add([Document("a", sentence, "2021-06-01")])
        [validity] = [nugget.validity for nugget in index.nuggets() if nugget.text == sentence]
    assert (validity.start.year, validity.start_basis, validity.end) == (2021, "inferred", None)


@pytest.mark.parametrize(
    ("sentence", "year"),
    [
        ("Piet Maas became CEO of Norvik, which was founded in 1987.", 2021),
        ("Norvik named Piet Maas CEO, replacing Anna Roos, who had led the firm since 2010.", 2021),
        ("Piet Maas has been appointed CEO of Norvik after leading Belmar from 2010 to 2018.", 2021),
        ("After leading Belmar from 2010 to 2018, Piet Maas is now the CEO of Norvik.", 2021),
        ("Born in 1970, Piet Maas is now the CEO of Norvik.", 2021),
        ("Piet Maas became CEO of Norvik when Anna Roos retired in 2019.", 2019),
        ("Piet Maas becomes CEO of Norvik when Anna Roos retires in May 2022.", 2022),
    ],
)
def test_a_change_is_not_dated_by_its_background(asking, sentence, year):
    ask = asking("Anna Roos is the CEO of Norvik.", sentence, "2018-01-01")
    holders = [hit.nugget for hit in ask("Who is the CEO of Norvik?").hits if hit.nugget.predicate == "ceo"]
    assert [(nugget.object, nugget.validity.start.year) for nugget in holders] == [("Piet Maas", year)]


@pytest.mark.parametrize(
    "rest",
    [
        "sells the engines that it built between 1990 and 1995",
        "is a shipyard designed between 1990 and 1995",
        "is best known for the ferry Altair (1990–1995)",
    ],
)
def test_the_date_of_another_event_does_not_end_an_untyped_sentence(asking, rest):
    assert rest in asking("Ostia is small.", f"Norvik {rest}.", "2021-05-28")("What is Norvik?").context
