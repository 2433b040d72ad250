"""The table of sexual activity from which people on a dynamic network take theirs."""

import numpy as np
import scipy  # loads its parts when first used, which spares other runs their memory
from numpy.typing import NDArray

# Up to this many people each get an independent draw.
MOST_DRAWN = 2**16
_FEWEST_DRAWN = 2**10
# A larger population repeats this many classes, few enough to stay in the processor's cache.
_CLASSES = 2**12
# Classes this far apart in rank are neighbours in the table, so any stretch is a fair sample.
_GOLDEN_STRIDE = 2531
_LEAST = np.finfo(float).tiny


def drawn_activities(shape: str, cv: float, size: int, rng: np.random.Generator) -> NDArray:
    """Independent draws of mean 1: at least `size`, and a power of two in number."""
    rows = max(_FEWEST_DRAWN, 1 << (size - 1).bit_length())
    if shape == "gamma":
        return np.maximum(rng.gamma(cv**-2, cv**2, rows), _LEAST)
    sigma = _log_spread(cv)
    return rng.lognormal(-(sigma**2) / 2, sigma, rows)


def class_activities(shape: str, cv: float) -> NDArray:
    """Equally likely classes, well shuffled, whose mean is 1 and whose spread is exactly `cv`."""
    means = _class_means(shape, cv)[np.arange(_CLASSES) * _GOLDEN_STRIDE % _CLASSES]

    def stretched(power: float) -> NDArray:
        values = np.maximum(means**power, _LEAST)
        return values / values.mean()

    # Averaging within classes loses a little variance, which a power just above 1 puts back.
    return stretched(scipy.optimize.brentq(lambda power: stretched(power).std() - cv, 0.5, 2))


def _class_means(shape: str, cv: float) -> NDArray:
    cuts = np.linspace(0, 1, _CLASSES + 1)
    if shape == "gamma":
        share_below = scipy.special.gammainc(cv**-2 + 1, scipy.special.gammaincinv(cv**-2, cuts))
    else:
        share_below = scipy.special.ndtr(scipy.special.ndtri(cuts) - _log_spread(cv))
    return np.maximum(np.diff(share_below) * _CLASSES, _LEAST)


def _log_spread(cv: float) -> float:
    return float(np.sqrt(np.log1p(cv**2)))
