from datetime import date
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nuggetindex_common.evaluation.wikiwars import measure
from nuggetindex_common.language.dates import Relation, find_times, format_period, parse_period, words
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.time import DAY, EARLIEST, LATEST, YEAR, Grain, Period, parse_time, to_seconds


def seconds(moment):
    return to_seconds(parse_time(moment))


TODAY = seconds("2023-05-24")  # a Wednesday
seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)


def read(marked, **anchors):
    """What is found in a text whose [brackets] mark the spans that must be found."""
    text = marked.replace("[", "").replace("]", "")
    mentions = find_times(text, **anchors)
    spans = [part.split("]")[0] for part in marked.split("[")[1:]]
    assert [text[mention.begin : mention.stop] for mention in mentions] == spans
    return "; ".join(map(describe, mentions))


def describe(mention):
    if mention.relation is Relation.DURATION:
        return f"DURATION {mention.seconds / YEAR:g}"
    ends = [mention.first, mention.last] if mention.relation is Relation.RANGE else [mention.first]
    return f"{mention.relation.name} {' .. '.join(map(format_period, ends))}"


ABSOLUTE = {
    "She joined [in 2014].": "AT 2014",
    "[In 1999] employees voted.": "AT 1999",
    "[In 2000] sales rose.": "AT 2000",
    "It opened [on March 3rd, 2014].": "AT 3 March 2014",
    "It opened [on March 3 , 2014] .": "AT 3 March 2014",
    "[on the 3rd of March 2014]": "AT 3 March 2014",
    "[On Monday, 3 Mar. 2014], it shut.": "AT 3 March 2014",
    "[03-MAR-2014]": "AT 3 March 2014",
    "[in sept 2014]": "AT September 2014",
    "[on 2014-03-03]": "AT 3 March 2014",
    "[in 2014-03]": "AT March 2014",
    "[25/12/2021] and [12/25/21]": "AT 25 December 2021; AT 25 December 2021",
    "[on 03/04/2021]": "AT 2021",
    "[circa 1850]": "AT 1850",
    "[in about 1850]": "AT 1850",
    "He died [in 874].": "AT 874",
    "[in AD 79]": "AT 79",
    "[during the 1990s]": "AT the 1990s",
    "[in the late '80s]": "AT the late 1980s",
    "[in the mid-19th century]": "AT the mid-19th century",
    "[in early 2010]": "AT January to April 2010",
    "[by the end of 2010]": "BY November to December 2010",
    "[in the summer of 1969]": "AT June to August 1969",
    "[in the third quarter of 2021]": "AT Q3 2021",
    "[in H2 2021]": "AT July to December 2021",
    "[in the first half of 2021]": "AT January to June 2021",
    "[for FY21]": "AT 2021",
    "[in the 2019–20 season]": "AT 2019–20",
    "[2019/20 season]": "AT 2019–20",
    "[1999–00]": "AT 1999–00",
    "[since March 2014]": "SINCE March 2014",
    "[Effective 1 May 2021], the deadline is 270 days.": "SINCE 1 May 2021",
    "[with effect from 1 May 2021]": "SINCE 1 May 2021",
    "[from 1935 onward]": "SINCE 1935",
    "CEO ([2019–present])": "SINCE 2019",
    "CEO ([2019–])": "SINCE 2019",
    "[until 2011]": "UNTIL 2011",
    "[prior to 2011] or [after 2015]": "BEFORE 2011; AFTER 2015",
    "[As of June 2020], it had 1500 valves.": "AS_OF June 2020",
    "[from 2002 to 2006] and [since 2011]": "RANGE 2002 .. 2006; SINCE 2011",
    "[from 2010 until his death in 2015]": "RANGE 2010 .. 2015",
    "He ruled [until his death on 5 May 2015].": "UNTIL 5 May 2015",
    "[since its founding in 1990]": "SINCE 1990",
    "It rose from 500 [in 1990] to 2000 [in 1995].": "AT 1990; AT 1995",
    "It rose from 5 [in 1990] to 20.": "AT 1990",
    "10:30 [May 5, 2020]": "AT 5 May 2020",
    "[between 2012 and 2016]": "RANGE 2012 .. 2016",
    "[from 1900 to 2000]": "RANGE 1900 .. 2000",
    "[from 880 to 887]": "RANGE 880 .. 887",
    "[from 1998 to 1993]": "RANGE 1993 .. 1998",
    "mayor [1994-99]": "RANGE 1994 .. 1999",
    "[from 1994–95]": "RANGE 1994 .. 1995",
    "[from November to February 2010]": "RANGE November 2009 .. February 2010",
    "[from March 2010 until June]": "RANGE March 2010 .. June 2010",
    "[3–5 May 2020]": "RANGE 3 May 2020 .. 5 May 2020",
    "[May 3–5, 2020]": "RANGE 3 May 2020 .. 5 May 2020",
    "[Starting in 1994 to 2015]": "RANGE 1994 .. 2015",
    "[Beginning in December 1943 and to 1984]": "RANGE December 1943 .. 1984",
    "Ann ([2 June 1930 – 5 May 2001]) sang.": "RANGE 2 June 1930 .. 5 May 2001",
    "Ann ([March 3, 1929October 5, 2001])": "RANGE 3 March 1929 .. 5 October 2001",
    "Ann ([3 March 19295 October 2001])": "RANGE 3 March 1929 .. 5 October 2001",
    "[in 1990], [1992] and [2000]": "AT 1990; AT 1992; AT 2000",
    "[in March] and [June 2010]": "AT March 2010; AT June 2010",
    "Ann (born [1950])": "AT 1950",
    "İİ İzmir [in\xa02014]": "AT 2014",
    "the [1994] film": "LABEL 1994",
    "Euro [2004] and the [1998] World Cup": "LABEL 2004; LABEL 1998",
    "the Act of [1964]": "LABEL 1964",
    "Airplane ([1980])": "LABEL 1980",
    "a [March 2010] report": "LABEL March 2010",
    "[for six years]": "DURATION 6",
    "[for the next two seasons]": "DURATION 2",
    "[for more than twenty-five years]": "DURATION 25",
    "[for a period of 18 months]": "DURATION 1.5",
    "He signed [a three-year contract].": "DURATION 3",
}
FROM_TODAY = {
    "[yesterday]": "AT 23 May 2023",
    "It moved [last year].": "AT 2022",
    "[starting next month]": "SINCE June 2023",
    "[three years ago]": "AT 2020",
    "[this week]": "AT 22 May 2023",
    "[last March]": "AT March 2023",
    "[last May]": "AT May 2022",
    "[next spring]": "AT March to May 2024",
    "[in March last year]": "AT March 2022",
    "It shut [on Monday].": "AT 22 May 2023",
    "It will shut [on Monday].": "AT 29 May 2023",
    "It shut [in November].": "AT November 2022",
    "It will shut [in March].": "AT March 2024",
    "It announced [today] a plan.": "AT 24 May 2023",
    "[in the past three years]": "RANGE 2020 .. 24 May 2023",
    "[for the last three years]": "SINCE 2020",
}
FROM_PREVIOUS = {
    "[The following year] she left.": "AT 1991",
    "[Two years later] she left.": "AT 1992",
    "[Later that year] she left.": "AT 1990",
    "[the next season]": "AT 1991–92",
    "[that same month]": "AT November 1990",
    "[the next day]": "AT 21 November 1990",
    "[on 5 December]": "AT 5 December 1990",
    "[in January]": "AT January 1991",
}
NO_TIME = [
    "The Falcon 2000 pump needs firmware 3.11.",
    "Error 1998 means low pressure.",
    "What does error 1998 mean?",
    "1500 employees",
    "The plant has 1500 valves.",
    "It was built by 1500 workers.",
    "Around 2000 people came.",
    "Staff grew from 1500 to 2000.",
    "The count went from 125 to 187.",
    "from 1200 to 1800 rpm",
    "It costs $2000, or 1999 dollars.",
    "The limit is 2000.",
    "For 2000 users, stop after 2000 steps.",
    "She lives at 1925 Main Street.",
    "Open port 2049 in room 1204.",
    "They may march.",
    "Section 5 may apply.",
    "a song by June Carter",
    "Call 555-1998 or (020) 1998 2001.",
    "ISBN 978-0-1998-2001-3",
    "CVE-2021-44228",
    "in 499 BC",
    "from 499 to 493 BC",
    "on 30 February 2021",
    "It is now, currently and today the largest.",
    "USA Today reported it.",
    "his last year at school",
    "the last year of the war",
    "the fall of Rome",
    "He scored in the third quarter.",
    "Reports are due on 31 March each year.",
    "a three-year-old child",
    "The deadline is 180 days.",
    "",
]


