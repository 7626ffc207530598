"""Which document's topic a question is about."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from nuggetindex_common.language.names import name_key
from nuggetindex_common.retrieval.dense import Neighbour
from nuggetindex_common.retrieval.terms import Terms, title_terms
from nuggetindex_common.storage.sparse import Snapshot
from nuggetindex_common.storage.sparse.fields import name_tag
from nuggetindex_common.storage.sparse.snapshot import Conditions, Match

_TOPICS_CONSIDERED = 4
_NAME_WEIGHT = 1.4  # of a capitalised word of the question
_FURTHER_MATCH, _NEIGHBOUR = 0.2, 0.5


class Subject(NamedTuple):
    tag: str
    name: frozenset[str]
    terms: frozenset[str]  # of its whole title
    is_named: bool  # the question gives its name in full


def find_subject(
    terms: Terms, neighbours: Sequence[Neighbour], snapshot: Snapshot, conditions: Conditions
) -> Subject | None:
    """The topic with the best matches, preferring one whose title the question contains."""
    matches = snapshot.search(terms.query(conditions, _NAME_WEIGHT), 24)
    near = snapshot.column("topic", [neighbour.address for neighbour in neighbours[:10]]) if neighbours else []
    by_topic: dict[int, list[Match]] = {}
    for topic, match in zip(snapshot.column("topic", [address for _, address in matches]), matches, strict=True):
        by_topic.setdefault(topic, []).append(match)
    asked, best, best_score = set(terms.all), "", 0.0
    for topic, own in list(by_topic.items())[:_TOPICS_CONSIDERED]:
        title = snapshot.topic(topic, own[0][1])
        name, whole = title_terms(title)
        named = terms.weight(whole & asked) * (len(name & asked) / max(len(name), 1))
        score = own[0][0] + named + _FURTHER_MATCH * sum(score for score, _ in own[1:4])
        score += _NEIGHBOUR * near.count(topic)
        if score > best_score:
            best, best_score = title, score
    if not best:
        return None
    name, whole = title_terms(best)
    return Subject(_tag(best), name, whole, bool(name) and name <= asked)


@lru_cache(maxsize=4096)
def _tag(title: str) -> str:
    return name_tag(name_key(title))
