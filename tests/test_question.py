import pytest

from nuggetindex_common.model.time import EARLIEST, LATEST, parse_time, to_seconds
from nuggetindex_common.retrieval.question import read_question

TODAY = to_seconds(parse_time("2024-06-15", "today"))


def moment(date):
    return {"-": EARLIEST, "+": LATEST, "now": TODAY + 1}.get(date) or to_seconds(parse_time(date, "date"))


@pytest.mark.parametrize(
    ("query", "start", "end"),
    [
        ("Who was CEO in 2010?", "2010-01-01", "2011-01-01"),
        ("Who was CEO on 4 May 2010?", "2010-05-04", "2010-05-05"),
        ("Who was CEO between 2012 and 2016?", "2012-01-01", "2017-01-01"),
        ("What did it cost last year?", "2023-01-01", "2024-01-01"),
        ("Who ran it in the 1990s?", "1990-01-01", "2000-01-01"),
        ("Who ran it before 2001?", "-", "2001-01-01"),
        ("What has changed since March 2020?", "2020-03-01", "now"),
        ("Where did the man who was born in 1978 play in 2011?", "2011-01-01", "2012-01-01"),
        ("What will the plan cost?", "2024-06-15", "+"),
    ],
)
def test_the_period_that_a_question_gives(query, start, end):
    question = read_question(query, None, TODAY)
    assert (question.start, question.end, question.source) == (moment(start), moment(end), "question")


@pytest.mark.parametrize(
    ("query", "source"),
    [
        ("Who is the CEO?", "now"),
        ("Norvik CEO", "now"),
        ("How many unused days can staff carry over?", "now"),
        ("What housing does the Falcon 2000 ship with?", "now"),
        ("What does error 1998 mean?", "now"),
        ("Who runs the firm that was founded in 1987?", "now"),
        ("Who directed the 1994 film?", "past"),
        ("Where did she study?", "past"),
        ("Which clubs has she played for?", "past"),
        ("Who is a former CEO of Norvik?", "past"),
    ],
)
def test_a_question_with_no_time_of_its_own(query, source):
    assert read_question(query, None, TODAY).source == source


def test_the_date_is_left_out_of_the_words_to_match():
    assert read_question("Who was CEO in 2010?", None, TODAY).text.split() == ["Who", "was", "CEO", "?"]


def test_as_of_overrides_the_question():
    question = read_question("Who was CEO in 2010?", TODAY, TODAY)
    assert (question.start, question.end, question.source) == (TODAY, TODAY + 1, "as_of")


def test_a_question_made_of_dates_is_read():
    assert read_question("1 May 2020 x " * 750, None, TODAY).start == moment("2020-05-01")
