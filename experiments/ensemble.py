"""Many replicates of one scenario."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from abm import HIVModel, Scenario
from abm.setting import prepare
from experiments.workers import Workers, map_jobs


@dataclass(frozen=True)
class _Ensemble:
    """All that a worker needs: a file's network comes along, so it needs no shared disk."""

    scenario: Scenario
    seed: int
    graph: Any
    model_class: type[HIVModel]
    extract: Callable[[HIVModel], Any] | None


def iter_replicates(
    scenario: Scenario,
    numbers: Iterable[int],
    *,
    seed: int = 0,
    workers: Workers = None,
    graph: Any = None,
    model_class: type[HIVModel] = HIVModel,
    extract: Callable[[HIVModel], Any] | None = None,
) -> Iterator[Any]:
    """Yield each replicate's results in order or, with history kept, `extract(model)`."""
    setting = prepare(scenario, seed, graph)
    given = setting.contacts if setting.scenario.network.kind == "file" else None
    ensemble = _Ensemble(setting.scenario, seed, given, model_class, extract)
    return map_jobs(_run_replicate, ensemble, numbers, workers)


def simulate(
    scenario: Scenario,
    replicates: int,
    *,
    seed: int = 0,
    workers: Workers = None,
    graph: Any = None,
    model_class: type[HIVModel] = HIVModel,
    progress: Callable[[], Any] | None = None,
) -> pd.DataFrame:
    """A row for each replicate and report time."""
    tables = []
    for table in iter_replicates(
        scenario,
        range(replicates),
        seed=seed,
        workers=workers,
        graph=graph,
        model_class=model_class,
    ):
        tables.append(table)
        if progress:
            progress()
    # A policy may deepen tracing in some replicates only.
    widest = max((table.columns for table in tables), key=len)
    filled = (
        table if len(table.columns) == len(widest) else table.reindex(columns=widest, fill_value=0)
        for table in tables
    )
    return pd.concat(filled, ignore_index=True)


def _run_replicate(ensemble: _Ensemble, number: int) -> Any:
    model = ensemble.model_class(
        ensemble.scenario,
        rng=ensemble.seed,
        replicate=number,
        graph=ensemble.graph,
        history=ensemble.extract is not None,
    )
    model.run_model()
    if ensemble.extract:
        return ensemble.extract(model)
    results = model.results
    # Agents refer back to their model, which would then wait for the cycle collector.
    model.remove_all_agents()
    return results
