"""What `run` shows, on a terminal and in its report."""

import pandas as pd

from abm.files.dialect import counted
from abm.scenario.schema import KINDS
from abm.setting import prepare
from experiments.outcomes import curves
from experiments.outcomes.measures import groups_in, levels_in
from experiments.outcomes.summary import over_time, thinned
from experiments.outcomes.wording import outcome_cells
from experiments.report.page import Page
from experiments.running.ensembles import Ensembles
from experiments.running.plan import Plan

COURSE_TITLE = "People at each time, and totals since the start (means)"
OUTCOMES_TITLE = "At the end of the run (± gives the 95% interval of the mean)"
DEFINITIONS = (
    "Counts are totals since the start, but for the backlog. Undetected, diagnosed and treated are "
    "shares of the infected who do not have AIDS. Years to diagnosis are of those both infected "
    "and diagnosed during the run, which makes them look shorter where the epidemic grows faster. "
    "An interval shows how well the replicates fix a mean, not how widely single epidemics differ."
)
CURVES_CAPTION = "Means over the replicates. A rate is that of the period which ends at its point."
_MOST_PERIODS_SHOWN = 20


def describe(plan: Plan) -> str:
    """How much was run."""
    each = " in each arm" if len(plan.arms) > 1 else ""
    return f"{counted(plan.replicates, 'replicate')}{each}, seed {plan.seed}"


def course_table(ensembles: Ensembles) -> pd.DataFrame:
    """The means at evenly spaced report times, the first and the last among them."""
    scenario, (summary,) = ensembles.plan.scenario, ensembles.summaries.values()
    shown = thinned(over_time(summary), _MOST_PERIODS_SHOWN)
    columns = [*(kind for kind in KINDS if scenario.states_of(kind)), "infections", "diagnoses"]
    table = shown[columns].map(lambda mean: f"{mean:,.1f}")
    table.insert(0, "year", [f"{year:.10g}" for year in curves.calendar(shown.index, scenario)])
    return table


def outcomes_table(ensembles: Ensembles, outcomes: pd.DataFrame) -> pd.DataFrame:
    """Each outcome with its interval, as text."""
    labels = [measure.label for measure in ensembles.measures]
    return pd.DataFrame({"outcome": labels, "mean": outcome_cells(outcomes, ensembles.measures)})


def run_page(ensembles: Ensembles, outcomes: pd.DataFrame) -> Page:
    """The report of a run."""
    scenario, (summary,) = ensembles.plan.scenario, ensembles.summaries.values()
    page = page_for(ensembles.plan, scenario.name)
    page.heading("Outcomes")
    page.table(outcomes_table(ensembles, outcomes), OUTCOMES_TITLE)
    page.text(DEFINITIONS)
    page.heading("The course of the epidemic")
    page.figure(
        curves.spread_figure(summary, scenario),
        "People of each kind: the mean, and the middle 50% and 95% of replicates.",
    )
    add_curves(page, ensembles)
    if len(levels_in(ensembles.columns)) > 1:
        page.figure(curves.levels_figure(summary, scenario), "How people were found.")
    page.table(course_table(ensembles), COURSE_TITLE)
    page.heading("Scenario")
    page.scenario(scenario)
    return page


def page_for(plan: Plan, title: str) -> Page:
    """A page that opens with the scenario's description, how much was run, and the notes."""
    parts = (plan.scenario.description.rstrip("."), describe(plan))
    page = Page(title, " ".join(f"{part}." for part in parts if part))
    settings = (prepare(arm.scenario, plan.seed, plan.graph) for arm in plan.arms)
    page.notes([*plan.notes, *(note for each in settings for note in each.notes_without_labels)])
    return page


def add_curves(page: Page, ensembles: Ensembles) -> None:
    """The figures of means over time, for everyone and for each group."""
    scenario, summaries = ensembles.plan.scenario, ensembles.summaries
    caption = CURVES_CAPTION
    if len(summaries) > curves.MOST_LINES:
        caption += f" Only the first {curves.MOST_LINES} arms are drawn."
    panels = curves.curves_for(ensembles.measures)
    page.figure(curves.curves_figure(panels, summaries, scenario), caption)
    if panels := curves.group_curves(groups_in(ensembles.columns)):
        page.figure(curves.curves_figure(panels, summaries, scenario), f"By group. {caption}")
