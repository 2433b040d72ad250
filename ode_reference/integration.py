"""The one solver, at a tolerance far below any difference that matters."""

from collections.abc import Callable, Mapping, Sequence
from warnings import catch_warnings

import numpy as np
import pandas as pd
from scipy.integrate import ODEintWarning, odeint

Numbers = Sequence[float] | np.ndarray

_RELATIVE_TOLERANCE = 1e-11
_ABSOLUTE_TOLERANCE = 1e-11
_MOST_STEPS = 100_000


class IntegrationError(ArithmeticError):
    """The solver could not follow the equations."""


def integrate(
    change: Callable[[np.ndarray, float], Numbers], start: Numbers, times: Numbers
) -> np.ndarray:
    """A row for each time, from `start` at the first. LSODA copes with very fast rates."""
    if times[0] == times[-1]:
        return np.tile(np.asarray(start, dtype=float), (len(times), 1))
    # A failure is raised below, once.
    with np.errstate(all="ignore"), catch_warnings(action="ignore", category=ODEintWarning):
        path, report = odeint(
            change,
            start,
            times,
            rtol=_RELATIVE_TOLERANCE,
            atol=_ABSOLUTE_TOLERANCE,
            mxstep=_MOST_STEPS,
            full_output=True,
        )
    if "successful" not in report["message"] or not np.all(np.isfinite(path)):
        raise IntegrationError("the ODE cannot be solved with rates as extreme as these.")
    return path


def trajectory(
    change: Callable[[np.ndarray, float], Numbers], start: Mapping[str, float], times: Numbers
) -> pd.DataFrame:
    """A table indexed by rising times, with a column for each variable. `start` is at time 0."""
    path = integrate(change, list(start.values()), [0, *times])[1:]
    return pd.DataFrame(path, pd.Index(times, dtype=float, name="time"), list(start))
