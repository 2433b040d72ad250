"""Estimates and their intervals as text."""

import math
from collections.abc import Sequence

import pandas as pd

from experiments.outcomes.estimates import Interval
from experiments.outcomes.measures import Measure
from experiments.report.cells import MISSING, number

_MOST_DECIMALS = 6
_MILLION = 1e6


def plus_minus(interval: Interval, *, percent: bool = False, signed: bool = False) -> str:
    """An estimate and half its interval's width, to no more digits than the interval supports."""
    estimate, low, high = (value * (100 if percent else 1) for value in interval)
    margin = (high - low) / 2
    if math.isnan(estimate):
        return MISSING
    sign = "+" if signed and estimate > 0 else ""
    if not margin > 10**-_MOST_DECIMALS:
        return sign + number(estimate)
    unit = ""
    if abs(estimate) >= 10 * _MILLION and margin >= _MILLION / 100:
        estimate, margin, unit = estimate / _MILLION, margin / _MILLION, "M"
    # A second digit only where the first is 1 or 2, and rounding would change the margin much.
    decimals = min(_MOST_DECIMALS, max(0, -math.floor(math.log10(margin / 3))))
    return f"{sign}{estimate:z,.{decimals}f}{unit} ± {margin:,.{decimals}f}{unit}"


def with_range(interval: Interval) -> str:
    """An estimate and an interval that need not be symmetric."""
    estimate, low, high = (number(value, 3) for value in interval)
    return MISSING if estimate == MISSING else f"{estimate} ({low} to {high})"


def outcome_cells(
    table: pd.DataFrame, measures: Sequence[Measure], against: str | None = None
) -> list[str]:
    """The text of each measure in one arm's table, or of its difference `against` another arm."""
    names = [against, f"{against}_low", f"{against}_high"] if against else list(Interval._fields)
    rows = table.set_index("measure")[names]
    return [
        plus_minus(Interval(*rows.loc[each.name]), percent=each.percent, signed=bool(against))
        for each in measures
    ]
