"""A writer process: adds its share of the documents one at a time, and prints each that is acknowledged."""

import random
import sys

from generated_corpus import corpus
from reindex_parts import Hashing

from nuggetindex_common import Document, NuggetIndex

WRITERS = 3


def documents():
    """Revisions and parts of the same few sources, about the same few keys."""
    dated = [step for step in corpus(seed=11, sources=8) if isinstance(step, Document) and step.date]
    return random.Random(1).sample(dated, len(dated))


if __name__ == "__main__":
    url, number = sys.argv[1], int(sys.argv[2])
    with NuggetIndex(url, embedder=Hashing("a")) as index:
        print("open", flush=True)
        sys.stdin.readline()
        for place, document in list(enumerate(documents()))[number::WRITERS]:
            index.add([document])
            print(place, flush=True)
        sys.stdin.readline()
