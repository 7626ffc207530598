"""What Tantivy and the vector store are given for a nugget."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.names import name_key
from nuggetindex_common.model.nugget import Status
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.time import EARLIEST, LATEST
from nuggetindex_common.storage.dense import VectorRow
from nuggetindex_common.storage.sparse import SparseRow
from nuggetindex_common.storage.sparse.fields import UNDER_REVIEW, metadata_tags, name_tag

_DEPRECATED = Status.DEPRECATED.value


def sparse_row(
    record: Record, other_names: Sequence[str], metadata: Mapping[int, dict[str, Any]], vocabulary: Vocabulary
) -> SparseRow:
    text = record.text
    context = [word for word in _words_of(record.topic) if word not in text]
    context += [record.section, *other_names]
    tags = list({_tag_of(name_key(record.topic)), _tag_of(vocabulary.name_key(record.topic))})
    if record.value:
        names = [vocabulary.name_key(record.subject), *([record.value[2:]] if record.value[0] == "n" else [])]
        tags += map(_tag_of, [*names, *other_names])
        context += [spelling for name in names for spelling in vocabulary.spellings(name)]
        context.append(" ".join(word for word in vocabulary.synonyms(record.predicate) if word not in text.lower()))
    if record.review:
        tags.append(UNDER_REVIEW)
    if metadata:
        tags += {tag for cited in record.evidence for tag in metadata_tags(metadata.get(cited[0], {}))}
    return SparseRow(record, " ".join(context), " ".join(tags), *_reach(record))


def vector_row(record: Record) -> VectorRow:
    named = not record.topic or record.topic in record.text
    text = record.text if named else f"{record.topic}: {record.text}"
    return VectorRow(record.id, record.key, text, record.scope, *_reach(record), record.status)


def _reach(record: Record) -> tuple[int, int]:
    """From the first time at which a search may return it to the last."""
    live = [phase for phase in record.phases if phase[2] != _DEPRECATED]
    return (live[0][0], live[-1][1]) if live else (LATEST, EARLIEST)


_tag_of = lru_cache(maxsize=4096)(name_tag)


@lru_cache(maxsize=1024)
def _words_of(topic: str) -> list[str]:
    return [word.strip("(),") for word in topic.split()]
