"""Small random corpora in which sources revise, chunk, rename, contradict and withdraw what they say."""

import random
from datetime import UTC, datetime
from typing import NamedTuple

from nuggetindex_common import Document, Fact

SCOPES = ["global", "global", "global", "user:ana", "user:ben", "group:legal"]
QUESTIONS = ["Norvik CEO", "Kestrel headquarters employees", "Altair Norvik Kestrel", "Maria Keller", "limit price"]

FILLERS = {
    "firm": ["Norvik", "Norvik", "Norvik Inc.", "Kestrel", "Altair"],
    "other": ["Kestrel", "Altair", "Norvik"],
    "person": ["Maria Keller", "Tomas Brandt", "Inès Duarte", "Keller"],
    "city": ["Bergen", "Tallinn", "Bergen, Norway", "Zürich"],
    "count": ["4,200", "5,100", "about 4,000", "4200"],
    "year": ["2009", "2012", "2015", "2018"],
    "later": ["2019", "2021"],
    "month": ["March", "October"],
}
SENTENCES = [
    "{person} is the CEO of {firm}.",
    "{person} is the CEO of {firm}.",
    "{person} became CEO of {firm} in {month} {year}.",
    "{person} was CEO of {firm} from {year} to {later}.",
    "{person} is no longer the CEO of {firm}.",
    "{person} is not the CEO of {firm}.",
    "{person} joined {firm} in {year}. She left in {later}.",
    "{firm} is headquartered in {city}.",
    "**{firm}** has been based in [{city}](https://example.org/map) since {year}.",
    "{firm} has {count} employees.",
    "{firm} may have {count} employees.",
    "{firm} was founded in {year}.",
    "{firm} was renamed {other} in {year}.",
    "\n\n## Plans 😀\n\n- The upload limit is {count} MB.\n- The price is ${count}.\n\n",
    "\r\nThe canteen of {firm} serves soup on Fridays.",
]


class Retraction(NamedTuple):
    id: str
    at: datetime


def moment(chance):
    """Few enough dates that revisions, retractions and stated times often fall on the same one."""
    return datetime(chance.randrange(2006, 2025, 3), chance.choice([1, 3]), 1, tzinfo=UTC)


def sentence(chance):
    return chance.choice(SENTENCES).format(**{name: chance.choice(values) for name, values in FILLERS.items()})


def revisions(chance, id, scope):
    """Each revision keeps some sentences of the one before, and may be cut into chunks."""
    dates = [None] if chance.random() < 0.2 else sorted({moment(chance) for _ in range(chance.randint(1, 4))})
    publisher = chance.choice([None, None, "Daily Ledger", "Trade Weekly"])
    metadata = {"team": chance.choice(["hr", "ops"])}
    sentences = []
    for date in dates:
        sentences = [kept for kept in sentences if chance.random() < 0.6]
        sentences += [sentence(chance) for _ in range(chance.randint(1, 3))]
        size = chance.choice([1, 2, 99])
        for start in range(0, len(sentences), size):
            text, part = " ".join(sentences[start : start + size]), None if size == 99 else start
            yield Document(id, text, date, "Norvik", publisher=publisher, scope=scope, part=part, metadata=metadata)


def corpus(seed, sources=7):
    """Documents, facts and retractions, in an order in which they can be applied."""
    chance, steps = random.Random(seed), []
    for id in (f"source-{number}" for number in range(sources)):
        for scope in dict.fromkeys(chance.choice(SCOPES) for _ in range(chance.choice([1, 1, 2]))):
            steps += revisions(chance, id, scope)
        if chance.random() < 0.25:
            steps.append(Retraction(id, moment(chance)))
    for number in range(2):
        triple = chance.choice(FILLERS["firm"]), "headquarters", chance.choice(FILLERS["city"])
        steps.append(Fact(*triple, source=f"table-{number}", date=moment(chance), scope=chance.choice(SCOPES)))
    return steps


def shuffled(steps, seed):
    """Any order in which a retraction follows its source, and all undated text, which would else be new after it."""
    chance = random.Random(seed)
    order = [step for step in steps if not isinstance(step, Retraction)]
    chance.shuffle(order)
    for retraction in (step for step in steps if isinstance(step, Retraction)):
        firsts = {}
        for place, step in enumerate(order):
            if isinstance(step, Document) and step.id == retraction.id:
                firsts[step.scope] = firsts.get(step.scope, place) if step.date else place
        order.insert(chance.randint(max(firsts.values()) + 1, len(order)), retraction)
    return order


def source_of(step):
    return step.source if isinstance(step, Fact) else step.id


def apply(index, steps, batch=10_000):
    """Returns the index, with at most `batch` documents given to each call."""
    waiting = []
    for step in steps:
        if waiting and (len(waiting) == batch or isinstance(step, Retraction)):
            index.add(waiting)
            waiting = []
        if isinstance(step, Retraction):
            index.retract(*step)
        elif isinstance(step, Fact):
            index.add_facts([step])
        else:
            waiting.append(step)
    index.add(waiting)
    return index
