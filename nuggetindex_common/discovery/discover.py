"""Sample, extract, cluster; then extract again with the proposals, and keep those that read something."""

import heapq
import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Literal

from nuggetindex_common.construction.extract.protocol import Job, Statement
from nuggetindex_common.construction.extract.rules import RuleExtractor
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.discovery.clusters import Cluster, clustered
from nuggetindex_common.discovery.concurrency import Concurrency, concurrent_values
from nuggetindex_common.discovery.draft import Draft, Proposal
from nuggetindex_common.discovery.entities import EntityTypes, abbreviations
from nuggetindex_common.discovery.surface import QUANTITY, SurfaceReader
from nuggetindex_common.indexing.settings import Choices
from nuggetindex_common.language.words import words
from nuggetindex_common.model.document import Document
from nuggetindex_common.model.errors import InputError, ModelError
from nuggetindex_common.model.hashing import content_hash
from nuggetindex_common.model.schema import Schema, SchemaLike
from nuggetindex_common.storage.embedders import as_embedder

Extracted = list[tuple[Document, list[Statement]]]

_TRIED_FOR_EACH_KEPT = 3
_STATEMENTS_FOR_EACH_COUNT = 5_000  # in a large sample, any wording comes twice
_SHARED_ENOUGH = 1 / 3  # of a predicate's subjects; below it, an override would cost more disputes than it saves
_WORTH_SHOWING = 0.1
_MOST_SUGGESTIONS = 10
_GOOD_EXAMPLE_CHARS = 70
_WORD = re.compile(r"(?<![\w./@#-])[A-Za-z]+(?![\w/@]|\.\w)")  # not a piece of an address


