"""For the same money, is it better to screen more or to trace deeper?"""

import pandas as pd
from matplotlib.figure import Figure

from abm import InputError, Scenario
from experiments.comparison.arms import with_depth
from experiments.comparison.differences import as_columns
from experiments.comparison.report import interval_cells
from experiments.questions.question import (
    Question,
    Trial,
    cost,
    draw_intervals,
    infections,
    multiplied,
    prevalence,
    prevalences,
    require_costs,
)
from experiments.report.cells import number
from experiments.report.palette import INK, series_colour
from experiments.report.style import legend_below, new_figure, styled
from experiments.running.ensembles import Ensembles
from experiments.running.plan import Arm

_DEPTHS = range(4)
_RATES = "*screening.*.rate"
_MOST_TRIALS = 6
# Spending counts as equal once this little is left of what tracing added to it.
_TOLERANCE = 0.02
_MOST_SCREENING = 10.0


def _arms(scenario: Scenario, trial: Trial) -> list[Arm]:
    require_costs(scenario)
    if not any(channel.rate for channel in scenario.screening.values()):
        raise InputError(f"{scenario.name}: this experiment needs screening at a `rate`.")
    arms = []
    for name, setting in prevalences(scenario).items():
        by_depth = [with_depth(setting, depth) for depth in _DEPTHS]
        budget = _spent(trial(by_depth[0]))
        for depth, traced in zip(_DEPTHS, by_depth, strict=True):
            factor = affordable_screening(traced, budget, trial) if depth else 1.0
            values = {"prevalence": name, "levels": depth, "screening": factor}
            label = f"{name} prevalence, levels={depth}"
            arms.append(Arm(label, multiplied(traced, _RATES, factor), values=values))
    return arms


def affordable_screening(scenario: Scenario, budget: float, trial: Trial) -> float:
    """The factor on all screening rates at which mean cost meets a budget, by secants."""
    factor, slope, excesses = 1.0, budget, dict[float, float]()
    while factor not in excesses and len(excesses) < _MOST_TRIALS:
        excess = _spent(trial(multiplied(scenario, _RATES, factor))) - budget
        if excesses:
            last, last_excess = next(reversed(excesses.items()))
            slope = (excess - last_excess) / (factor - last)
        excesses[factor] = excess
        if abs(excess) <= _TOLERANCE * abs(excesses[1.0]) or slope <= 0:
            break
        factor = min(_MOST_SCREENING, max(0.0, round(factor - excess / slope, 7)))
    return min(excesses, key=lambda each: abs(excesses[each]))


def _spent(replicates: pd.DataFrame) -> float:
    return float(replicates.groupby("replicate")["cost"].last().mean())


def _answer(ensembles: Ensembles) -> pd.DataFrame:
    rows = []
    for arm in ensembles.plan.arms:
        end = ensembles.ends[arm.label]
        if not arm.values["levels"]:
            untraced = end
        averted = infections(untraced) - infections(end)
        rows.append(
            {**arm.values, "final_prevalence": prevalence(end), "cost": cost(end).value}
            | as_columns(
                "extra_cost_share", ((cost(end) - cost(untraced)) / cost(untraced)).interval
            )
            | as_columns("infections", infections(end).interval)
            | as_columns("averted_share", (averted / infections(untraced)).interval)
        )
    return pd.DataFrame(rows)


def _as_text(answer: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "prevalence": answer["prevalence"],
            "levels": answer["levels"],
            "screening kept (%)": [f"{100 * factor:.2f}" for factor in answer["screening"]],
            "extra cost (%)": interval_cells(answer, "extra_cost_share", percent=True),
            "infections": interval_cells(answer, "infections"),
            "averted (%)": interval_cells(answer, "averted_share", percent=True),
            "final prevalence (%)": [number(100 * p, 2) for p in answer["final_prevalence"]],
        }
    )


@styled()
def _figure(_: Ensembles, answer: pd.DataFrame) -> Figure:
    figure, (screening, averted) = new_figure(2, panel_height=2.5, sharex=True)
    legend = {}
    for place, (name, rows) in enumerate(answer.groupby("prevalence", sort=False)):
        colour, reached = series_colour(place), number(100 * rows["final_prevalence"].iloc[0], 2)
        screening.plot(rows["levels"], 100 * (1 - rows["screening"]), "o-", color=colour)
        line = draw_intervals(averted, rows, "levels", "averted_share", colour, 100)
        legend[f"{name} prevalence ({reached}% without tracing)"] = line
    screening.set(title="Screening given up (%)", xlabel="Levels traced", xticks=_DEPTHS)
    averted.set(title="Infections averted (%)", xlabel="Levels traced")
    averted.axhline(0, color=INK, linewidth=0.7)
    legend_below(figure, legend)
    return figure


SPENDING = Question(
    title="For the same money, is it better to screen more or to trace deeper?",
    method="The budget is what the scenario spends without tracing. At each depth, screening "
    "rates are cut until mean spending meets it. For a high prevalence, the population is "
    "shrunk until the first cases are 1% of it.",
    arms=_arms,
    answer=_answer,
    as_text=_as_text,
    figure=_figure,
    caption="Each depth against screening alone at the same cost, with paired 95% intervals.",
)
