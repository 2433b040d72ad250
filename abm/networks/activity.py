"""The table of sexual activity from which people on a dynamic network take theirs."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

MOST_ROWS = 2**16
_FEWEST_ROWS = 2**10
# Rows this far apart in rank are neighbours in the table, so any stretch of it is a fair sample.
_GOLDEN_STRIDE = 40503


def drawn_activities(shape: str, cv: float, size: int, rng: np.random.Generator) -> NDArray:
    """Independent draws of mean 1: at least `size`, and a power of two in number."""
    rows = max(_FEWEST_ROWS, 1 << (size - 1).bit_length())
    if shape == "gamma":
        return np.maximum(rng.gamma(cv**-2, cv**2, rows), np.finfo(float).tiny)
    sigma = _log_spread(cv)
    return rng.lognormal(-(sigma**2) / 2, sigma, rows)


@lru_cache(maxsize=8)
def stratified_activities(shape: str, cv: float) -> NDArray:
    """The mean activity in each of `MOST_ROWS` equally likely slices, well shuffled."""
    cuts = np.linspace(0, 1, MOST_ROWS + 1)
    if shape == "gamma":
        share_below = special.gammainc(cv**-2 + 1, special.gammaincinv(cv**-2, cuts))
    else:
        share_below = special.ndtr(special.ndtri(cuts) - _log_spread(cv))
    means = np.maximum(np.diff(share_below) * MOST_ROWS, np.finfo(float).tiny)
    return means[np.arange(MOST_ROWS) * _GOLDEN_STRIDE % MOST_ROWS]


def _log_spread(cv: float) -> float:
    return float(np.sqrt(np.log1p(cv**2)))
