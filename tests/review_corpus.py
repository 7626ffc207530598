"""An invented corpus with a case of each kind, and a server for it."""

import threading
from contextlib import contextmanager

from nuggetindex_common import Document
from nuggetindex_common.review.page.api import Api
from nuggetindex_common.review.page.server import ReviewServer

ARTICLES = [
    (
        "Daily Ledger",
        "2024-03-04",
        "The shipping line had its best year since the merger. Norvik has 4,200 employees. "
        "Most of them work at sea, or in the yards along the west coast.",
    ),
    (
        "Trade Weekly",
        "2024-03-11",
        "Freight rates rose for a third quarter, and crews are hard to find. Norvik employs 5,100 people. "
        "A further hiring round is planned for the autumn.",
    ),
    ("Harbour Post", "2012-05-02", "Maria Keller was CEO of Norvik from 2005 to 2013. Norvik was founded in 1987."),
    ("Coast Radio", "2014-03-20", "Tomas Brandt became CEO of Norvik in March 2014."),
    ("Port Register", "2023-01-10", "Belmar is headquartered in Porto."),
    ("Marine Digest", "2023-02-01", "Belmar Ltd is based in Porto."),
    ("Dockside Blog", "2023-03-15", "Belmar is headquartered in Lisbon."),
    ("Company Filings", "2022-04-01", "Ana Ruiz is the CFO of Halden Works."),
    ("Steel Monthly", "2022-05-01", "Halden Works' CFO is Ana Ruiz."),
    ("Evening Wire", "2023-09-12", "Olaf Lind became CFO of Halden Works in September 2023."),
]
DOCUMENTS = [Document(publisher, text, date) for publisher, date, text in ARTICLES]


@contextmanager
def serving(index, **options):
    with ReviewServer(Api(index, "editor", **options)) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
