"""Peak memory: of large runs, over two centuries, and over many replicates."""

import tempfile
import tracemalloc
from pathlib import Path
from typing import Any

from measuring import in_new_process, is_quick, peak_megabytes, show
from sir_scenario import sir

from abm import HIVModel, Scenario, load_scenario


def one_run(name: str, scenario: Scenario) -> dict[str, Any]:
    """A whole process that builds any graph and runs one replicate, with its history."""
    HIVModel(scenario, rng=1).run_model()
    return {"one replicate of": name, "process MB": peak_megabytes()}


def endemic(size: int) -> Scenario:
    """An epidemic that is held at a steady level by the turnover of the population."""
    return load_scenario(
        "cuba",
        {
            "years": 200,
            "report_every": 25,
            "population": {"size": size, "entries_per_year": 0.03 * size, "exit_rate": 0.03},
            "population.initial": {"X": size // 100},
            "transmission.per_partnership": 0.7,
            "network": {"kind": "dynamic", "activity_cv": 0.9},
            "network.partnerships.casual": {"per_year": 1.2, "duration": 0.5},
            "tracing": {"method": "interview", "levels": 3, "reach": 0.4, "delay": 0.2},
        },
    )


def over_time(size: int) -> list[dict[str, Any]]:
    """What the model holds every 25 years."""
    HIVModel(endemic(1000), rng=1)
    tracemalloc.start()
    model, rows = HIVModel(endemic(size), rng=1, history=False), []
    while model.running:
        model.step()
        counts = model.counts
        rows.append(
            {
                "year": model.now,
                "infected now": counts["undetected"] + counts["detected"] + counts["aids"],
                "ever infected": counts["infections"],
                "held MB": tracemalloc.get_traced_memory()[0] / 1e6,
                "process MB": peak_megabytes(),
            }
        )
    return rows


def over_replicates(count: int) -> dict[str, Any]:
    """The whole of `hivabm run`, results folder and report included."""
    from experiments.cli import main

    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "results"
        main(["run", "cuba-network", "--scale=0.02", f"--replicates={count}", f"--out={out}"])
    return {"replicates": count, "process MB": peak_megabytes()}


if __name__ == "__main__":
    size, counts = (10_000, (10,)) if is_quick(__doc__) else (1_000_000, (100, 1000, 10_000))
    large = {"cuba-network": load_scenario("cuba-network"), f"SIR, {size:,} people": sir(size)}
    tables = [
        [in_new_process(one_run, *each) for each in large.items()],
        in_new_process(over_time, size),
        [in_new_process(over_replicates, count) for count in counts],
    ]
    for table in tables:
        show(table)
