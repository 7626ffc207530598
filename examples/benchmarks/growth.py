"""How lexical mode grows: each case at a tenth of its size and in full.

python examples/benchmarks/growth.py [CASE ...]
"""

import random
import resource
import statistics
import sys
from datetime import date, timedelta

from common import filled, firm_of, heading, latencies, profile, questions, row, timed

from nuggetindex_common import Document, NuggetIndex


def day(number):
    return date(2005, 1, 1) + timedelta(number)


def corpus(size):
    """Nuggets, streamed in."""
    return profile, size // 20, questions(200, size // 20), {}


def disputed_key(size):
    """Claims on one key, all in dispute."""
    return lambda n: Document(str(n), f"Norvik has {n + 1001} employees.", day(n)), size, ["Norvik employees"] * 30, {}


def succession(size):
    """Claims on one key, each ending the last."""

    def appointment(number):
        return Document(str(number), f"Ana {firm_of(number)} became CEO of Norvik on {day(number)}.", day(number))

    return appointment, size, [f"Who was the CEO of Norvik on {day(n * size // 100)}?" for n in range(100)], {}


def revisions(size):
    """Revisions of one page of 100 sentences."""

    def revision(number):
        edits = [f"{line} {(number + line) // 50}" for line in range(100)]
        lines = [filled("The office in {place} keeps {number} files.", random.Random(edit)) for edit in edits]
        return Document("page", " ".join(lines), day(number))

    return revision, size, ["How many files does the office keep?"] * 50, {}


def scopes(size):
    """Scopes, with one document each."""
    return lambda n: profile(n, scope=f"user:{n}"), size, questions(200, 1), {"scopes": ["user:0"]}


CASES = {disputed_key: 5_000, succession: 5_000, revisions: 500, scopes: 10_000, corpus: 1_000_000}


def measure(case, size):
    document, count, asked, options = case(size)
    with NuggetIndex(mode="lexical") as index:
        build = timed(index.add, map(document, range(count)))
        search = latencies({"": lambda question: index.search(question, **options)}, asked)[""]
        one_more = statistics.median(timed(index.add, [document(count + n)]) for n in range(7)) * 1000
    row(f"{size:,} {case.__doc__[0].lower()}{case.__doc__[1:-1]}", build, *search, one_more)


if __name__ == "__main__":
    heading("Case", "Build, s", "Search p50, ms", "p95", "Add one more, ms")
    for case, size in CASES.items():
        if case.__name__ in sys.argv[1:] or not sys.argv[1:]:
            measure(case, size // 10)
            measure(case, size)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"\nPeak memory: {peak:,.0f} MB")
