"""`nuggets check`, `compact` and `backup`"""

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nuggetindex_common.cli.shared import IndexArgument, JsonOption, show, show_json

if TYPE_CHECKING:
    from nuggetindex_common.maintenance.check import Finding


def check(
    location: IndexArgument,
    repair: Annotated[bool, typer.Option("--repair", help="Rebuild what differs, from the ledger.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Compare the ledger with both indexes. Exits with 1 on a difference."""
    from nuggetindex_common.maintenance import check as checking
    from nuggetindex_common.maintenance.opening import opened

    with opened(location) as index:
        before = findings = checking.check(index)
        if repair and any(finding.state != "ok" for finding in before):
            checking.repair(index, before)
            findings = checking.check(index)
        embedder = index.settings.embedder
    failed = _failed(findings)
    if repair and failed == [checking.VECTORS] and findings[-1].detail == checking.MISSING:
        # All that can be done without the user's own embedder has been done.
        detail = f"emptied; they are filled when the index is next opened with the embedder {embedder}"
        findings, failed = [*findings[:-1], checking.Finding(checking.VECTORS, "behind", detail)], []
    repaired = [store for store in _failed(before) if store not in failed]
    if as_json:
        show_json({"ok": not failed, "repaired": repaired, "stores": [finding._asdict() for finding in findings]})
    else:
        for store, state, detail in findings:
            show(f"{store:14}{state:8}{detail}")
        if repaired:
            show(f"Repaired: {', '.join(repaired)}.")
        if failed and not repair and checking.LEDGER not in failed:
            show("The ledger has lost nothing. Run this again with --repair to rebuild from it.")
    if failed:
        raise typer.Exit(1)


def compact(location: IndexArgument) -> None:
    """Take deleted text off the disk, and free its space."""
    from nuggetindex_common.maintenance.compact import compact as compact_index
    from nuggetindex_common.maintenance.opening import opened

    with opened(location) as index:
        folder, is_folder = index.stores.folder, index.sqlite is not None
        before = _megabytes(folder)
        lacking = compact_index(index)
    show(f"Compacted {folder} from {before:,.1f} MB to {_megabytes(folder):,.1f} MB.")
    _tell_of(lacking)
    if not is_folder:
        show("PostgreSQL still holds deleted rows in its own files. Run `vacuumdb --full` on the database.")


def backup(
    location: IndexArgument,
    destination: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new or empty folder.")],
) -> None:
    """Copy an index, also while it is in use. The copy opens as an index."""
    from nuggetindex_common.maintenance.backup import backup as back_up
    from nuggetindex_common.maintenance.opening import opened

    with opened(location) as index:
        lacking = back_up(index, destination)
    show(f"Backed up to {destination}.")
    _tell_of(lacking)


def _failed(findings: list["Finding"]) -> list[str]:
    return [finding.store for finding in findings if finding.state == "failed"]


def _tell_of(lacking: int) -> None:
    if lacking:
        show(f"{lacking:,} nuggets have no vector yet. They are embedded when it is next opened in hybrid mode.")


def _megabytes(folder: Path) -> float:
    size = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(FileNotFoundError):  # another process may be using the index
                size += Path(parent, name).stat().st_size
    return size / 1e6
