"""Dividing people among groups."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray


def apportion(count: int, shares: Collection[float]) -> NDArray[np.int64]:
    """Whole numbers in these shares that add up to `count`. No shares means one group."""
    weights = np.array([*shares] or [1.0], dtype=float)
    exact = count * weights / weights.sum()
    whole = exact.astype(np.int64)
    largest_remainders = np.argsort(whole - exact, kind="stable")[: count - whole.sum()]
    whole[largest_remainders] += 1
    return whole


def assign_groups(size: int, shares: Collection[float], rng: np.random.Generator) -> NDArray:
    """Each person's group, at random but in exact shares."""
    sizes = apportion(size, shares)
    return rng.permutation(np.repeat(np.arange(len(sizes), dtype=np.int16), sizes))
