import pytest
from reading import assertions, triples

from nuggetindex_common.language.names import name_key
from nuggetindex_common.model.time import parse_time, to_seconds

TAKING_OFFICE = [
    "{who} became {role} of {body} on 4 May 2014.",
    "On 4 May 2014, {who} took office as {role} of {body}.",
    "{who} has been the {role} of {body} since 4 May 2014.",
    "{who} has served as {role} of {body} since 4 May 2014.",
    "On 4 May 2014 {body} got a new {role}, {who}.",
    "{who} was sworn in as {role} of {body} on 4 May 2014.",
    "{who} was sworn into office as the 12th {role} of {body} on May 4, 2014.",
    "{who} assumed the office of {role} of {body} on 4 May 2014.",
    "{who} assumed office as {role} of {body} on 4 May 2014.",
    "{who} took over as {role} of {body} on 4 May 2014.",
    "{who} took up the post of {role} of {body} on 4 May 2014.",
    "{who} took on the role of {role} of {body} on 4 May 2014.",
    "{who} stepped into the role of {role} of {body} on 4 May 2014.",
    "{who} stepped in as {role} of {body} on 4 May 2014.",
    "{who} took the helm as {role} of {body} on 4 May 2014.",
    "{who} took charge as {role} of {body} on 4 May 2014.",
    "{who} took charge of {body} as its {role} on 4 May 2014.",
    "{who} was elected {role} of {body} on 4 May 2014.",
    "{who} was named the new {role} of {body} on 4 May 2014.",
    "{who} was chosen to be {role} of {body} on 4 May 2014.",
    "{who} was promoted to {role} of {body} on 4 May 2014.",
    "{who} was installed as {body}'s {role} on 4 May 2014.",
    "{who} began serving as {role} of {body} on 4 May 2014.",
    "{who} began a term as {role} of {body} on 4 May 2014.",
    "{who} started work as {role} at {body} on 4 May 2014.",
    "{who} came to power as {role} of {body} on 4 May 2014.",
    "{who} rose to the position of {role} of {body} on 4 May 2014.",
    "{who} succeeded to the office of {role} of {body} on 4 May 2014.",
    "{who}'s term as {role} of {body} began on 4 May 2014.",
    "{who}'s tenure as {body}'s {role} started on 4 May 2014.",
    "The tenure of {who} as {role} of {body} began on 4 May 2014.",
    "{body} named {who} its {role} on 4 May 2014.",
    "{body} appointed {who} as {role} on 4 May 2014.",
    "{body} welcomed {who} as its new {role} on 4 May 2014.",
    "{body} swore in {who} as {role} on 4 May 2014.",
    "{body} has had {who} as its {role} since 4 May 2014.",
    "{body} has been led by {role} {who} since 4 May 2014.",
    "{body}'s new {role}, {who}, took office on 4 May 2014.",
    "{body}'s {role} has been {who} since 4 May 2014.",
    "Since 4 May 2014, the {role} of {body} has been {who}.",
    "Since 4 May 2014, {who} has held the position of {role} of {body}.",
    "As of 4 May 2014, {who} is {role} of {body}.",
    "Effective 4 May 2014, {who} is the {role} of {body}.",
    "From 4 May 2014, the {role} of {body} was {who}.",
    "From 4 May 2014, {who} served as {role} of {body}.",
    "The post of {role} of {body} passed to {who} on 4 May 2014.",
    "The office of {role} of {body} was taken over by {who} on 4 May 2014.",
    "The role of {role} of {body} went to {who} on 4 May 2014.",
    "The new {role} of {body}, {who}, was inaugurated on 4 May 2014.",
    "A new {role} of {body}, {who}, took office on 4 May 2014.",
    "The new {role} of {body} as of 4 May 2014 is {who}.",
    "{who} succeeded Ada Holm as {role} of {body} on 4 May 2014.",
    "{who} took over from Ada Holm as {role} of {body} on 4 May 2014.",
    "Ada Holm was succeeded by {who} as {role} of {body} on 4 May 2014.",
    "Ada Holm was replaced as {role} of {body} by {who} on 4 May 2014.",
    "{who} joined {body} as {role} on 4 May 2014.",
    "{who} has led {body} as {role} since 4 May 2014.",
    "{who}, a former engineer, became {body}'s {role} on 4 May 2014.",
    "4 May 2014 saw {who} become {role} of {body}.",
    "It was on 4 May 2014 that {who} became {role} of {body}.",
    "4 May 2014: {who} becomes {role} of {body}.",
    "{who} is the new {role} of {body}, effective 4 May 2014.",
    "{who} became {role} in {body} on 4 May 2014.",
    "In {body}, {who} became {role} on 4 May 2014.",
]
OFFICES = [
    ("Tomas Brandt", "CEO", "Norvik", "ceo", "norvik"),
    ("Albert I of Varn", "monarch", "the Varnish Isles", "monarch", "varnish isles"),
    ("Émile van der Berg", "Prime Minister", "the Republic of Aldra", "prime_minister", "republic of aldra"),
]