def discover_schema(
    documents: Iterable[Document],
    *,
    schema: SchemaLike | None = None,
    sample: int = 500,
    min_count: int | None = None,
    limit: int = 30,
    mode: Literal["hybrid", "lexical"] | None = None,
    embedder: object = None,
) -> Draft:
    """Propose what `schema`, or the default one, lacks: at most `limit` predicates, and as many names.

    A predicate must read `min_count` distinct sentences in a sample of `sample` documents: by default two, and more
    in a large sample. Lexical mode loads no model, and so does not group wordings by meaning.
    """
    for name, value in (("sample", sample), ("min_count", 1 if min_count is None else min_count), ("limit", limit)):
        if not isinstance(value, int) or value < 1:
            raise InputError(f"{name} is {value!r}. Give a whole number above 0.")
    choices = Choices.checked(mode, embedder, schema, None)
    base = choices.schema or {}
    vocabulary = Vocabulary(Schema.model_validate(base))
    chosen = _sampled(documents, sample)
    extracted = _extracted(chosen, vocabulary)
    distinct = {(own.topic, own.text): (document, own) for document, statements in extracted for own in statements}
    texts = list(dict.fromkeys(text for _, text in distinct))
    min_count = min_count or max(2, len(distinct) // _STATEMENTS_FOR_EACH_COUNT)
    word_counts = Counter(word for text in texts for word in words(text))
    reader = SurfaceReader(vocabulary, EntityTypes(distinct.values(), vocabulary), word_counts)
    sightings = [sighting for _, statement in distinct.values() if (sighting := reader.read(statement))]

    warnings: tuple[str, ...] = ()
    try:
        clusters = clustered(sightings, None if mode == "lexical" else choices.embedder or as_embedder(None))
    except ModelError as error:
        if choices.mode:
            raise
        clusters, warnings = clustered(sightings, None), (f"Wordings were not grouped by meaning. {error}",)
    candidates: dict[str, Cluster] = {}
    for cluster in clusters:
        if len(cluster.sightings) >= min(min_count, 2) and cluster.name not in vocabulary:
            candidates.setdefault(cluster.name, cluster)
    stories = [name for name, cluster in candidates.items() if not cluster.is_property][:_MOST_SUGGESTIONS]
    properties = [name for name, cluster in candidates.items() if cluster.is_property][: _TRIED_FOR_EACH_KEPT * limit]
    candidates = {name: candidates[name] for name in (*properties, *stories)}

    proposed = {name: cluster.predicate() for name, cluster in candidates.items()}
    trial = Vocabulary(Schema.model_validate(base | {"predicates": base.get("predicates", {}) | proposed}))
    again = _extracted(chosen, trial)
    read, shared = _sentences_read(again, trial), concurrent_values(again, trial)
    for name in shared.keys() & proposed.keys():
        proposed[name]["cardinality"] = "multi-valued"
    kept = [name for name, own in candidates.items() if len(read[name]) >= min_count and own.explains(read[name])]
    kept.sort(key=lambda name: -len(read[name]))
    found = [_proposal(name, proposed[name], read[name], "sentences read", candidates[name].sentences) for name in kept]
    predicates = [own for own in found if own.name in properties][:limit]
    overrides, rare = _overrides({name: shared[name] for name in sorted(shared) if name in vocabulary}, base)
    unread = [
        _proposal(name, proposed[name], cluster.sentences, "sentences, for an LLM extractor")
        for name, cluster in candidates.items()
        if name not in kept and cluster.types[1] == QUANTITY and len(cluster.sentences) >= min_count
    ]
    names = _names(extracted, texts, vocabulary)
    suggestions = [*rare, *unread[:_MOST_SUGGESTIONS], *(own for own in found if own.name in stories)]
    return Draft(base, len(chosen), len(distinct), predicates, overrides, suggestions, names[:limit], warnings)


def _sampled(documents: Iterable[Document], size: int) -> list[Document]:
    """By a hash of the text, so that one pass in any order gives the same sample."""

    def checked() -> Iterator[Document]:
        for document in documents if isinstance(documents, Iterable) else [documents]:
            if not isinstance(document, Document):
                kind = type(document).__name__
                raise InputError(f"Expected Documents, and got a {kind}. For files, pass sources.read_files(PATH).")
            if document.text.strip():
                yield document

    chosen = heapq.nsmallest(size, checked(), key=lambda document: content_hash(document.text, document.title))
    if not chosen:
        raise InputError("There is no text to discover a schema from. Give documents that are not empty.")
    return chosen


def _extracted(documents: Sequence[Document], vocabulary: Vocabulary) -> Extracted:
    return list(zip(documents, RuleExtractor().extract(documents, Job(vocabulary)), strict=True))


def _sentences_read(extracted: Extracted, vocabulary: Vocabulary) -> dict[str, set[str]]:
    read: dict[str, set[str]] = defaultdict(set)
    for statement in (statement for _, statements in extracted for statement in statements):
        triple = statement.triple
        if triple and not triple.loose and (wording := vocabulary.wording(triple.predicate)):
            read[wording.predicate].add(statement.text)
    return read


def _proposal(
    name: str, fields: object, sentences: Iterable[str], counted: str, typical: Container[str] = ()
) -> Proposal:
    ordered = sorted(set(sentences), key=lambda own: (own not in typical, abs(len(own) - _GOOD_EXAMPLE_CHARS), own))
    return Proposal(name, fields, f"{len(ordered):,} {counted}", ordered[0])


def _overrides(shared: dict[str, Concurrency], base: dict[str, object]) -> tuple[list[Proposal], list[Proposal]]:
    """Those that are common enough to apply, and those that are only shown."""
    given = Schema.model_validate(base).as_given().get("predicates", {})
    common: list[Proposal] = []
    rare: list[Proposal] = []
    for name, seen in shared.items():
        note = f"{seen.shared:,} of {seen.subjects:,} subjects with several values at once"
        proposal = Proposal(name, given.get(name, {}) | {"cardinality": "multi-valued"}, note, seen.example)
        if seen.shared >= _SHARED_ENOUGH * seen.subjects:
            common.append(proposal)
        elif seen.shared >= _WORTH_SHOWING * seen.subjects:
            rare.append(proposal)
    return common, rare


def _names(extracted: Extracted, texts: Sequence[str], vocabulary: Vocabulary) -> list[Proposal]:
    """Abbreviations that are used beyond their definition. Names ignore case, so "WHO" would claim "who"."""
    ordinary = {word.upper() for text in texts for word in _WORD.findall(text) if not word.isupper()}
    found = []
    for short, name in abbreviations(texts).items():
        uses = [text for text in texts if short in text and short in _WORD.findall(text)]
        is_known = vocabulary.wording(short) or any(vocabulary.spellings(vocabulary.name_key(n)) for n in (short, name))
        if len(uses) > 1 and not is_known and short not in ordinary and _means_one_thing(short, name, extracted):
            found.append((len(uses), _proposal(name, [short], uses, "sentences")))
    return [proposal for _, proposal in sorted(found, key=lambda own: (-own[0], own[1].name))]


def _means_one_thing(short: str, name: str, extracted: Extracted) -> bool:
    """If most documents that use "ABC" never have the name, they may mean another."""
    using = [document.text for document, _ in extracted if short in document.text]
    return 2 * sum(name.lower() in text.lower() for text in using) >= len(using)