@pytest.mark.parametrize("marked", ABSOLUTE)
def test_a_written_date_needs_no_anchor(marked):
    assert read(marked) == read(marked, today=TODAY) == ABSOLUTE[marked]
    assert not any(mention.relative for mention in find_times(marked.replace("[", "").replace("]", "")))


@pytest.mark.parametrize("marked", FROM_TODAY)
def test_a_relative_date_counts_from_today(marked):
    assert read(marked, today=TODAY) == FROM_TODAY[marked]


@pytest.mark.parametrize("marked", FROM_PREVIOUS)
def test_a_narrative_date_counts_from_the_one_before(marked):
    assert read(marked, today=TODAY, previous=parse_period("20 November 1990")) == FROM_PREVIOUS[marked]


@pytest.mark.parametrize("marked", [*FROM_TODAY, *FROM_PREVIOUS])
def test_a_relative_date_is_marked_and_needs_an_anchor(marked):
    text = marked.replace("[", "").replace("]", "")
    assert find_times(text) == []
    assert [mention.relative for mention in find_times(text, today=TODAY, previous=parse_period("2001-02-03"))] == [
        True
    ]


def test_a_mention_in_the_text_outranks_the_given_anchor():
    assert read("[In 2005] she came; [a year later] she left.", previous=parse_period("1990")) == "AT 2005; AT 2006"