@pytest.mark.parametrize("wording", TAKING_OFFICE)
def test_taking_office_in_any_wording(wording):
    for who, role, body, predicate, subject_key in OFFICES:
        text = wording.format(who=who, role=role, body=body)
        [found] = assertions(text[0].upper() + text[1:])
        assert (found.subject_key, found.predicate, found.object) == (subject_key, predicate, who), text
        assert found.stance <= 1, text
        assert found.start == to_seconds(parse_time("2014-05-04")), text


@pytest.mark.parametrize(
    "text",
    [
        "Maria Keller stepped down as CEO of Norvik in 2014.",
        "Maria Keller resigned as Norvik's chief executive in 2014.",
        "Maria Keller is no longer the CEO of Norvik.",
        "Maria Keller's term as CEO of Norvik ended in 2014.",
        "Norvik fired Maria Keller as CEO in 2014.",
    ],
)
def test_leaving_office(text):
    assert triples(text) == [("Norvik", "ceo", "Maria Keller", "ends")]


@pytest.mark.parametrize(
    "text",
    [
        "Paul Ostrow became an adviser to the CEO of Norvik in 2014.",
        "Paul Ostrow met the President of Aldra in 2014.",
        "The President of Aldra appointed Paul Ostrow in 2014.",
        "The CEO of Norvik is Norwegian.",
        "The CEO of Norvik is in Bergen.",
        "Paul Ostrow ran for President of Aldra in 2014.",
        "Paul Ostrow is the former CEO of Norvik.",
        "Paul Ostrow might become CEO of Norvik.",
        "Is Paul Ostrow the CEO of Norvik?",
        "Paul Ostrow was the CEO of Norvik.",
        "Paul Ostrow's son became CEO of Norvik in 2014.",
        "Paul Ostrow is married to the CEO of Norvik.",
        "Paul Ostrow is the son of the King of Aldra.",
    ],
)
def test_what_names_no_holder(text):
    assert not [triple for triple in triples(text) if triple[1] in ("ceo", "president", "monarch")]


@pytest.mark.parametrize(
    "body", ["Lowe's", "the People's Republic of Aldra", "Trinidad and Tobago", "Holm & Lund", "Norvik Yards, Inc."]
)
def test_a_name_with_joints_is_one_body(body):
    owner = body.removesuffix("'s")
    wordings = [
        f"Stephen King became President of {body} in May 2014.",
        f"In May 2014, {body} got a new President, Stephen King.",
        f"Stephen King was installed as {owner}'s President in May 2014.",
    ]
    [(subject, value)] = {(found.subject_key, found.value) for text in wordings for found in assertions(text)}
    assert (subject, value) == (name_key(body), "n:stephen king")


def test_a_rank_is_another_office():
    slots = {
        assertions(f"Ada Holm is the {rank}President of Aldra.")[0].triple_key for rank in ("", "Deputy ", "Vice ")
    }
    assert len(slots) == 3


def test_news_names_a_holder_in_passing_and_keeps_its_sentence():
    text = "Maria Keller, the CEO of Norvik, said that orders are up."
    assert [found.text for found in assertions(text)] == [text, "Maria Keller is CEO of Norvik."]


def test_two_offices_in_one_phrase():
    found = triples("Maria Keller is chairman and CEO of Norvik.")
    assert sorted(found) == [("Norvik", "ceo", "Maria Keller", "holds"), ("Norvik", "chair", "Maria Keller", "holds")]
