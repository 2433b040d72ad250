"""Everyone's sexual activity, laid end to end, so that a position picks a person by activity.

`abm/networks/activity.py` draws the values. A row is a person's place in the whole sequence.
"""

from functools import lru_cache

import numpy as np

from abm.engine.compiling import inlined, kernel
from abm.engine.records import Array
from abm.engine.world import Activity, Cycle
from abm.networks import activity as laws
from abm.preparation.prepared_scenario import PreparedScenario
from abm.preparation.turnover_batches import early_size
from abm.scenario.network import DynamicNetwork
from abm.scenario.schema import Scenario
from abm.seeds import Use, generator

_NEGLIGIBLE_CV = 1e-2
# The narrowest type that will do, so that a guide stays in the cache.
_PLACE = np.min_scalar_type(laws.MOST_DRAWN - 1)


def law_of_activity(scenario: Scenario) -> tuple[str, float] | None:
    """The law's shape and coefficient of variation, or None if nobody's activity is drawn."""
    network = scenario.network
    if not isinstance(network, DynamicNetwork) or network.activity_cv < _NEGLIGIBLE_CV:
        return None
    return network.activity_shape, network.activity_cv


def draw_activity(prepared: PreparedScenario, seed: int, replicate: int) -> Activity:
    """The activities of one replicate."""
    law, people = law_of_activity(prepared.scenario), int(early_size(prepared.scenario))
    if law is None:
        return _with_peaks(_cycle(np.ones(1)), np.zeros(1), offset=0)
    shape, cv = law
    rng = generator(seed, replicate, Use.ACTIVITY)
    if prepared.size <= laws.MOST_DRAWN:
        drawn = laws.drawn_activities(shape, cv, min(people, laws.MOST_DRAWN), rng)
        return _with_peaks(_cycle(drawn), np.zeros(1), offset=0)
    # A small group sees only a stretch of the classes, which must not always be the same one.
    offset = int(rng.integers(laws.CLASSES))
    return _with_peaks(_classes(shape, cv), laws.peak_activities(shape, cv, people, rng), offset)


def activities_at(activity: Activity, rows: Array) -> Array:
    """The activity of each of these rows, for Python."""
    values, peaks, rows = activity.rows.values, activity.peaks, rows + activity.offset
    last = len(values) - 1
    found, at_peak = values[rows & last], np.flatnonzero(rows & last == last)
    found[at_peak] += peaks[rows[at_peak] // len(values) % len(peaks)]
    return found


def highest_activity(activity: Activity) -> float:
    """The activity of the most active person."""
    return float(max(activity.rows.values.max(), activity.peaks.max()))


@inlined
def activity_at(activity: Activity, row: int) -> float:
    """The activity of one row."""
    values, row = activity.rows.values, row + activity.offset
    last = len(values) - 1
    if row & last < last:
        return values[row & last]
    return values[last] + activity.peaks[(row // len(values)) & (len(activity.peaks) - 1)]


@kernel
def activity_before(activity: Activity, row: int) -> float:
    """The total activity of the rows before this one."""
    passes, within = divmod(row + activity.offset, len(activity.rows.values))
    return _sum_before(activity.passes, passes) + activity.rows.cumulative[within]


@inlined
def row_at(activity: Activity, position: float) -> int:
    """The inverse of `activity_before`."""
    passes, rows = activity.passes, activity.rows
    rounds = position / passes.cumulative[len(passes.values)]
    position = (rounds - int(rounds)) * passes.cumulative[len(passes.values)]
    number = _place_of(passes, position)
    row = _place_of(rows, position - passes.cumulative[number])
    return (int(rounds) * len(passes.values) + number) * len(rows.values) + row - activity.offset


@kernel
def _sum_before(cycle: Cycle, place: int) -> float:
    rounds, within = divmod(place, len(cycle.values))
    return rounds * cycle.cumulative[len(cycle.values)] + cycle.cumulative[within]


@inlined
def _place_of(cycle: Cycle, position: float) -> int:
    """The place that covers a position. Any beyond the end belongs to the last place."""
    last = len(cycle.values) - 1
    place = cycle.guide[min(max(int(position * cycle.slices_per_unit), 0), len(cycle.guide) - 1)]
    # The processor could only guess at the first step, so it is taken without a branch.
    place += (place < last) & (cycle.cumulative[place + 1] <= position)
    while place < last and cycle.cumulative[place + 1] <= position:
        place += 1
    return place


@lru_cache(maxsize=8)
def _classes(shape: str, cv: float) -> Cycle:
    """Made once, so they can afford a finer guide."""
    return _cycle(laws.class_activities(shape, cv), slices_each=4)


def _with_peaks(rows: Cycle, peaks: Array, offset: int) -> Activity:
    return Activity(rows, _cycle(rows.cumulative[-1] + peaks), peaks, offset)


def _cycle(values: Array, slices_each: int = 1) -> Cycle:
    cumulative = np.concatenate([[0.0], np.cumsum(values)])
    slices = slices_each * len(values)
    slices_per_unit = slices / float(cumulative[-1])
    guide = np.searchsorted(cumulative, np.arange(slices) / slices_per_unit, side="right") - 1
    return Cycle(values, cumulative, guide.astype(_PLACE), slices_per_unit)
