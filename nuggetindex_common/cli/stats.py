"""`nuggets stats`"""

from collections import Counter

from nuggetindex_common.cli.shared import IndexArgument, JsonOption, open_existing, show, show_json
from nuggetindex_common.model.time import now


def stats(location: IndexArgument, as_json: JsonOption = False) -> None:
    """Count an index's sources, claims and nuggets."""
    with open_existing(location, mode="lexical") as index:
        today, settings = now(), index._projection.settings
        statuses = Counter(record.status_at(today) for record in index._projection.current().all())
        figures = {
            "mode": settings.mode,
            **({"embedder": settings.embedder} if settings.embedder else {}),
            **({"vectors": settings.vectors} if settings.vectors else {}),
            **index._ledger.counts(),
            "nuggets": statuses.total(),
            **{status: statuses[status] for status in ("active", "contested", "deprecated")},
        }
    if as_json:
        show_json(figures)
        return
    for name, value in figures.items():
        show(f"{name:11}{value}")
