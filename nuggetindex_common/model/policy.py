"""The thresholds that decide between sources."""

from dataclasses import dataclass

from nuggetindex_common.model.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Policy:
    """An index remembers its policy. Opening it with another one resolves every key again."""

    stated_change_wins: bool = True
    """Whether one source's "became" or "no longer" ends earlier values. False is the paper's two-source rule."""

    vote_window_days: int = 180
    """A source votes if it vouched for its value at most this long before the disagreement began."""

    consensus: int = 2
    """This many independent publishers beat any smaller number."""

    majority: int = 3
    """Against another consensus, a winner needs this many, and more than any rival."""

    merge_similarity: float = 0.85
    """Text values are one value at this Jaccard similarity of their character trigrams."""

    def __post_init__(self) -> None:
        if not all(isinstance(number, int) for number in (self.vote_window_days, self.consensus, self.majority)):
            raise InputError("A policy's vote_window_days, consensus and majority are whole numbers.")
        if self.vote_window_days < 0 or not 1 <= self.consensus <= self.majority:
            raise InputError("A policy needs vote_window_days >= 0 and 1 <= consensus <= majority.")
        if not isinstance(self.merge_similarity, int | float) or not 0 < self.merge_similarity <= 1:
            raise InputError("A policy's merge_similarity is a number above 0 and at most 1.")