@pytest.mark.parametrize("text", NO_TIME)
def test_other_numbers_and_words_are_no_time(text):
    assert find_times(text, today=TODAY) == []


def test_periods_have_exact_bounds():
    assert parse_period("in March 2014") == Period(seconds("2014-03-01"), seconds("2014-04-01"), Grain.MONTH)
    assert parse_period("2019–20") == Period(seconds("2019-07-01"), seconds("2020-07-01"), Grain.YEAR)
    moment = seconds("2021-03-04T08:00:00Z")
    assert parse_period("2021-03-04T10:00:00+02:00") == Period(moment, moment + 1, Grain.SECOND)
    assert parse_period("last year", today=TODAY) == parse_period("2022")


@pytest.mark.parametrize("text", ["", "4200", "25", "Bergen", "March 2014 or so", "1990 to 1995", "last year", "May"])
def test_parse_period_takes_one_whole_date(text):
    assert parse_period(text) is None


@seeded
@given(
    st.dates(date(1000, 1, 1)),
    st.sampled_from(
        ["{0.day} {0:%B %Y}", "{0:%B} {0.day}, {0:%Y}", "{0:%d %b %Y}", "{0:%Y-%m-%d}", "{0:%a, %d %b %Y}"]
    ),
    st.sampled_from([str, str.lower, str.upper]),
)
def test_any_day_is_read_in_any_form(day, form, case):
    written = case(form.format(day))
    expected = Period(seconds(day), seconds(day) + DAY, Grain.DAY)
    assert parse_period(written) == parse_period(format_period(expected)) == expected
    assert [mention.first for mention in find_times(f"It opened on {written}, they say.")] == [expected]


VOCABULARY = sorted({*words.TRIGGERS, *words.LEADS, *words.GOVERNORS, "ago", "later", "present", "BC", "season"})
tokens = st.one_of(
    st.sampled_from(VOCABULARY), st.integers(0, 31).map(str), st.integers(0, 10_000).map(str), st.text(max_size=2)
)
gaps = st.sampled_from([" ", " ", " ", "", "-", "–", ", ", "/", ".", " (", ") "])
moments = st.sampled_from([EARLIEST, seconds("0001-01-01"), 0, TODAY, seconds("9999-12-31"), LATEST])


@seeded
@given(st.lists(st.tuples(tokens, gaps), max_size=20), moments, moments, st.sampled_from(Grain))
def test_any_text_gives_ordered_spans_and_real_periods(parts, today, anchor, grain):
    text = "".join(token + gap for token, gap in parts)
    parse_period(text, today=today)
    mentions = find_times(text, today=today, previous=Period(anchor, anchor + DAY, grain))
    assert all(before.stop <= after.begin for before, after in pairwise(mentions))
    for mention in mentions:
        assert 0 <= mention.begin < mention.stop <= len(text)
        if mention.relation is not Relation.DURATION:
            assert mention.first.start < min(mention.first.end, mention.last.end)
            assert mention.relation is Relation.RANGE or mention.first == mention.last
            assert format_period(mention.first)


@pytest.mark.parametrize(("piece", "found"), [("9", 0), ("early ", 0), ("1-", 0), ("In May 2010. ", 5000)])
def test_a_long_run_is_read_to_its_end(piece, found):
    assert len(find_times(piece * 5000)) == found


def test_wikiwars_scores_count_misses_and_wrong_values(tmp_path):
    with pytest.raises(InputError, match=r"key\.xml"):
        measure(tmp_path)
    (tmp_path / "war.key.xml").write_text(
        '<TEXT>In <TIMEX2 val="1941">1941</TIMEX2> it began, on <TIMEX2 val="1944-06-06">D-Day</TIMEX2> it turned, '
        'and in <TIMEX2 val="1945-05">May</TIMEX2> it ended. Peace came in 1946.</TEXT>'
    )
    scores = measure(tmp_path)
    assert (scores.precision, scores.recall, scores.value_accuracy) == (2 / 3, 2 / 3, 1 / 2)
