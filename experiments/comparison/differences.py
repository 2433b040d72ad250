"""Each arm's outcomes, and its paired differences from the first arm and the one before."""

from collections.abc import Mapping, Sequence

import pandas as pd

from experiments.outcomes.estimates import UNDEFINED, Estimate, Interval
from experiments.outcomes.measures import Measure


def comparison_table(ends: Mapping[str, pd.DataFrame], measures: Sequence[Measure]) -> pd.DataFrame:
    """A row for each arm and measure, from each arm's replicates at the end of its run."""
    rows: list[dict[str, object]] = []
    first: list[Estimate] = []
    previous: list[Estimate] = []
    for label, end in ends.items():
        estimates = [measure.estimate(end) for measure in measures]
        for place, (measure, own) in enumerate(zip(measures, estimates, strict=True)):
            from_first = (own - first[place]).interval if first else UNDEFINED
            from_previous = (own - previous[place]).interval if previous else UNDEFINED
            rows.append(
                {"arm": label, "measure": measure.name, **own.interval._asdict()}
                | as_columns("vs_first", from_first)
                | as_columns("vs_previous", from_previous)
            )
        first, previous = first or estimates, estimates
    return pd.DataFrame(rows)


def as_columns(name: str, interval: Interval) -> dict[str, float]:
    """An interval under the names NAME, NAME_low and NAME_high."""
    return dict(zip(_column_names(name), interval, strict=True))


def intervals(table: pd.DataFrame, name: str) -> list[Interval]:
    """The intervals that `as_columns` put into a table."""
    return [Interval(*row) for row in table[_column_names(name)].to_numpy(float)]


def _column_names(name: str) -> list[str]:
    return [name, f"{name}_low", f"{name}_high"]
