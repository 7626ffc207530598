"""Ranking within one subject's history, for a question about a time.

Words say little here: "Where did she work in 1997?" is answered by "She joined Norvik in 1994". So every nugget
about the subject is scored, on the words it shares with the question and on how its period lies to the one asked.
The weights are a logistic fit, rounded, on the questions that docs/retrieval.md names.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tantivy import DocAddress, Occur, Query

from nuggetindex_common.model.time import YEAR
from nuggetindex_common.retrieval.question import Question
from nuggetindex_common.retrieval.subject import Subject
from nuggetindex_common.retrieval.terms import Terms, in_any_form, theme_query, themes_among
from nuggetindex_common.storage.sparse import Snapshot
from nuggetindex_common.storage.sparse.snapshot import Conditions, tag_query, term_query
from nuggetindex_common.storage.sparse.traits import Dating, Traits, unpack

Column = NDArray[np.float64]

# For each feature: its weight in the score, and in the risk that a nugget answers the question for another time.
WEIGHTS: dict[str, tuple[float, float]] = {
    "bm25": (0.7, 0.3),
    "coverage": (0.5, 0.4),  # the share of the question's words that it has
    "rare_in_history": (0.5, 0),  # BM25 again, with rarity counted within the subject's nuggets
    "describes_subject": (-1.2, 0),  # it matches on words of the opening sentence, which only identify the subject
    "similarity": (1.1, 0),  # by vectors, in hybrid mode
    "theme": (0.3, 0.3),  # it has a word of the question's theme: "joined" for "work"
    "other_theme": (-0.4, 0),  # its verb is about something else: "married" for "work"
    "names": (1.0, 0.4),  # how many names it has, if the question asks for one
    "any_name": (0.9, 0),
    "theme_and_name": (0.5, 0.3),
    "points_at_name": (0.3, 0.2),  # "at Norvik", "to Leeds"
    "length": (-0.5, 0),
    "in_section": (-0.5, -0.2),  # under a heading, and so not in the summary
    "has_verb": (0.5, 0),
    "of_topic": (0.2, 0),  # its grammatical subject is the subject asked about
    "on_topic": (1.1, 0),  # it comes from a document about the subject
    "by_neighbours": (-0.3, 0),  # this and the next four: how it is dated
    "moment": (0.9, 0),
    "move": (0.5, 0.2),
    "ending": (0.9, 0.2),
    "span": (0.9, 0.2),
    "near": (1.7, 0.2),  # in time
    "lasts_into": (1.0, 0),
    "covers": (0.3, -0.3),  # the share of the period asked that it covers
    "fits": (0.8, -0.2),  # intersection over union of the two periods
    "same_start": (1.4, -0.2),
    "same_end": (0.9, 0.2),
    "begins_at_end": (-0.3, 0.4),
    "ends_at_start": (-0.4, 0.3),
    "begun": (1.5, 0),
    "age": (-0.5, 0),
    "placed_then": (0.8, 0),  # undated, between sentences about the time asked
    "open_ended": (-0.4, 0),
    "undated_match": (0.9, 0),
    "overtaken": (-0.8, 0),  # a relevant nugget begins after it, and before the time asked
    "latest_word": (1.1, 0),  # none does
}

_MOST_NUGGETS = 600
_FEWEST_NUGGETS = 6
_LEAST_DATED_SHARE = 0.15
_MOST_TERMS, _MOST_THEMES = 16, 5  # a score is a 32-bit float, which holds 24 flags
_FAR_FUTURE = 1_000  # years after 1970


class Pool(NamedTuple):
    addresses: list[DocAddress]
    traits: Traits
    matches: Column  # a row for each term, a column for each nugget
    rarity: Column  # of each term in the whole index
    themes: Column  # the share of the question's themes that each nugget has
    on_topic: Column


def gather(subject: Subject, terms: Terms, snapshot: Snapshot, conditions: Conditions) -> Pool | None:
    """The subject's nuggets, if they amount to a history. One query tells which terms each has: a bit of its score."""
    wanted = sorted((term for term in terms.all if term not in subject.terms), key=terms.rarity)[-_MOST_TERMS:]
    themes = themes_among(wanted)[:_MOST_THEMES]
    flags = [*map(in_any_form, wanted), *map(theme_query, themes), tag_query(subject.tag)]
    about = [tag_query(subject.tag)]
    if subject.is_named:
        about.append(Query.boolean_query([(Occur.Must, term_query(term)) for term in subject.name]))
    clauses = [(Occur.Should, Query.const_score_query(flag, float(1 << bit))) for bit, flag in enumerate(flags)]
    clauses.append((Occur.Must, Query.const_score_query(Query.disjunction_max_query(about), 0.0)))
    found = snapshot.search(Query.boolean_query([*clauses, *conditions]), _MOST_NUGGETS)
    if len(found) < _FEWEST_NUGGETS:
        return None
    scores, addresses = map(list, zip(*found, strict=True))
    traits = unpack(snapshot.column("traits", addresses))
    if np.count_nonzero(traits.dating) < _LEAST_DATED_SHARE * len(found):
        return None
    bits = ((np.array(scores, dtype=np.int64) >> np.arange(len(flags))[:, None]) & 1).astype(np.float64)
    if bits[-1].sum() < _FEWEST_NUGGETS:
        return None
    shared_themes = bits[len(wanted) : -1].sum(axis=0) / max(len(themes), 1)
    return Pool(addresses, traits, bits[: len(wanted)], np.array([*map(terms.rarity, wanted)]), shared_themes, bits[-1])


