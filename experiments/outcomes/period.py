"""The period of evaluation, from `evaluate_from` to the end: its totals, and its name."""

import re
from collections.abc import Iterable

import pandas as pd

from abm import Scenario
from experiments.outcomes.measures import stocks_in

_COHORT = re.compile(
    r"(group_.+_)?evaluated_(infections_followed_2_years|diagnoses_within_2_years)", re.DOTALL
)
# These place the row, or already count from `evaluate_from`.
_NOT_SUBTRACTED = {"arm", "replicate", "time", "cost", "dalys", "discounted_infections"}


def over_period(end: pd.DataFrame, start: pd.DataFrame) -> pd.DataFrame:
    """Totals over the period of evaluation and stocks at its end, under the usual column names.

    The two-year counts become those of the people infected within the period.

    Args:
        end: Rows of results, at `evaluate_from` or later.
        start: For each of them the same replicate's row at `evaluate_from`, or one row for all.
    """
    kept = _NOT_SUBTRACTED | stocks_in(end.columns)
    totals = [name for name in end.columns.tolist() if name not in kept]
    gained = end[totals].to_numpy(float) - start[totals].to_numpy(float)
    counted = pd.DataFrame(gained, end.index, totals)
    for cohort in filter(None, map(_COHORT.fullmatch, end.columns)):
        counted[f"{cohort[1] or ''}{cohort[2]}"] = end[cohort[0]]
    return pd.concat([end.drop(columns=totals), counted], axis="columns")[end.columns].copy()


def since_evaluation(results: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """The rows from `evaluate_from` on, of one run or many, with totals counted from then."""
    if not scenario.evaluate_from:
        return results
    rows = results[results["time"] >= scenario.evaluate_from]
    if "replicate" not in rows:
        return over_period(rows, rows.iloc[:1])
    first = rows.drop_duplicates("replicate").set_index("replicate")
    return over_period(rows, first.loc[rows["replicate"]])


def first_row(scenario: Scenario) -> int:
    """The position of `evaluate_from` among the report times."""
    return scenario.report_times.index(scenario.evaluate_from)


def period_text(scenarios: Iterable[Scenario]) -> str:
    """The period in words, such as "from 2020 to 2030". Empty if it is the whole run."""
    listed = list(scenarios)
    if not any(each.evaluate_from for each in listed):
        return ""
    starts = {year_text(each, each.evaluate_from) for each in listed}
    ends = {year_text(each, each.years) for each in listed}
    start = starts.pop() if len(starts) == 1 else "each arm's evaluate_from"
    return f"from {start} to {ends.pop() if len(ends) == 1 else 'the end'}"


def year_text(scenario: Scenario, time: float) -> str:
    """A time as its calendar year if there is a calendar, or else as "year 35"."""
    if scenario.start_year is None:
        return f"year {time:.10g}"
    return f"{scenario.start_year + time:.10g}"
