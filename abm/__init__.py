"""The agent-based model: scenarios, networks, the event engine and the Mesa model."""

from abm.errors import InputError
from abm.scenario.loading import load_scenario
from abm.scenario.schema import Scenario

__all__ = ["InputError", "Scenario", "load_scenario"]