def features(pool: Pool, question: Question, similarity: Column | None) -> dict[str, Column]:
    traits = pool.traits
    brevity = 2.2 / (1.3 + 0.045 * traits.words)  # BM25's, for a term that occurs once
    local_rarity = np.log1p(len(pool.addresses) / (pool.matches.sum(axis=1) + 0.5))
    in_opening = (pool.matches @ (traits.opens * pool.on_topic)) > 0
    shared = pool.rarity @ pool.matches
    bm25 = shared * brevity
    best = max(bm25.max(), 1.0)
    names = traits.capitals * (0.25 if question.wants_name else 0.0)
    found = {
        "bm25": bm25 / best,
        "coverage": shared / max(pool.rarity.sum(), 1.0),
        "rare_in_history": local_rarity @ pool.matches * brevity / 5,
        "describes_subject": (pool.rarity * in_opening) @ pool.matches * brevity / best,
        "theme": pool.themes,
        "other_theme": (pool.themes == 0) * traits.has_theme * pool.themes.any(),
        "names": names,
        "theme_and_name": pool.themes * (names > 0),
        "any_name": names > 0,
        "points_at_name": traits.points_at_name,
        "length": np.log(traits.words + 3.0),
        "in_section": traits.in_section,
        "has_verb": traits.has_verb,
        "of_topic": traits.of_topic,
        "on_topic": pool.on_topic,
    }
    if similarity is not None:
        found["similarity"] = similarity
    relevance = (0.7 * found["bm25"] + 0.8 * pool.themes + 0.3 * traits.of_topic + 0.5 * names + 0.01) * pool.on_topic
    relevance *= 1 - found["other_theme"] / 2
    return found | _in_time(traits, question.start / YEAR, question.end / YEAR, relevance)


def _in_time(traits: Traits, start: float, end: float, relevance: Column) -> dict[str, Column]:
    is_kind = traits.dating == np.arange(len(Dating))[:, None]
    dated, own = ~is_kind[Dating.NONE], traits.dating >= Dating.MOMENT
    since, until = traits.start, traits.end
    common = np.minimum(until, end) - np.maximum(since, start)
    overlaps, shared = dated & (common > 0.05), np.maximum(common, 0) * dated
    near = dated / (1 - np.minimum(common, 0) / 2)
    is_period = own * (end - start > 1.1)
    lasts = own & ~is_kind[Dating.ENDING] & ~is_kind[Dating.SPAN]
    successor = (
        _strongest_successor(since, relevance * (own & ~is_kind[Dating.ENDING] & (since <= start + 0.1))) * lasts
    )
    top = max(relevance.max(), 0.1)
    return {
        "by_neighbours": is_kind[Dating.NEIGHBOURS],
        "moment": is_kind[Dating.MOMENT],
        "move": is_kind[Dating.MOVE],
        "ending": is_kind[Dating.ENDING],
        "span": is_kind[Dating.SPAN],
        "near": near,
        "lasts_into": overlaps & (is_kind[Dating.MOVE] | is_kind[Dating.SPAN]),
        "covers": shared / max(end - start, 0.01),
        "fits": shared
        / np.maximum(np.minimum(np.maximum(until, end), end + 10) - np.clip(since, start - 30, start), 0.1),
        "same_start": is_period * np.exp(-np.abs(since - start)),
        "same_end": is_period * np.exp(-np.abs(until - end)),
        "begins_at_end": is_period * (since >= end - 1),
        "ends_at_start": is_period * ((until <= start + 1.1) & (since < start - 0.5)),
        "begun": own & (since < start + 0.1),
        "age": own * np.log1p(np.clip(start - since, 0, 50)),
        "placed_then": overlaps & is_kind[Dating.NEIGHBOURS],
        "open_ended": own & (until > _FAR_FUTURE),
        "undated_match": ~own * relevance / top,
        "overtaken": successor / top,
        "latest_word": (lasts & (successor < 0.8 * relevance) & (since < end)) * relevance / top,
    }


def _strongest_successor(since: Column, relevance: Column) -> Column:
    """For each nugget, the highest relevance among those that begin clearly after it."""
    order = np.argsort(since)
    best_from = np.append(np.maximum.accumulate(relevance[order][::-1])[::-1], 0.0)
    return best_from[np.searchsorted(since[order], since + 0.3)]


def ranked(columns: Mapping[str, Column]) -> Iterator[tuple[int, float, float]]:
    """Best first: each nugget's place in the pool, its score, and that less its risk of being about another time."""
    matrix = np.array(list(columns.values()), dtype=np.float64)
    scores, risks = np.array([WEIGHTS[name] for name in columns]).T @ matrix
    for place in np.argsort(-scores, kind="stable").tolist():
        yield place, float(scores[place]), float(scores[place] - risks[place])
