"""What the exact posterior covers on the Poisson data sets of `recovery.py`.

It is summed on a grid, with no sampler, so it tells unlucky data sets from a faulty fit.
"""

import numpy as np
from measuring import is_quick, show
from recovery import MEASURES, RANGES, SCENARIO, data_set
from scipy.interpolate import RectBivariateSpline

from experiments import solve_ode, with_values

SOLVED, INTERPOLATED = 12, 600


def axes(points: int) -> list[np.ndarray]:
    """Evenly spaced values of each key."""
    return [np.linspace(*ends, points) for ends in RANGES.values()]


def log_means() -> np.ndarray:
    """The logarithm of each expected count, at each point of the fine grid."""

    def counts(*values: float) -> np.ndarray:
        path = solve_ode(with_values(SCENARIO, dict(zip(RANGES, values, strict=True))))
        return np.diff(path[MEASURES], axis=0).ravel()

    firsts, seconds = axes(SOLVED)
    solved = np.log([[counts(first, second) for second in seconds] for first in firsts])
    splines = (RectBivariateSpline(firsts, seconds, each) for each in solved.transpose(2, 0, 1))
    return np.array([spline(*axes(INTERPOLATED)) for spline in splines])


def covered(sets: int) -> np.ndarray:
    """For each data set and key, whether the central 90% of the posterior holds the truth."""
    logs, ranks = log_means(), []
    total = np.exp(logs).sum(axis=0)
    for number in range(sets):
        truth, data = data_set("poisson", number)
        log_likelihood = np.tensordot(data.to_numpy().ravel(), logs, 1) - total
        density = np.exp(log_likelihood - log_likelihood.max())
        below = [density.sum(axis=other).cumsum() / density.sum() for other in (1, 0)]
        ranks.append([*map(np.interp, truth, axes(INTERPOLATED), below)])
    return np.abs(np.array(ranks) - 0.5) < 0.45


if __name__ == "__main__":
    counts = (2,) if is_quick(__doc__) else (40, 160, 1000)
    hits = covered(max(counts))
    show([{"sets": n, **dict(zip(RANGES, hits[:n].mean(axis=0), strict=True))} for n in counts])
