"""What the benchmarks share: a made-up corpus, timing, and a table."""

import random
import statistics
import time

from nuggetindex_common import Document

SYLLABLES = ["ka", "lo", "mir", "ven", "tor", "sa", "bel", "dun", "ri", "os", "fa", "nek"]
SENTENCES = [
    "{person} became CEO of {firm} in {year}.",
    "{firm} is headquartered in {place}.",
    "{firm} has {number} employees.",
    "{firm} opened a plant near {place} in {year}.",
    "The auditors of {firm} praised {person} for {number} careful reports.",
]
QUESTIONS = ["Who was the CEO of {firm} in {year}?", "Where is {firm} headquartered?", "Which plant has {firm} opened?"]


def name(chance, syllables):
    return "".join(chance.choices(SYLLABLES, k=syllables)).title()


def filled(template, chance, firm=None):
    person, place = f"{name(chance, 2)} {name(chance, 4)}", name(chance, 2)
    year, number = chance.randrange(1995, 2024), chance.randrange(20, 9000)
    return template.format(firm=firm or name(chance, 3), person=person, place=place, year=year, number=number)


def profile(number, **fields):
    """Twenty sentences about one firm."""
    chance = random.Random(number)
    firm = firm_of(number)
    text = " ".join(filled(template, chance, firm) for template in [*SENTENCES, *SENTENCES[3:] * 7, SENTENCES[0]])
    return Document(str(number), text, date="2024-06-01", title=firm, **fields)


def firm_of(number):
    return name(random.Random(f"firm {number}"), 6)


def questions(count, firms):
    chance = random.Random(0)
    return [filled(chance.choice(QUESTIONS), chance, firm_of(chance.randrange(firms))) for _ in range(count)]


def timed(work, *arguments, **options):
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def latencies(searches, asked):
    """Milliseconds at p50 and p95. The searches take turns, so that a busy moment slows all of them."""
    times = {label: [] for label in searches}
    chance = random.Random(0)
    for question in asked:
        for label in chance.sample(list(searches), len(searches)):
            times[label].append(timed(searches[label], question) * 1000)
    warm = {label: own[len(own) // 10 :] for label, own in times.items()}
    return {label: (statistics.median(own), statistics.quantiles(own, n=20)[-1]) for label, own in warm.items()}


def row(*cells):
    print("|", " | ".join(f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
