"""Four writer and four reader processes on one index, embedded and in PostgreSQL.

    python examples/benchmarks/postgres.py [--url postgresql://...] [--mode hybrid] [--seconds 20]

With no URL it starts the test suite's server, which needs the `dev` extra. It works in a schema of its own, and drops
that at the end.
"""

import argparse
import multiprocessing
import os
import random
import statistics
import sys
import tempfile
import time
import uuid
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import psycopg
from common import QUESTIONS, SENTENCES, filled, timed

from nuggetindex_common import Document, NuggetIndex

WRITERS = READERS = 4
PAUSE_SECONDS = 0.02  # between a reader's searches, so that readers do not take every core


def document(id):
    """Ten sentences about 1,728 firms, so that writers keep meeting on the same keys."""
    chance = random.Random(id)
    text = " ".join(filled(template, chance) for template in SENTENCES * 2)
    return Document(id, text, date=f"2024-{chance.randint(1, 12):02}-01")


def opened(location, cache):
    os.environ["NUGGETS_CACHE"] = cache
    return NuggetIndex(location)


def write(number, location, cache, barrier, seconds):
    """How long each add took, and when it returned."""
    with opened(location, cache) as index:
        index.search("warm up")
        barrier.wait()
        adds, end = [], time.time() + seconds
        while time.time() < end:
            adds.append((timed(index.add, [document(f"writer {number} {len(adds)}")]), time.time()))
    return adds


def read(number, location, cache, barrier, seconds):
    chance = random.Random(number)
    with opened(location, cache) as index:
        index.search("warm up")
        barrier.wait()
        searches, end = [], time.time() + seconds
        while time.time() < end:
            searches.append(timed(index.search, filled(chance.choice(QUESTIONS), chance)))
            time.sleep(PAUSE_SECONDS)
    return searches


def under_load(location, caches, seconds):
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(WRITERS + READERS, context) as pool:
        barrier = manager.Barrier(WRITERS + READERS, timeout=600)
        roles = enumerate([write] * WRITERS + [read] * READERS)
        jobs = [pool.submit(role, n, location, caches[n % len(caches)], barrier, seconds) for n, role in roles]
        results = [job.result() for job in jobs]
    adds = [add for result in results[:WRITERS] for add in result]
    searches = [search for result in results[WRITERS:] for search in result]
    elapsed = max(end for _, end in adds) - min(end - took for took, end in adds)
    return {
        "Under load: documents added a second": f"{len(adds) / elapsed:.1f}",
        "Under load: one add, p50 / p95 ms": spread([took for took, _ in adds]),
        "Under load: search, p50 / p95 ms": spread(searches),
    }


def add_marked(location, cache, serial):
    with opened(location, cache) as index:
        index.add([Document(f"mark {serial}", f"The word of the day is zq{serial}x.")])
        return time.time()


def delay(index, location, cache):
    """From the return of another process's add until a search here finds it."""
    delays = []
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for serial in range(10):
            job = pool.submit(add_marked, location, cache, serial)
            while f"zq{serial}x" not in index.search(f"zq{serial}x").context:
                if job.done():
                    job.result()
                time.sleep(PAUSE_SECONDS)
            seen = time.time()
            delays.append(max(seen - job.result(), 0))
    return f"{max(delays) * 1000:.0f}"


def spread(seconds):
    return f"{statistics.median(seconds) * 1000:.2f} / {statistics.quantiles(seconds, n=20)[-1] * 1000:.2f}"


def compare(url, folder, options):
    def caches(name, hosts):
        return [str(folder / f"{name} {host}") for host in range(hosts)]

    setups = {
        "Embedded": (str(folder / "kb"), caches("embedded", 1)),
        "PostgreSQL, one disk": (f"{url}_1", caches("one", 1)),
        "PostgreSQL, a disk each": (f"{url}_8", caches("each", WRITERS + READERS)),
    }
    documents, figures = [document(f"base {n}") for n in range(options.documents)], defaultdict(dict)
    with ExitStack() as stack:
        indexes = {}
        for name, (location, disks) in setups.items():
            os.environ["NUGGETS_CACHE"] = disks[0]
            index = indexes[name] = stack.enter_context(NuggetIndex(location, mode=options.mode))
            took = timed(index.add, documents)
            figures[name]["Bulk load: nuggets a second"] = f"{len(index.nuggets()) / took:,.0f}"
        chance = random.Random(0)
        questions = [filled(chance.choice(QUESTIONS), chance) for _ in range(1000)]
        times = defaultdict(list)
        for question in questions:  # in turns and in any order, so that noise and warm caches favour none
            for name in chance.sample(list(indexes), len(indexes)):
                times[name].append(timed(indexes[name].search, question))
        print(f"{options.mode}, {len(indexes['Embedded'].nuggets()):,} nuggets at the start, {os.cpu_count()} cores\n")
        for name, (location, disks) in setups.items():
            figures[name]["At rest: search, p50 / p95 ms"] = spread(times[name])
            figures[name]["At rest: another's write seen after, worst of 10, ms"] = delay(
                indexes[name], location, disks[-1]
            )
            start = time.perf_counter()
            opened(location, str(folder / f"new {name}")).close()
            figures[name]["First open on a new host, s"] = f"{time.perf_counter() - start:.2f}"
    for name, (location, disks) in setups.items():
        figures[name] |= under_load(location, disks, options.seconds)
    print(f"| | {' | '.join(setups)} |\n|---|{'---|' * len(setups)}")
    for row in figures["Embedded"]:
        print(f"| {row} | {' | '.join(figures[name][row] for name in setups)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--url", help="a database in which the role may create schemas, with no ?schema=")
    parser.add_argument("--mode", choices=["lexical", "hybrid"], default="lexical")
    parser.add_argument("--documents", type=int, default=2000, help="how many to load first")
    parser.add_argument("--seconds", type=float, default=20, help="how long each set-up is under load")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder, url = Path(stack.enter_context(tempfile.TemporaryDirectory())), options.url
        if url is None:
            sys.path.append(str(Path(__file__).parents[2] / "tests"))
            from backends.servers import PostgresProcess

            url = stack.enter_context(PostgresProcess()).url().partition("?")[0]
        schema = f"benchmark_{uuid.uuid4().hex[:8]}"
        try:
            compare(f"{url}{'&' if '?' in url else '?'}schema={schema}", folder, options)
        finally:
            with psycopg.connect(url) as connection:
                connection.execute(f"DROP SCHEMA IF EXISTS {schema}_1, {schema}_8 CASCADE")


if __name__ == "__main__":
    main()
