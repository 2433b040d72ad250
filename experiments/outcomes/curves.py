"""Figures of the course of an epidemic, in one arm or several."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from abm import Scenario
from experiments.outcomes import measures as outcomes
from experiments.outcomes.estimates import Interval
from experiments.outcomes.measures import Measure, Replicates, levels_in
from experiments.outcomes.period import year_text
from experiments.outcomes.summary import over_time, per_year, thinned
from experiments.rendering.palette import (
    GREY,
    KIND_COLOURS,
    KIND_LABELS,
    level_colour,
    series_colour,
    series_dashes,
)
from experiments.rendering.style import (
    count_axis,
    label_panel,
    legend_below,
    new_figure,
    shorten,
    styled,
)

MOST_LINES = 16
MOST_PERIODS_DRAWN = 400
_DEEPEST_LEVEL_DRAWN = 6
_SUSCEPTIBLE_LAST = sorted(KIND_COLOURS, key=lambda kind: kind == "susceptible")


class Curve(NamedTuple):
    """A panel's title, and the measure that it follows over time."""

    title: str
    measure: Measure
    by_period: bool = True
    """Whether the measure is of totals, which are drawn as what each period adds in a year."""


def yearly(column: str, title: str) -> Curve:
    """A total as a yearly rate."""
    return Curve(title, Measure(column, title, (column,)))


NEW_INFECTIONS = yearly("infections", "New infections a year")
NEW_DIAGNOSES = yearly("diagnoses", "New diagnoses a year")
TRACED_SHARE = Curve("Found by tracing (%)", outcomes.TRACED_SHARE)
BACKLOG = Curve("Names waiting", Measure("backlog", "Backlog", ("backlog",)), by_period=False)
WAIT = Curve("Years of waiting", outcomes.WAIT)
_CURVE_OF_MEASURE = {
    curve.measure.name: curve
    for curve in (
        NEW_INFECTIONS,
        NEW_DIAGNOSES,
        Curve("Undetected (%)", outcomes.UNDETECTED_SHARE, by_period=False),
        Curve("Treated (%)", outcomes.TREATED_SHARE, by_period=False),
        yearly("aids_cases", "AIDS cases a year"),
        yearly("hiv_deaths", "HIV deaths a year"),
        TRACED_SHARE,
        BACKLOG,
        WAIT,
        yearly("reengaged", "Re-engaged in care a year"),
        Curve("On PrEP", outcomes.total("on_prep", "On PrEP"), by_period=False),
    )
}
_FIELD_CURVES = (
    Curve("Prevalence (%)", outcomes.PREVALENCE, by_period=False),
    Curve("Incidence per 100 person-years", outcomes.INCIDENCE),
    Curve("Aware of their HIV (%)", outcomes.AWARE_SHARE, by_period=False),
    Curve("Treated, of the aware (%)", outcomes.TREATED_OF_AWARE_SHARE, by_period=False),
)


def field_curves(measures: Sequence[Measure]) -> list[Curve]:
    """Prevalence, incidence and the care cascade, as far as tables show them."""
    return [curve for curve in _FIELD_CURVES if curve.measure in measures]


def curves_for(measures: Sequence[Measure]) -> list[Curve]:
    """The curves that go with the measures that tables show."""
    shown = (each.name for each in measures if not each.files_only)
    return [_CURVE_OF_MEASURE[name] for name in shown if name in _CURVE_OF_MEASURE]


def group_curves(groups: Sequence[str]) -> list[Curve]:
    """New infections in each group."""
    return [yearly(f"group_{name}_infections", f"{name}: infections a year") for name in groups]


def bands(curves: Sequence[Curve], rows: Iterable[Replicates]) -> dict[Curve, pd.DataFrame]:
    """Each curve's estimate and 95% interval by time, from one arm's replicates at each time.

    A curve is left out if the arm lacks its columns, as it does those of another arm's group.
    """
    points: dict[Curve, dict[float, Interval]] = {curve: {} for curve in curves}
    for before, now in pairwise(chain([None], rows)):
        assert now is not None
        time = float(now["time"][0])
        for curve in curves:
            names = curve.measure.columns
            if any(name not in now for name in names):
                continue
            if not curve.by_period:
                points[curve][time] = curve.measure.estimate(now).interval
            elif before is not None:
                years = time - before["time"][0]
                rates = {name: np.subtract(now[name], before[name]) / years for name in names}
                points[curve][time] = curve.measure.estimate(rates).interval
    return {
        curve: pd.DataFrame(list(by_time.values()), index=list(by_time))
        for curve, by_time in points.items()
        if by_time
    }


