"""The options that turn on the freshness fallback."""

from typing import TYPE_CHECKING, Annotated

import typer

from nuggetindex_common.model.errors import InputError

if TYPE_CHECKING:
    from nuggetindex_common.freshness import Freshness

FreshOption = Annotated[
    str | None,
    typer.Option(
        "--fresh", metavar="PROVIDER", help="If an old index has no answer, ask tavily, serper, exa or brave."
    ),
]
FreshAfterOption = Annotated[
    float | None, typer.Option("--fresh-after", metavar="DAYS", help="The age that counts as old. Default: 365.")
]
FreshUrlOption = Annotated[str | None, typer.Option("--fresh-url", metavar="URL", help="A gateway to the provider.")]


def chosen_freshness(provider: str | None, after_days: float | None, base_url: str | None) -> "Freshness | None":
    if provider is None:
        if after_days is not None or base_url is not None:
            raise InputError("--fresh-after and --fresh-url set up a web search. Add --fresh PROVIDER.")
        return None
    from nuggetindex_common.freshness import Freshness

    if after_days is None:
        return Freshness(provider, base_url=base_url)
    return Freshness(provider, base_url=base_url, stale_after_days=after_days)
