"""As a program: runs each job that it reads in a child process, which it kills or gives a disk that is full.

Forking spares each job the second that its imports take.
"""

import json
import os
import resource
import signal
import sys
import time
import traceback

from index_faults import nuggets, open_index
from reindex_parts import SCHEMA, Hashing

from nuggetindex_common import Document, NuggetIndexError

WATCHED = ("sqlite.py", "transaction.py", "store.py", "chroma_folder.py", "chroma_manifest.py", "projection.py")

BASE = [
    Document("ceo", "Maria Keller is the CEO of Norvik. Norvik is steered by Ada Lund.", "2006-04-01"),
    Document("staff", "Norvik has 4,200 employees. Its canteen serves soup.", "2023-03-01"),
    Document("rival", "Norvik employs 5,100 people. Norvik is based in Bergen.", "2023-03-04"),
]
NEWS = Document("news", "Tomas Brandt became CEO of Norvik in March 2014. He likes sailing.", "2015-02-01")
REVISION = [
    Document("staff", text, "2024-01-01", part=part)
    for part, text in enumerate(["Norvik has 5,100 employees.", " ".join(f"Bay {n} holds rope." for n in range(60))])
]

STEPS = {
    "add": [lambda index: index.add([NEWS]), lambda index: index.add(REVISION)],
    "delete": [lambda index: index.delete("rival"), lambda index: index.retract("ceo", "2020-01-01")],
    "reindex": [lambda index: index.reindex(schema=SCHEMA, embedder=Hashing("b") if index.mode == "hybrid" else None)],
    "compact": [lambda index: nuggets("compact", index._stores.folder)],
    "create": [lambda index: index.add(BASE)],
}


def watch(at, act):
    """Call `act` at the `at`th distinct line of the code that writes, or in a function of that name."""
    seen = set()

    def on_line(frame, event, _):
        if (line := (frame.f_code, frame.f_lineno)) not in seen:
            seen.add(line)
            if at in (len(seen), frame.f_code.co_name):
                act()
        return on_line

    sys.settrace(lambda frame, *_: on_line if frame.f_code.co_filename.endswith(WATCHED) else None)
    return seen


def run(job, tell):
    def reached():
        if "bytes" in job:
            resource.setrlimit(resource.RLIMIT_FSIZE, (job["bytes"], unlimited[1]))
        elif job["delay"]:
            tell("reached")
        else:
            os.kill(os.getpid(), signal.SIGKILL)

    index = None if job["operation"] == "create" else open_index(job["folder"], job["mode"])
    unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)
    seen = watch(job["line"], reached)
    for step in STEPS[job["operation"]]:
        try:
            step(index := index or open_index(job["folder"], job["mode"]))
        except NuggetIndexError as error:
            tell(f"refused {error}")
            if job["then"] == "search":
                tell(f"found {len(index.search('Norvik').hits)}")
            if job["then"] != "retry":
                return
            sys.settrace(None)
            resource.setrlimit(resource.RLIMIT_FSIZE, unlimited)
            step(index := index or open_index(job["folder"], job["mode"]))
        tell("acknowledged")
    tell(f"lines {len(seen)}")


def in_a_child(job):
    reading, writing = os.pipe()
    if not (child := os.fork()):

        def tell(message):
            os.write(writing, f"{json.dumps(message)}\n".encode())

        try:
            run(job, tell)
        except BaseException:
            tell(f"crashed {traceback.format_exc()}")
        os._exit(0)
    os.close(writing)
    told = []
    with os.fdopen(reading) as messages:
        for message in map(json.loads, messages):
            told.append(message)
            if message == "reached":  # from outside and a little later, to land inside the engines' own code
                time.sleep(job["delay"])
                os.kill(child, signal.SIGKILL)
    return {"told": told, "status": os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])}


if __name__ == "__main__":
    import chromadb.api.rust  # noqa: F401

    import nuggetindex_common.maintenance.compact  # noqa: F401

    for line in sys.stdin:
        print(json.dumps(in_a_child(json.loads(line))), flush=True)