@styled()
def curves_figure(
    curves: Sequence[Curve], arms: Mapping[str, Iterable[Replicates]], scenario: Scenario
) -> Figure:
    """A panel for each curve, with a line and its 95% band for each of the first arms."""
    columns = 3 if len(curves) % 3 == 0 or len(curves) > 4 else 2
    figure, panels = new_figure(len(curves), columns=columns, panel_height=2.3)
    drawn = {label: bands(curves, rows) for label, rows in list(arms.items())[:MOST_LINES]}
    lines = {}
    for axes, curve in zip(panels, curves, strict=True):
        for position, (label, by_curve) in enumerate(drawn.items()):
            if curve in by_curve:
                band = by_curve[curve] * (100 if curve.measure.percent else 1)
                lines[label] = _draw_band(axes, band, position, scenario)
        _finish(axes, curve.title, scenario)
    if len(arms) > 1:
        legend_below(figure, lines)
    return figure


@styled()
def spread_figure(summary: pd.DataFrame, scenario: Scenario) -> Figure:
    """People of each kind: the mean, with the middle 50% and 95% of replicates."""
    kinds = [kind for kind in _SUSCEPTIBLE_LAST if scenario.states_of(kind)][:4]  # type: ignore[arg-type]
    by_time = {name: _drawn(summary, name) for name in ("mean", "q025", "q25", "q75", "q975")}
    years = calendar(by_time["mean"].index, scenario)
    figure, panels = new_figure(len(kinds), panel_height=2.3)
    for axes, kind in zip(panels, kinds, strict=True):
        colour = KIND_COLOURS[kind]
        for low, high in (("q025", "q975"), ("q25", "q75")):
            band = by_time[low][kind], by_time[high][kind]
            axes.fill_between(years, *band, color=colour, alpha=0.18, linewidth=0)
        axes.plot(years, by_time["mean"][kind], color=colour)
        _finish(axes, KIND_LABELS[kind], scenario, from_zero=kind != "susceptible")
    return figure


@styled()
def levels_figure(summary: pd.DataFrame, scenario: Scenario) -> Figure:
    """New diagnoses a year, stacked by level."""
    bands = diagnoses_by_level(per_year(_drawn(summary)))
    figure, (axes,) = new_figure()
    colours = [level_colour(level) for level in range(len(bands.columns))]
    areas = axes.stackplot(calendar(bands.index, scenario), bands.T, colors=colours)
    _finish(axes, "New diagnoses a year, by level", scenario)
    legend_below(figure, dict(zip(bands.columns, areas, strict=True)))
    return figure


def diagnoses_by_level(table: pd.DataFrame) -> pd.DataFrame:
    """The diagnoses at each level under a legend's names, with the deepest levels pooled."""
    names = {f"diagnoses_level_{n}": f"Level {n}" for n in levels_in(table.columns)}
    named = table[list(names)].rename(columns=names | {"diagnoses_level_0": "Screening"})
    if len(names) <= _DEEPEST_LEVEL_DRAWN + 1:
        return named
    deeper = named.iloc[:, _DEEPEST_LEVEL_DRAWN:].sum(axis="columns")
    return named.iloc[:, :_DEEPEST_LEVEL_DRAWN].assign(Deeper=deeper)


def calendar(times: pd.Index, scenario: Scenario) -> pd.Index:
    """Times as calendar years, if the scenario has a start year."""
    return times + (scenario.start_year or 0)


def shade_history(axes: Axes, scenario: Scenario) -> None:
    """Shade the years before `evaluate_from`, if there are any."""
    if scenario.evaluate_from:
        start, end = calendar(pd.Index([0, scenario.evaluate_from]), scenario)
        axes.axvspan(start, end, color=GREY, alpha=0.16, linewidth=0, zorder=0)


def history_caption(scenario: Scenario) -> str:
    """What a caption adds on those years."""
    if not scenario.evaluate_from:
        return ""
    start = year_text(scenario, scenario.evaluate_from)
    return f" The shaded years, before {start}, are history, and count towards no outcome."


def _draw_band(axes: Axes, band: pd.DataFrame, position: int, scenario: Scenario) -> Line2D:
    years, colour = calendar(band.index, scenario), series_colour(position)
    if len(band) == 1:
        axes.vlines(years, band["low"], band["high"], color=colour, linewidth=0.9)
    else:
        axes.fill_between(years, band["low"], band["high"], color=colour, alpha=0.18, linewidth=0)
    style = {"linestyle": series_dashes(position), "marker": "o" if len(band) == 1 else ""}
    (line,) = axes.plot(years, band["estimate"], color=colour, **style)  # type: ignore[arg-type]
    return line


def _drawn(summary: pd.DataFrame, statistic: str = "mean") -> pd.DataFrame:
    return thinned(over_time(summary, statistic), MOST_PERIODS_DRAWN)


def _finish(axes: Axes, title: str, scenario: Scenario, *, from_zero: bool = True) -> None:
    x_label = "Years since the start" if scenario.start_year is None else "Year"
    label_panel(axes, shorten(title, 36), x_label)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.margins(x=0)
    if not axes.dataLim.width > 0:  # a single point, or none
        axes.set_xlim(*calendar(pd.Index([0, 1.05 * scenario.years]), scenario))
    shade_history(axes, scenario)
    if from_zero:
        axes.set_ylim(0, 1.06 * axes.dataLim.y1 if axes.dataLim.y1 > 0 else 1)
    count_axis(axes.yaxis)
