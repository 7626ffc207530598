"""Where a host keeps its copy of an index that lives in PostgreSQL."""

import os
from pathlib import Path

from platformdirs import user_cache_path

from nuggetindex_common.model.errors import StorageError
from nuggetindex_common.model.hashing import content_hash

CACHE_VARIABLE = "NUGGETS_CACHE"


def folder_of_copy(identity: str) -> Path | None:
    """The processes of one user share it. None if the user has no cache folder, as in many containers."""
    chosen = os.environ.get(CACHE_VARIABLE)
    try:
        root = Path(chosen).expanduser().absolute() if chosen else user_cache_path("nuggetindex")
        folder = root / f"{identity.rpartition('/')[2]}-{content_hash(identity):016x}"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # it holds the text of every scope
    except (OSError, RuntimeError) as error:
        if not chosen:
            return None
        raise StorageError(
            f"Cannot keep a copy of the index in {chosen}: {error}. Set {CACHE_VARIABLE} to a folder that you may "
            "write to."
        ) from None
    return folder if chosen or os.access(folder, os.W_OK) else None
