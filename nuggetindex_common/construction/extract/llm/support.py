"""Whether the source supports what a model wrote: its quote, numbers, dates, names and words."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

from nuggetindex_common.language.dates import Relation, TimeMention, find_times
from nuggetindex_common.language.lexicon import FUNCTION_WORDS, lemma
from nuggetindex_common.language.quantities import Quantity, find_quantities
from nuggetindex_common.language.words import words
from nuggetindex_common.model.time import Period

_NUMERAL = re.compile(r"\d+(?:[.,]\d+)*")
_TOKEN = re.compile(r"[^\W_]+")
_UNSPACED = re.compile("[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]")  # words cannot be told apart
_DIRECTIONS = {Relation.SINCE: 1, Relation.AFTER: 1, Relation.AS_OF: 1, Relation.UNTIL: -1, Relation.BEFORE: -1}
_LEAST_SHARED_WORDS = 0.6


def is_quote_of(quote: str, sentence: str) -> bool:
    """Whatever the case, spacing and punctuation, which models tidy."""
    quoted, whole = _phrase(quote), _phrase(sentence)
    return bool(quoted.strip()) and (quoted.strip() if _UNSPACED.search(quoted) else quoted) in whole


def span_of(quote: str, source: str, start: int, end: int) -> tuple[int, int]:
    """Where a quote is in its sentence. If a link or a table's layout interrupts it, that is the whole sentence."""
    for pattern in (re.escape(quote), r"[\W_]+".join(map(re.escape, _TOKEN.findall(quote)))):
        if found := re.compile(rf"(?<![a-z0-9]){pattern}(?![a-z0-9])", re.IGNORECASE).search(source, start, end):
            return found.span()
    return start, end


def content_lemmas(text: str) -> set[str]:
    return {lemma(word) for word in words(text) if word not in FUNCTION_WORDS}


class Names:
    """The words of a whole document, since a pronoun can stand for a name that is far back."""

    def __init__(self, text: str) -> None:
        self._text = text

    @cached_property
    def _all(self) -> str:
        return f" {' '.join(words(self._text))} "

    @cached_property
    def _lemmas(self) -> set[str]:
        return set(map(lemma, set(self._all.split())))

    def has_phrase(self, phrase: str) -> bool:
        return _phrase(phrase) in self._all

    def has_names_of(self, text: str) -> bool:
        """Whether each word that is not in lower case occurs somewhere."""
        named = (word for token in _TOKEN.findall(text) if not token.islower() for word in words(token))
        return all(
            word in FUNCTION_WORDS or lemma(word) in self._lemmas or (_UNSPACED.search(word) and word in self._all)
            for word in named
            if not word.isdigit()
        )


class Passage:
    """Some source text, with the dates read in it."""

    def __init__(self, text: str, dated: Sequence[tuple[str, TimeMention]], today: int | None, last: Period | None):
        self._text, self._dated = text, dated
        self._today, self._last = today, last

    @cached_property
    def _quantities(self) -> list[tuple[Quantity, set[str]]]:
        return [(found, _numerals(self._text[found.begin : found.stop])) for found in find_quantities(self._text)]

    def times_in(self, claim: str) -> list[TimeMention]:
        """A relative date such as "the next year" keeps the meaning that it has in the source."""
        mentions = find_times(claim, today=self._today, previous=self._last)
        for index, mention in enumerate(mentions):
            for wording, own in self._dated if mention.relative else ():
                if _date_words(wording) == _date_words(claim[mention.begin : mention.stop]):
                    mentions[index] = mention._replace(first=own.first, last=own.last)
                    break
        return mentions

    def has_figures_of(self, claim: str) -> bool:
        """Numbers and dates compare by value, so "$5 million" supports "$5,000,000" and not "$5"."""
        dates = [mention for mention in self.times_in(claim) if mention.first]
        if not all(self._has_date(mention, claim[mention.begin : mention.stop]) for mention in dates):
            return False
        claim = _blanked(claim, dates)
        quantities = find_quantities(claim)
        if not all(self._has_quantity(found, claim[found.begin : found.stop]) for found in quantities):
            return False
        return _numerals(_blanked(claim, quantities)) <= _numerals(self._text)

    def has_most_words_of(self, claim: str, names: str) -> bool:
        if _UNSPACED.search(claim):
            own, said = set(self._text + names), set(filter(str.isalpha, claim))
        else:
            own = content_lemmas(self._text)
            said = {word for word in content_lemmas(claim) - (content_lemmas(names) - own) if not word.isdigit()}
        return len(said & own) >= _LEAST_SHARED_WORDS * len(said)

    def _has_date(self, mention: TimeMention, wording: str) -> bool:
        direction = _DIRECTIONS.get(mention.relation, 0)
        stated = [(own, period) for _, own in self._dated for period in (own.first, own.last) if period]
        verdicts = []
        for claimed in filter(None, (mention.first, mention.last)):
            # A date may be less exact than its source's, never more.
            ways = [
                _direction(own, period)
                for own, period in stated
                if claimed.start <= period.start and period.end <= claimed.end
            ]
            if ways and all(way * direction < 0 for way in ways):
                return False
            verdicts.append(bool(ways))
        # The grammar reads a bare year as a date only in some company.
        return all(verdicts) or _date_words(wording) in _date_words(self._text)

    def _has_quantity(self, claimed: Quantity, wording: str) -> bool:
        numerals = _numerals(wording)
        for own, own_numerals in self._quantities:
            if claimed.dimension and own.dimension and claimed.dimension != own.dimension:
                continue
            if claimed.amount == own.amount and (len(numerals) < 2 or numerals <= own_numerals):
                return True
            is_end_of_range = len(own_numerals) > 1 and numerals and numerals <= own_numerals
            if is_end_of_range and claimed.low <= own.high and own.low <= claimed.high:
                return True
        # Digits that the source has outside any quantity, as in "Q3" or "1,5 Mio".
        outside = _numerals(_blanked(self._text, (own for own, _ in self._quantities)))
        return bool(numerals) and numerals <= outside and _phrase(wording) in _phrase(self._text)


def _direction(mention: TimeMention, period: Period) -> int:
    if mention.relation is Relation.RANGE and mention.first != mention.last:
        return 1 if period == mention.first else -1
    return _DIRECTIONS.get(mention.relation, 0)


@lru_cache(maxsize=1024)
def _phrase(text: str) -> str:
    return f" {' '.join(words(text))} "


def _date_words(text: str) -> str:
    return f" {' '.join(word for word in words(text) if word not in FUNCTION_WORDS or word == 'may')} "


def _numerals(text: str) -> set[str]:
    return {numeral.replace(",", "") for numeral in _NUMERAL.findall(text)}


def _blanked(text: str, spans: Iterable[TimeMention | Quantity]) -> str:
    characters = list(text)
    for span in spans:
        characters[span.begin : span.stop] = "|" * (span.stop - span.begin)
    return "".join(characters)
