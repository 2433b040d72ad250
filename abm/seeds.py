"""From a seed and a replicate's number to independent sources of randomness."""

from enum import IntEnum
from typing import Any

import numpy as np

from abm.errors import InputError


class Use(IntEnum):
    """What a source is for."""

    ENGINE = 0
    MESA = 1
    GRAPH = 2
    GROUPS = 3
    ACTIVITY = 4
    FIRST_CASES = 5


def as_seed(rng: Any) -> int:
    """A whole number for anything that numpy takes as a seed. None gives a fresh one."""
    if isinstance(rng, int | np.integer):
        if rng < 0:
            raise InputError(f"seed: must be 0 or more, not {rng}.")
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError):
        raise InputError(f"seed: must be a whole number, not {rng!r}.") from None


def generator(seed: int, replicate: int, use: Use) -> np.random.Generator:
    """A numpy generator for one use."""
    return np.random.default_rng(_sequence(seed, replicate, use))


def word(seed: int, replicate: int, use: Use) -> np.uint64:
    """64 random bits for one use."""
    return _sequence(seed, replicate, use).generate_state(1, np.uint64)[0]


def _sequence(seed: int, replicate: int, use: Use) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed, spawn_key=(replicate, use.value))
