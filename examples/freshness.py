"""An old index asks the web, and trusts the reply once a second source agrees. Needs no key.

A local server stands in for Tavily. For the real one, set TAVILY_API_KEY and use `Freshness("tavily")`.
"""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from nuggetindex_common import Document, Freshness, NuggetIndex

QUESTION = "Who is the CEO of Norvik?"
SNIPPET = {
    "url": "https://news.example/norvik",
    "content": "Tomas Brandt became CEO of Norvik in March 2024.",
    "published_date": "2024-04-01",
}


class StandIn(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        print("Sent to the web:", json.loads(self.rfile.read(int(self.headers["Content-Length"])))["query"])
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"results": [SNIPPET]}).encode())

    def log_message(self, *_: object) -> None:
        pass


with HTTPServer(("127.0.0.1", 0), StandIn) as server:
    threading.Thread(target=server.serve_forever, daemon=True).start()
    freshness = Freshness("tavily", api_key="unused", base_url=f"http://127.0.0.1:{server.server_port}")

    with NuggetIndex(mode="lexical", freshness=freshness) as index:
        index.add([Document("about", "Norvik is based in Bergen.", date="2019-01-01")])
        print(index.search(QUESTION, k=1).context)

        index.add([Document("minutes", "Tomas Brandt is the CEO of Norvik.", date="2024-06-01")])
        print(f"\nWith a second source:\n{index.search(QUESTION, k=1).context}")
    server.shutdown()
