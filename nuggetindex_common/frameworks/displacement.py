"""Whether incoming chunks are further parts of a document, or a new version of parts that it has."""

from collections.abc import Sequence

from nuggetindex_common.frameworks.reading import Reader, Reading
from nuggetindex_common.model.claim import Source

_SIZE = "file_size"


def displaced(reader: Reader, given: Sequence[Reading], stored: Sequence[Source], fresh: set[str]) -> set[str]:
    """The stored parts of a revision that the chunks show to be out of date. Without proof, a part stays."""
    parts = {reading.document.part for reading in given}
    others = [source for source in stored if source.part not in parts]
    sizes = [reading.document.metadata[_SIZE] for reading in given if _SIZE in reading.document.metadata]
    stale = {source.part for source in others if sizes and source.metadata.get(_SIZE, sizes[0]) not in sizes}

    placed = [reading for reading in given if reading.position is not None]
    if not any(reading.document.part in fresh for reading in placed):
        return stale
    places = {reading.document.part: reader.place_of(reading.document.metadata) for reading in placed}
    taken = {place for part, place in places.items() if part in fresh}
    old = {source.part: reader.place_of(source.metadata) for source in others}
    changed = {place[0] for place in old.values() if place in taken}
    # An edit shifts the chunks after it, so a section that is given again from its start is replaced whole.
    restated = {
        section
        for section in changed
        if (section, "0") in places.values() and sum(place[0] == section for place in places.values()) > 1
    }
    return stale | {part for part, place in old.items() if place in taken or place[0] in restated}


def is_only_touched(given: Sequence[Reading], stored: Sequence[Source]) -> bool:
    """A copy or a checkout gives a file a new time, but nobody has said its content again."""
    return (
        all(reading.has_file_date and _SIZE in reading.document.metadata for reading in given)
        and {reading.document.part for reading in given} == {source.part for source in stored}
        and all(source.metadata.get(_SIZE) == given[0].document.metadata[_SIZE] for source in stored)
    )
