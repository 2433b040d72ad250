"""The Mesa model, through which every run goes."""

from typing import Any

import mesa
import networkx as nx
import pandas as pd

from abm import history as past
from abm.engine.readout import snapshot, tabulate
from abm.engine.simulation import Simulation
from abm.errors import InputError
from abm.scenario.loading import ScenarioSource, load_scenario
from abm.seeds import Use, as_seed, word
from abm.setting import prepare


class HIVModel(mesa.Model):
    """One replicate of a scenario.

    Args:
        scenario: A scenario, a preset's name or a file's path.
        rng: The seed. With `replicate`, it fixes the result.
        replicate: Which replicate of that seed's ensemble this is.
        graph: Any networkx graph, to take the place of the scenario's network.
        history: Keep the event log and every partnership. Without it, memory follows the living.
    """

    def __init__(
        self,
        scenario: ScenarioSource,
        *,
        rng: Any = None,
        replicate: int = 0,
        graph: nx.Graph | None = None,
        history: bool = True,
    ) -> None:
        if replicate < 0:
            raise InputError(f"replicate: must be 0 or more, not {replicate}.")
        seed, self._replicate = as_seed(rng), int(replicate)
        super().__init__(rng=int(word(seed, self._replicate, Use.MESA)))
        setting = prepare(load_scenario(scenario), seed, graph, self._replicate)
        self._simulation = Simulation(setting, seed, self._replicate, history=history)
        self._report_times = setting.scenario.report_times
        self._snapshots = [snapshot(self._simulation)]

    def step(self) -> None:
        """Advance by `report_every` and add a row to the results. After the end, do nothing."""
        if len(self._snapshots) < len(self._report_times):
            self._simulation.advance(self._report_times[len(self._snapshots)])
            self._snapshots.append(snapshot(self._simulation))
        if len(self._snapshots) == len(self._report_times):
            self.running = False

    @property
    def now(self) -> float:
        """Years since the start."""
        return self._simulation.now

    @property
    def notes(self) -> tuple[str, ...]:
        """What was ignored, dropped or assumed in taking the input."""
        return self._simulation.setting.notes

    @property
    def results(self) -> pd.DataFrame:
        """A row for each report time so far."""
        return tabulate(self._simulation, self._snapshots, self._replicate)

    @property
    def event_log(self) -> pd.DataFrame:
        """A row for each infection, test, diagnosis, interview and change of state so far."""
        return past.event_log(self._simulation)

    @property
    def graph(self) -> nx.Graph:
        """The contact graph; on a dynamic network, the part that has been generated."""
        return past.contact_graph(self._simulation)

    @property
    def transmission_tree(self) -> nx.DiGraph:
        """Who infected whom, and at what `time`."""
        return past.transmission_tree(self._simulation)

    @property
    def tracing_forest(self) -> nx.DiGraph:
        """Who was found through whom, at what `time` and `level`."""
        return past.tracing_forest(self._simulation)
