"""Estimates from replicates, with 95% intervals that respect the pairing of arms."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

_UPPER_TAIL = 0.975
# Where arms seldom differ, the mean difference comes from rare large ones that a small sample
# misses. With this many differing replicates, or this share, intervals cover about 90% or more.
ENOUGH_DIFFERING = 100
ENOUGH_DIFFERING_SHARE = 0.9


class Interval(NamedTuple):
    """An estimate and its 95% interval."""

    estimate: float
    low: float
    high: float


UNDEFINED = Interval(math.nan, math.nan, math.nan)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value, and how far each replicate pulls it. Subtracting two pairs their replicates."""

    value: float
    pulls: NDArray[np.float64]
    samples: NDArray[np.float64]
    """What it was made from: a row for each term of a ratio, and a column for each replicate."""
    differing: int | None = None
    """For a difference, or a ratio with one above the line: the replicates that differ."""
    is_exact: bool = False
    """Whether a difference is known without sampling, as that of an arm from itself is."""

    @classmethod
    def mean(cls, samples: ArrayLike) -> Self:
        """The mean of the replicates."""
        values = np.asarray(samples, dtype=float)
        return cls(float(values.mean()), values - values.mean(), values[np.newaxis])

    def __sub__(self, other: "Estimate") -> "Estimate":
        gaps = self.samples - other.samples
        # Sums taken in another order can differ in their last bits.
        differs = ~np.isclose(self.samples, other.samples, rtol=1e-12, atol=0)
        differing = int(differs.any(axis=0).sum())
        return Estimate(self.value - other.value, self.pulls - other.pulls, gaps, differing)

    def __mul__(self, other: "Estimate | float") -> "Estimate":
        """The delta method again."""
        if not isinstance(other, Estimate):
            return replace(self, value=self.value * other, pulls=self.pulls * other)
        pulls = self.pulls * other.value + other.pulls * self.value
        return replace(self, value=self.value * other.value, pulls=pulls)

    def __truediv__(self, other: "Estimate") -> "Estimate":
        """The delta method, which suits a count as denominator. See also `fieller`."""
        ratio = self.value / other.value if other.value else math.nan
        if not other.value or np.count_nonzero(other.value + other.pulls) < 2:
            pulls = np.full_like(self.pulls, math.nan)  # one replicate shows no spread
        else:
            pulls = (self.pulls - ratio * other.pulls) / other.value
        samples = np.vstack([self.samples, other.samples])
        return replace(self, value=ratio, pulls=pulls, samples=samples)

    def among(self, count: int) -> "Estimate":
        """An estimate from the first replicates, in a form that pairs with one from `count`."""
        own = len(self.pulls)
        if own == count:
            return self
        # The factor keeps the variance as it was.
        factor = math.sqrt(count * (count - 1) / (own * (own - 1)))
        pulls = np.pad(factor * self.pulls, (0, count - own))
        differing = None if self.differing is None else self.differing * count // own
        return replace(
            self, pulls=pulls, samples=(self.value + pulls)[np.newaxis], differing=differing
        )

    @property
    def too_few_differ(self) -> bool:
        """Whether the arms differ so seldom that the interval is likely to be too narrow."""
        if self.differing is None or self.is_exact:
            return False
        return self.differing < min(ENOUGH_DIFFERING, ENOUGH_DIFFERING_SHARE * len(self.pulls))

    @property
    def interval(self) -> Interval:
        """Student's interval. One replicate gives none."""
        margin = math.sqrt(_squared_margin(self, self))
        return Interval(self.value, self.value - margin, self.value + margin)

    @property
    def may_be_zero(self) -> bool:
        """Whether the replicates fail to rule out zero."""
        _, low, high = self.interval
        return not (low > 0 or high < 0)


def fieller(top: Estimate, bottom: Estimate) -> Interval:
    """A ratio with Fieller's interval, or UNDEFINED if the denominator may be zero.

    The interval holds each ratio r for which `top - r × bottom` may be zero.
    """
    if bottom.may_be_zero:
        return UNDEFINED
    a = bottom.value**2 - _squared_margin(bottom, bottom)
    b = top.value * bottom.value - _squared_margin(top, bottom)
    c = top.value**2 - _squared_margin(top, top)
    root = math.sqrt(max(0.0, b * b - a * c))
    return Interval(top.value / bottom.value, (b - root) / a, (b + root) / a)


def _squared_margin(first: Estimate, second: Estimate) -> float:
    """The covariance of two estimates, times the square of Student's quantile."""
    count = len(first.pulls)
    if count < 2:
        return math.nan
    covariance = (first.pulls * second.pulls).sum() / (count * (count - 1))
    return float(covariance * stdtrit(count - 1, _UPPER_TAIL) ** 2)
