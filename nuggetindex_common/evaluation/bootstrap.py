"""The paired bootstrap: every system is measured on the same resamples of the questions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RESAMPLES = 10_000
ALPHA = 0.05

_CELLS_A_STEP = 2_000_000


class Interval(NamedTuple):
    value: float
    low: float
    high: float


def resampled_ratios(parts: Floats, resamples: int = RESAMPLES, seed: int = 0) -> Floats:
    """From (question, ..., numerator and denominator) to (sample, ...). Sample 0 is the questions as they are."""
    count = len(parts)
    flat = parts.reshape(count, -1)
    generator = np.random.default_rng(seed)
    step = max(1, _CELLS_A_STEP // count)
    totals = [flat.sum(axis=0, keepdims=True)]
    for done in range(0, resamples, step):
        totals.append(generator.multinomial(count, np.full(count, 1 / count), min(step, resamples - done)) @ flat)
    sums = np.concatenate(totals).reshape(-1, *parts.shape[1:])
    ratios = np.full(sums.shape[:-1], np.nan)
    np.divide(sums[..., 0], sums[..., 1], out=ratios, where=sums[..., 1] > 0)
    return ratios


def interval(samples: Floats, alpha: float = ALPHA) -> Interval | None:
    """The percentile interval around sample 0, or None if no question has the labels for this measure."""
    if np.isnan(samples[0]):
        return None
    low, high = np.nanquantile(samples, [alpha / 2, 1 - alpha / 2])
    return Interval(float(samples[0]), float(low), float(high))


def is_significant(differences: Floats, comparisons: int) -> bool:
    """Whether the interval leaves out zero after Bonferroni's correction."""
    corrected = interval(differences, ALPHA / comparisons)
    return corrected is not None and not corrected.low <= 0 <= corrected.high
