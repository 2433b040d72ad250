"""A policy in Python: tracers with too many names seek the best-connected partners first.

It is set against tracers who take the names in the order given, on the same random numbers.
"""

import argparse
from typing import Any

import pandas as pd

from abm import HIVModel, Person, load_scenario
from experiments import run

SOUGHT_EACH_STEP = 5  # assumed

# The course of the disease, screening, reach and delay are those of cuba-network.
SCENARIO = load_scenario(
    "cuba-network",
    {
        "years": 8,  # assumed
        "report_every": 0.25,  # assumed: the tracers draw up their list each quarter
        "population.size": 2000,  # assumed
        "population.entries_per_year": 0,  # assumed
        "population.initial": {"X": 40},  # assumed
        "network": {"kind": "static", "graph": "scale-free", "mean_degree": 4},  # assumed
        "transmission.per_partnership": 0.12,  # assumed
        "tracing.levels": 0,  # the policy takes the place of the engine's interviews
    },
)


class FirstComeFirst(HIVModel):
    """Everyone diagnosed names their partners, and a few of these are sought at each step."""

    def __init__(self, scenario: Any, **options: Any) -> None:
        super().__init__(scenario, **options)
        self.interviewed: set[Person] = set()
        self.named_by: dict[Person, Person] = {}

    def step(self) -> None:
        self.take_names()
        for partner in sorted(self.named_by, key=self.rank)[:SOUGHT_EACH_STEP]:
            partner.notify(index=self.named_by.pop(partner))
        super().step()

    def take_names(self) -> None:
        """Add the partners of the newly diagnosed, and strike off who need not be sought."""
        for index in self.agents.select(lambda person: person.level is not None):
            if index not in self.interviewed:
                self.interviewed.add(index)
                self.named_by |= dict.fromkeys(index.partners, index)
        self.named_by = {
            partner: index
            for partner, index in self.named_by.items()
            if partner.kind in ("susceptible", "undetected") and index.present
        }

    def rank(self, partner: Person) -> float:
        """The lowest is sought first. Ties keep the order of naming."""
        return 0


class BestConnectedFirst(FirstComeFirst):
    """The same tracers, who know how many partners each named person has."""

    def rank(self, partner: Person) -> float:
        return -len(partner.partners)


def main() -> None:
    """Print each policy's totals, and their paired difference with its standard error."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="run 4 replicates, not 100")
    replicates = 4 if parser.parse_args().quick else 100
    first_come, best_connected = (
        run(SCENARIO, replicates, model_class=policy)
        .replicates.groupby("replicate")[["infections", "diagnoses", "partners_traced"]]
        .last()
        for policy in (FirstComeFirst, BestConnectedFirst)
    )
    difference = best_connected - first_come
    table = {
        "first come": first_come.mean(),
        "best connected": best_connected.mean(),
        "difference": difference.mean(),
        "standard error": difference.sem(),
    }
    print(f"Means of {replicates} replicates, after {SCENARIO.years:g} years")
    print(pd.DataFrame(table).round(1))


if __name__ == "__main__":
    main()
