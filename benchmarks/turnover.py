"""The cost of a simulated year as the people who have ever lived pile up, at steady incidence."""

from collections.abc import Iterator

import pandas as pd
from measuring import is_quick, show, timed

from abm import HIVModel, load_scenario

HEAVY_TURNOVER = {
    "population": {"size": 3000, "entries_per_year": 900, "exit_rate": 0.3, "initial": {"X": 200}},
    "transmission.per_partnership": 3,
    "network.partnerships.casual.per_year": 3,
    "report_every": 20,
}


def blocks_of(model: HIVModel) -> Iterator[dict[str, float]]:
    """The seconds and the infections of each twenty years."""
    while model.running:
        before, seconds = model.counts["infections"], timed(model.step)[0]
        infections = model.counts["infections"] - before
        yield {"until year": model.now, "seconds": seconds, "infections": infections}


if __name__ == "__main__":
    years, count = (60, 1) if is_quick(__doc__) else (180, 40)
    scenario = load_scenario("cuba-network", HEAVY_TURNOVER | {"years": years})
    HIVModel(scenario, rng=0, history=False).run_model()  # loads the engine
    # One replicate after another, so that drift in the machine's speed falls on all years alike.
    models = (HIVModel(scenario, rng=1, replicate=n, history=False) for n in range(count))
    blocks = pd.DataFrame(block for model in models for block in blocks_of(model))
    # The first twenty years hold the epidemic's rise.
    rows = blocks.groupby("until year", as_index=False).mean().iloc[1:].to_dict("records")
    show([row | {"ratio of time": row["seconds"] / rows[0]["seconds"]} for row in rows])
