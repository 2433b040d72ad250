"""Counter-based random numbers, which give common random numbers across arms.

A stream is a 64-bit name. Its number is a hash of that name, and `branch` names further streams.
So a draw depends only on whom and what it is for, never on what was drawn before, and a person
has the same draws in two arms even after their epidemics have diverged.
"""

import math
from enum import IntEnum

import numpy as np

from abm.engine.compiling import inlined, kernel

Stream = np.uint64

# The constants of SplitMix64 (Steele, Lea and Flood 2014).
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)
_NEGLIGIBLE = 1e-18
# The ziggurat of Marsaglia and Tsang (2000): layers of equal area cover the exponential density.
_LAYERS = 256
_TAIL_START = 7.697117470131050


def _layer_widths() -> np.ndarray:
    """From the bottom up. The first layer's surplus stands for the tail."""
    area = (_TAIL_START + 1) * math.exp(-_TAIL_START)
    widths = [_TAIL_START + 1, _TAIL_START]
    while len(widths) < _LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _layer_widths()
_HEIGHTS = np.array([math.exp(-width) for width in _WIDTHS])


class Purpose(IntEnum):
    """What a branch is for. Negative, so that none is also an id or a count."""

    NEXT = -2
    WAIT = -3
    CHOICE = -4
    LIFETIME = -5
    MEETING = -6
    TRANSMISSION = -7
    SCREENING = -8
    MEAN_FIELD_TRACING = -9
    DIAGNOSIS = -10
    INTERVIEW = -11
    RECALL = -12
    REACH = -13
    SENSITIVITY = -14
    RETURN = -15
    ONGOING = -16
    ENDED = -17
    FUTURE = -18
    AGE = -19
    LENGTH = -20
    BALANCE = -21
    ENTRY = -22
    EXIT = -23
    BATCH = -24
    COMMAND = -25
    SHUFFLE = -26
    PREP = -27
    REENGAGEMENT = -28
    INTERVIEW_KNOWN = -29
    ARRIVAL = -30


@kernel
def branch(stream: Stream, name: int) -> Stream:
    """The independent stream that goes by this name under `stream`."""
    bits = stream + np.uint64(name + 1) * _INCREMENT
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    return bits ^ (bits >> np.uint64(31))


@kernel
def branch_at(stream: Stream, time: float) -> Stream:
    """The independent stream that goes by this moment under `stream`."""
    return branch(stream, int(np.float64(time).view(np.int64)))


@kernel
def uniform(stream: Stream, name: int) -> float:
    """A number strictly between 0 and 1."""
    return _fraction(branch(stream, name))


@inlined
def exponential(stream: Stream, name: int) -> float:
    """An exponential number of mean 1. Divided by a rate of 0, it is infinite."""
    bits = branch(stream, name)
    layer = np.int64(bits & np.uint64(_LAYERS - 1))
    value = _fraction(bits) * _WIDTHS[layer]
    return value if value < _WIDTHS[layer + 1] else _exponential_at_edge(bits, int(layer), value)


@kernel
def _exponential_at_edge(bits: Stream, layer: int, value: float) -> float:
    """The one draw in fifty that needs a logarithm: in the tail, or near the density's curve."""
    if layer == 0:
        return _TAIL_START - math.log(uniform(bits, Purpose.WAIT))
    floor, ceiling = _HEIGHTS[layer], _HEIGHTS[layer + 1]
    if floor + uniform(bits, Purpose.CHOICE) * (ceiling - floor) < math.exp(-value):
        return value
    return -math.log(uniform(bits, Purpose.WAIT))


@kernel
def _fraction(bits: Stream) -> float:
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@kernel
def poisson(stream: Stream, name: int, mean: float) -> int:
    """A Poisson count."""
    if mean <= 0:
        return 0
    mode = int(mean)
    log_chance = mode * math.log(mean) - mean - math.lgamma(mode + 1.0)
    return _search_from_mode(uniform(stream, name), mode, math.exp(log_chance), mean, 0.0)


@kernel
def binomial(stream: Stream, name: int, trials: int, chance: float) -> int:
    """A binomial count, for a chance below 1."""
    if trials == 0 or chance <= 0:
        return 0
    mode = int((trials + 1) * chance)
    ways = math.lgamma(trials + 1.0) - math.lgamma(mode + 1.0) - math.lgamma(trials - mode + 1.0)
    log_chance = ways + mode * math.log(chance) + (trials - mode) * math.log1p(-chance)
    odds = chance / (1 - chance)
    return _search_from_mode(uniform(stream, name), mode, math.exp(log_chance), trials * odds, odds)


@kernel
def _search_from_mode(draw: float, mode: int, at_mode: float, base: float, slope: float) -> int:
    """Invert a pmf with P(k + 1) / P(k) = (base - slope·k) / (k + 1), outwards from its mode."""
    low = high = mode
    at_low = at_high = at_mode
    draw -= at_mode
    while draw > 0 and at_low + at_high > _NEGLIGIBLE:
        at_high *= max(base - slope * high, 0.0) / (high + 1)
        high += 1
        draw -= at_high
        if draw <= 0:
            return high
        at_low *= max(low, 0) / (base - slope * (low - 1))
        low -= 1
        draw -= at_low
        if draw <= 0:
            return low
    return mode
