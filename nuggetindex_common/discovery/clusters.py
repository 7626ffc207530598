"""Grouping surface predicates into predicates: by lemma, by the types that they relate, and by meaning."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from nuggetindex_common.construction.vocabulary import signature
from nuggetindex_common.discovery.entities import NAME, ORGANIZATION, PERSON, PLACE
from nuggetindex_common.discovery.surface import TEXT, Form, Sighting
from nuggetindex_common.language.lexicon import ENDING_VERBS, PARTICIPLES, PREPOSITIONS, is_past
from nuggetindex_common.storage.embedders import Embedder

SAME_MEANING = 0.8
"""The cosine above which two wordings are one. High, since a false merge costs more than a missed one."""

_NAMES = (PERSON, ORGANIZATION, PLACE, NAME)
_AFFILIATIONS = ((PERSON, ORGANIZATION), (PERSON, PLACE))
_SAME_PREPOSITION = {"at": "in", "into": "to", "onto": "to", "upon": "on"}
_MOST_EMBEDDED = 400


@dataclass
class Cluster:
    sightings: list[Sighting]

    @property
    def form(self) -> Form:
        return self.sightings[0].form

    @cached_property
    def wordings(self) -> list[str]:
        """The commonest first, and one for all that match alike."""
        distinct: dict[tuple[str, ...], str] = {}
        for wording, _ in Counter(sighting.wording for sighting in self.sightings).most_common():
            distinct.setdefault(signature(wording.split()), wording)
        return list(distinct.values())

    @property
    def name(self) -> str:
        return self.wordings[0].replace(" ", "_").replace("-", "_")

    @cached_property
    def types(self) -> tuple[str, str]:
        return (
            _prevailing([sighting.subject_type for sighting in self.sightings]),
            _prevailing([sighting.object_type for sighting in self.sightings]),
        )

    @property
    def is_property(self) -> bool:
        """Whether it says how things stand. Most verbs of a history only tell what happened: "visit", "defeat"."""
        if self.form is not Form.VERB or self.types in _AFFILIATIONS:
            return True
        return self.types[1] != TEXT and 2 * sum(own.lasts for own in self.sightings) >= len(self.sightings)

    @cached_property
    def sentences(self) -> set[str]:
        return {sighting.sentence for sighting in self.sightings}

    def explains(self, read: set[str]) -> bool:
        """A title is read wherever it stands, so one like "seat" or "home" mostly reads its other meanings."""
        return self.form is not Form.ROLE or self.types[1] == PERSON or 2 * len(read & self.sentences) >= len(read)

    def predicate(self) -> dict[str, Any]:
        """Verbs are multi-valued: a sample cannot show that a second value would contradict the first."""
        is_sole = all(sighting.is_sole for sighting in self.sightings)
        fields: dict[str, Any] = {"role": True} if self.form is Form.ROLE else {}
        fields["cardinality"] = "functional" if is_sole else "multi-valued"
        fields["subject"], fields["object"] = self.types
        aliases = self.wordings if self.form is Form.VERB else self.wordings[1:]
        return fields | {"aliases": aliases} if aliases else fields


def clustered(sightings: Iterable[Sighting], embedder: Embedder | None) -> list[Cluster]:
    """The largest first."""
    by_lemma: dict[tuple[str, ...], list[Sighting]] = defaultdict(list)
    for sighting in sightings:
        lemmas = signature(sighting.wording.split())
        by_lemma[sighting.form, *(_SAME_PREPOSITION.get(word, word) for word in lemmas)].append(sighting)
    clusters = _by_size(map(_of_one_type, by_lemma.values()))
    if embedder and clusters:
        clusters = _by_size([*_by_meaning(clusters[:_MOST_EMBEDDED], embedder), *clusters[_MOST_EMBEDDED:]])
    return clusters


def _of_one_type(sightings: list[Sighting]) -> Cluster:
    """A wording has one meaning in a schema, so it keeps its commonest kind of object."""
    kind = Counter(_kind(sighting.object_type) for sighting in sightings).most_common(1)[0][0]
    return Cluster([sighting for sighting in sightings if _kind(sighting.object_type) == kind])


def _by_meaning(clusters: Sequence[Cluster], embedder: Embedder) -> list[Cluster]:
    """Each joins the nearest larger one. Comparing only with a group's first member keeps groups from drifting."""
    vectors = embedder.embed_documents([cluster.wordings[0] for cluster in clusters])
    cosines = vectors @ vectors.T
    groups: dict[int, list[Sighting]] = {}
    for own, cluster in enumerate(clusters):
        near = [head for head in groups if cosines[own, head] >= SAME_MEANING and _fit(cluster, clusters[head])]
        groups.setdefault(max(near, key=cosines[own].item, default=own), []).extend(cluster.sightings)
    return [Cluster(sightings) for sightings in groups.values()]


def _fit(one: Cluster, other: Cluster) -> bool:
    types = zip(one.types, other.types, strict=True)
    alike = all(own == theirs or (NAME in (own, theirs) and _kind(own) == _kind(theirs)) for own, theirs in types)
    one_words, other_words = set(one.wordings[0].split()), set(other.wordings[0].split())
    narrows = one_words < other_words or other_words < one_words  # "assistant professor" is not "professor"
    return alike and not narrows and _grammar(one) == _grammar(other)


def _grammar(cluster: Cluster) -> tuple[object, ...]:
    """Embeddings put "moved from" beside "moved to", and "defeated by" beside "defeat"."""
    first, *others = cluster.wordings[0].split()
    prepositions = [_SAME_PREPOSITION.get(word, word) for word in others if word in PREPOSITIONS]
    is_passive = not others and (is_past(first) or first in PARTICIPLES)
    return cluster.form, prepositions, is_passive, signature([first]) in {(verb,) for verb in ENDING_VERBS}


def _prevailing(types: list[str]) -> str:
    """Of names, a kind that a third of them are known to have and that few contradict."""
    counts = Counter(types)
    if 2 * counts[TEXT] > len(types):
        return TEXT
    known = Counter({kind: count for kind, count in counts.items() if kind not in (NAME, TEXT)})
    kind, count = known.most_common(1)[0] if known else (NAME, 0)
    return kind if 3 * count >= len(types) and 4 * count >= 3 * known.total() else NAME


def _kind(value_type: str) -> str:
    return NAME if value_type in _NAMES else value_type


def _by_size(clusters: Iterable[Cluster]) -> list[Cluster]:
    return sorted(clusters, key=lambda cluster: (-len(cluster.sightings), cluster.name, cluster.form))
