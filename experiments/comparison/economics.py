"""Value for money: cost per infection averted, the efficient frontier and acceptability."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from experiments.comparison.differences import as_columns
from experiments.outcomes.estimates import UNDEFINED, Estimate, fieller

EFFICIENT = "efficient"
DOMINATED = "dominated"
EXTENDEDLY_DOMINATED = "extendedly dominated"
TIED = "tied"

MAY_BE_ZERO = "may avert none"
SAVES_MONEY = "saves money"
MORE_INFECTIONS = "more infections"

_PRICES = 121
_DECADES_AROUND_RATIOS = 2


def frontier_table(ends: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each arm: against the first arm, and on the frontier against the next cheaper."""
    labels = list(ends)
    costs = [Estimate.mean(end["cost"]) for end in ends.values()]
    infections = [Estimate.mean(end["infections"]) for end in ends.values()]
    status = classify([each.value for each in costs], [each.value for each in infections])
    by_cost = sorted(range(len(labels)), key=lambda arm: costs[arm].value)
    efficient = [arm for arm in by_cost if status[arm] == EFFICIENT]
    cheaper = {dearer: arm for arm, dearer in pairwise(efficient)}

    def against(name: str, arm: int, other: int | None) -> dict[str, object]:
        if other is None or other == arm:
            return {**as_columns(name, UNDEFINED), f"{name}_remark": None}
        return cost_per_averted(
            name, costs[arm] - costs[other], infections[other] - infections[arm]
        )

    return pd.DataFrame(
        {
            "arm": label,
            **as_columns("extra_cost", (costs[arm] - costs[0]).interval),
            **as_columns("infections_averted", (infections[0] - infections[arm]).interval),
            **against("cost_per_infection_averted", arm, 0),
            "status": status[arm],
            "compared_with": labels[cheaper[arm]] if arm in cheaper else None,
            **against("incremental_ratio", arm, cheaper.get(arm)),
        }
        for arm, label in enumerate(labels)
    )


def cost_per_averted(name: str, extra_cost: Estimate, averted: Estimate) -> dict[str, object]:
    """The ratio with its interval, and a remark where the number alone would mislead."""
    remark = None
    if averted.may_be_zero:
        remark = MAY_BE_ZERO
    elif averted.value < 0:
        remark = MORE_INFECTIONS
    elif extra_cost.value < 0:
        remark = SAVES_MONEY
    ratio = UNDEFINED if remark == MORE_INFECTIONS else fieller(extra_cost, averted)
    return {**as_columns(name, ratio), f"{name}_remark": remark}


def classify(costs: Sequence[float], infections: Sequence[float]) -> list[str]:
    """Whether each arm is on the frontier, beaten by another arm, or beaten by a mix of two."""
    status = [EFFICIENT] * len(costs)
    frontier: list[int] = []

    def ratio(cheaper: int, dearer: int) -> float:
        return (costs[dearer] - costs[cheaper]) / (infections[cheaper] - infections[dearer])

    for arm in sorted(range(len(costs)), key=lambda arm: (costs[arm], infections[arm])):
        if frontier and infections[arm] >= infections[best := frontier[-1]]:
            same = (costs[arm], infections[arm]) == (costs[best], infections[best])
            status[arm] = TIED if same else DOMINATED
            continue
        while len(frontier) > 1 and ratio(*frontier[-2:]) > ratio(frontier[-1], arm):
            status[frontier.pop()] = EXTENDEDLY_DOMINATED
        frontier.append(arm)
    return status


def acceptability_table(ends: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """For each price put on an infection, the share of replicates in which each arm is best."""
    costs = np.array([end["cost"] for end in ends.values()])
    infections = np.array([end["infections"] for end in ends.values()])
    prices = _prices(costs.mean(axis=1), infections.mean(axis=1))
    shares = []
    for price in prices:
        loss = costs + price * infections
        best = loss == loss.min(axis=0)
        shares.append((best / best.sum(axis=0)).mean(axis=1))
    return pd.DataFrame(
        {
            "arm": [label for label in ends for _ in prices],
            "willingness_to_pay": np.tile(prices, len(ends)),
            "probability": np.transpose(shares).ravel(),
        }
    )


def _prices(costs: np.ndarray, infections: np.ndarray) -> np.ndarray:
    """Zero, then prices in equal ratios that reach well to both sides of the arms' own ratio."""
    spread_of_costs, spread_of_infections = np.ptp(costs), np.ptp(infections)
    typical = spread_of_costs / spread_of_infections if spread_of_infections else spread_of_costs
    middle = round(math.log10(typical)) if typical else 0
    decades = (middle - _DECADES_AROUND_RATIOS, middle + _DECADES_AROUND_RATIOS)
    return np.array([0, *(float(f"{price:.3g}") for price in np.logspace(*decades, _PRICES))])
