"""Each arm's outcomes, and its paired differences from the first arm and the one before."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from experiments.ensembles.plan import Arm
from experiments.ensembles.saved_replicates import Ensembles
from experiments.outcomes.estimates import UNDEFINED, Estimate, Interval
from experiments.outcomes.measures import INFECTIONS

_Pair = tuple[str, Arm | None]


def comparison_table(ensembles: Ensembles) -> pd.DataFrame:
    """A row for each arm and measure, from each arm's replicates at the end of its run."""
    estimates = {}
    for label, end in ensembles.ends.items():
        columns = dict(zip(end.columns, end.to_numpy(float).T, strict=True))
        estimates[label] = {measure: measure.estimate(columns) for measure in ensembles.measures}
    rows = []
    for arm, others in _with_comparators(ensembles.plan.arms):
        is_twin = {name: _is_twin(arm, other) for name, other in others}
        for measure, own in estimates[arm.label].items():
            row = {"arm": arm.label, "measure": measure.name, **own.interval._asdict()}
            for name, other in others:
                difference = None
                if other:
                    theirs = estimates[other.label][measure]
                    difference = replace(own - theirs, is_exact=is_twin[name])
                row |= difference_columns(name, difference)
            rows.append(row)
    table = pd.DataFrame(rows)
    # The estimates and their intervals come first, side by side.
    on_replicates = [name for name in table if name.endswith(("_differing", "_too_few_differ"))]
    return table[[*table.columns.drop(on_replicates), *on_replicates]]


def averted_table(ensembles: Ensembles) -> pd.DataFrame:
    """The share of the first arm's infections, and of the arm before's, that each arm averts."""
    infections = {label: INFECTIONS.estimate(end) for label, end in ensembles.ends.items()}

    def share(arm: Arm, other: Arm) -> Estimate:
        theirs = infections[other.label]
        return replace(theirs - infections[arm.label], is_exact=_is_twin(arm, other)) / theirs

    rows = []
    for arm, others in _with_comparators(ensembles.plan.arms):
        row: dict[str, object] = {"arm": arm.label}
        for name, other in others:
            row |= difference_columns(name, share(arm, other) if other else None)
        rows.append(row)
    return pd.DataFrame(rows)


def as_columns(name: str, interval: Interval) -> dict[str, float]:
    """An interval under the names NAME, NAME_low and NAME_high."""
    return dict(zip(_column_names(name), interval, strict=True))


def difference_columns(name: str, difference: Estimate | None) -> dict[str, object]:
    """A paired interval, the number of replicates that differ, and whether they are too few."""
    if difference is None or math.isnan(difference.value):
        interval, differing, too_few = UNDEFINED, None, False
    else:
        interval, differing = difference.interval, difference.differing
        too_few = difference.too_few_differ
    return {
        **as_columns(name, interval),
        f"{name}_differing": math.nan if differing is None else differing,
        f"{name}_too_few_differ": too_few,
    }


def intervals(table: pd.DataFrame, name: str) -> list[Interval]:
    """The intervals that `as_columns` put into a table."""
    return [Interval(*row) for row in table[_column_names(name)].to_numpy(float)]


def _with_comparators(arms: Sequence[Arm]) -> Iterator[tuple[Arm, list[_Pair]]]:
    for arm, previous in zip(arms, [None, *arms], strict=False):
        yield arm, [("vs_first", previous and arms[0]), ("vs_previous", previous)]


def _is_twin(arm: Arm, other: Arm | None) -> bool:
    """Two arms of one scenario differ by 0 for certain, and not for want of replicates."""
    return other is not None and arm.scenario == other.scenario


def _column_names(name: str) -> list[str]:
    return [name, f"{name}_low", f"{name}_high"]
