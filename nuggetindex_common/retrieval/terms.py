"""A question's terms, and the Tantivy queries for them."""

import math
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from tantivy import Occur, Query

from nuggetindex_common.language.themes import INFLECTIONS, THEMES, themes_of
from nuggetindex_common.retrieval.question import content_words
from nuggetindex_common.storage.sparse import Snapshot
from nuggetindex_common.storage.sparse.fields import terms
from nuggetindex_common.storage.sparse.snapshot import Conditions, term_query

_MOST_TERMS = 64
_CAPITALISED = re.compile(r"\b[A-Z]\w+")


class Terms:
    def __init__(self, text: str, snapshot: Snapshot) -> None:
        self.all = list(dict.fromkeys(terms(content_words(text))))
        self.names = frozenset(terms(" ".join(_CAPITALISED.findall(text))))
        self._snapshot = snapshot
        self._rarity: dict[str, float] = {}
        if len(self.all) > _MOST_TERMS:
            present = [term for term in self.all if snapshot.frequency(term)]
            self.all = sorted(present, key=self.rarity, reverse=True)[:_MOST_TERMS]

    def rarity(self, term: str) -> float:
        """BM25's inverse document frequency."""
        if term not in self._rarity:
            self._rarity[term] = math.log(1 + self._snapshot.size / (self._snapshot.frequency(term) + 0.5))
        return self._rarity[term]

    def weight(self, some: Iterable[str]) -> float:
        return sum(map(self.rarity, some))

    def query(self, conditions: Conditions, name_weight: float = 1.0) -> Query:
        return any_of({term: name_weight if term in self.names else 1.0 for term in self.all}, conditions)


def any_of(weights: Mapping[str, float], conditions: Conditions) -> Query:
    clauses = [
        (Occur.Should, in_any_form(term) if weight == 1 else Query.boost_query(in_any_form(term), weight))
        for term, weight in weights.items()
    ]
    return Query.boolean_query([*clauses, *conditions], minimum_number_should_match=1)


@lru_cache(maxsize=20_000)
def in_any_form(term: str) -> Query:
    if term not in INFLECTIONS:
        return term_query(term)
    return Query.disjunction_max_query([term_query(form) for form in (term, *INFLECTIONS[term])])


def themes_among(wanted: Iterable[str]) -> list[int]:
    return sorted({theme for term in wanted for theme in themes_of(term)})


@lru_cache(maxsize=len(THEMES))
def theme_query(theme: int) -> Query:
    return Query.boolean_query([(Occur.Should, term_query(term)) for term in sorted(THEMES[theme])])


@lru_cache(maxsize=20_000)
def title_terms(title: str) -> tuple[frozenset[str], frozenset[str]]:
    """The terms of a title's name, and all its terms: "Love" and "Love (Indianapolis)"."""
    name = title.partition("(")[0].partition(", ")[0]
    return frozenset(terms(content_words(name or title))), frozenset(terms(content_words(title)))
