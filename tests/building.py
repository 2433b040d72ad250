"""Small scenarios, and quick ways to run many replicates of them."""

import numpy as np
import pandas as pd

from abm import HIVModel, load_scenario

STATES = {
    "S": {"kind": "susceptible"},
    "X": {"kind": "undetected", "infectiousness": 1, "on_diagnosis": {"Y": 1}},
    "Y": {"kind": "detected"},
    "Z": {"kind": "aids", "active": False},
}
AS_IN_CUBA = {"states.X.to.Z": 0.1135, "states.Y.to.Z": 0.135, "states.Z.death_rate": 0.75}
COUPLES = {"network": {"kind": "static", "graph": "regular", "mean_degree": 1}}
DYNAMIC = {
    "network.kind": "dynamic",
    "network.partnerships.casual": {"per_year": 2.5, "duration": 0.5},
}


def scenario(*layers, size=1000, cases=None, years=5):
    """A scenario in which nothing happens until the layers of dotted keys say so."""
    base = {
        "years": years,
        "report_every": years,
        "population": {"size": size, "initial": {"X": size if cases is None else cases}},
        "states": STATES,
        "transmission": {"rate": 0},
    }
    return load_scenario(base, {key: value for layer in layers for key, value in layer.items()})


def finished(scenario, **options):
    model = HIVModel(scenario, **{"rng": 1} | options)
    model.run_model()
    return model


def last_rows(scenario, replicates, **options):
    """The last row of each replicate."""
    tables = (
        finished(scenario, replicate=number, history=False, **options).results
        for number in range(replicates)
    )
    first = next(tables)
    rows = [first.to_numpy()[-1], *(table.to_numpy()[-1] for table in tables)]
    return pd.DataFrame(np.array(rows), columns=first.columns)
