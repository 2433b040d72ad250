"""One arm's replicates, as they come from the workers."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from abm import HIVModel
from abm.setting import prepare
from experiments.ensemble import iter_replicates
from experiments.running.events import results_and_events
from experiments.running.plan import Arm, Plan
from experiments.workers import Workers, map_jobs


def finished_replicates(
    plan: Plan, arm: Arm, numbers: range, workers: Workers
) -> Iterator[tuple[pd.DataFrame, list[bytes]]]:
    """Each replicate's results, in order, with its event files if the plan asks for them."""
    options = {"seed": plan.seed, "graph": plan.graph, "model_class": plan.model_class or HIVModel}
    if plan.events:
        yield from iter_replicates(
            arm.scenario, numbers, workers=workers, extract=results_and_events, **options
        )
        return
    if plan.posterior is None:
        tables = iter_replicates(arm.scenario, numbers, workers=workers, **options)
    else:
        if arm.scenario.network.kind == "file":
            # A cluster's workers may not see the file.
            options["graph"] = prepare(arm.scenario, plan.seed, plan.graph).contacts
        draws = ((number, plan.draw(number)) for number in numbers)
        tables = map_jobs(_run_draw, (arm, options), draws, workers)
    yield from ((table, []) for table in tables)


def _run_draw(
    shared: tuple[Arm, dict[str, Any]], job: tuple[int, dict[str, float]]
) -> pd.DataFrame:
    (arm, options), (number, draw) = shared, job
    (table,) = iter_replicates(arm.scenario_with(draw), [number], workers=1, **options)
    return table
