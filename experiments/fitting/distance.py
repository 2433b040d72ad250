"""How far a run of the agents is from the data: the root mean square of its misses.

A miss is counted in stated errors or, for a plain count, in the standard deviation of the
difference between two Poisson counts. So a distance of 1 is as near as the data can tell.
"""

import math

import numpy as np
import pandas as pd

from abm import InputError
from experiments.fitting.observations import Observed
from experiments.fitting.problem import Problem

_LEAST_CAP = 100_000
_CAP_PER_OBSERVED = 50


def most_infections(problem: Problem) -> float:
    """The size at which a run is given up as having exploded, whatever its distance."""
    counts = [
        row.value
        for series in problem.series
        for row in series.fitted.rows
        if row.measure.kind != "ratio"
    ]
    return max(_LEAST_CAP, _CAP_PER_OBSERVED * sum(counts)) if counts else math.inf


def distance(problem: Problem, trial: tuple[np.ndarray, int, float]) -> float:
    """The distance of one run, or infinity as soon as it is sure to pass the tolerance."""
    point, replicate, tolerance = trial
    allowed, cap, total = tolerance**2 * len(problem.observed), most_infections(problem), 0.0
    for series in problem.series:

        def hopeless(
            results: pd.DataFrame, observed: Observed = series.fitted, left: float = allowed - total
        ) -> bool:
            return results["infections"].iat[-1] > cap or _least_misses(observed, results) > left

        try:
            scenario = problem.scenario_at(point, series)
            moments = series.fitted.readings.moments
            results = problem.runner.results(scenario, moments, replicate, hopeless)
        except InputError:
            return math.inf
        if hopeless(results):
            return math.inf
        total += _least_misses(series.fitted, results)
    return math.sqrt(total / len(problem.observed))


def misses(observed: Observed, expected: np.ndarray) -> np.ndarray:
    """How far above each observation the expected value lies."""
    with np.errstate(invalid="ignore"):
        of_counts = math.sqrt(2) * (np.sqrt(expected) - np.sqrt(observed.increments))
    return np.where(observed.counted, of_counts, (expected - observed.increments) / observed.errors)


def _least_misses(observed: Observed, results: pd.DataFrame) -> float:
    """The least that the sum of squared misses can come to, given the results so far."""
    readings, so_far = observed.readings, misses(observed, observed.expected(results))
    due = readings.times <= results["time"].iat[-1] + 1e-9
    # Totals only grow, so one that is too high already will stay so.
    overshot = np.isin(readings.kinds, ("total", "new")) & (so_far > 0)
    return float(np.nan_to_num(np.sum(so_far[due | overshot] ** 2), nan=np.inf, posinf=np.inf))
