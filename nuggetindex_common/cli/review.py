"""`nuggets review`"""

from contextlib import suppress
from typing import Annotated

import typer

from nuggetindex_common.cli.decide import ByOption
from nuggetindex_common.cli.shared import IndexArgument, ScopesOption, open_existing, show


def review(
    location: IndexArgument,
    port: Annotated[int, typer.Option(help="The port on 127.0.0.1. By default, any free one.")] = 0,
    by: ByOption = None,
    scopes: ScopesOption = None,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Settle disputes, browse timelines and judge samples in a local web page."""
    import threading
    import webbrowser

    from nuggetindex_common.review.page.api import Api
    from nuggetindex_common.review.page.server import ReviewServer

    with open_existing(location) as index, ReviewServer(Api(index, by, scopes or ()), port) as server:
        show(f"The review page is at {server.url} (Ctrl-C stops it)")
        if browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.serve_forever()
