"""An embedder and a schema for the reindex tests. As a program, a reindex that is killed part of the way."""

import os
import signal
import sys

from llm_server import vector

from nuggetindex_common import NuggetIndex
from nuggetindex_common.indexing import reindex

SCHEMA = {"predicates": {"ceo_now": {"cardinality": "functional", "object": "person", "aliases": ["steered by"]}}}


class Hashing:
    def __init__(self, name, size=16):
        self.name, self.size = name, size

    def embed_query(self, text):
        return vector(" ".join(self.name + word for word in text.split()), self.size)

    def embed_documents(self, texts):
        return [self.embed_query(text) for text in texts]


if __name__ == "__main__":
    location, moment = sys.argv[1:]
    name = {"before the commit": "_drop_vectors", "after the commit": "_commit"}[moment]
    step = getattr(reindex, name)
    setattr(reindex, name, lambda *arguments: (step(*arguments), os.kill(os.getpid(), signal.SIGKILL)))
    NuggetIndex(location, embedder=Hashing("a")).reindex(embedder=Hashing("b"), schema=SCHEMA)
