"""Who is infected at time 0: those whom the input names, or else a random draw."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm import limits
from abm.errors import InputError
from abm.files.column import as_text
from abm.networks.contacts import Contacts
from abm.scenario.checks import require_known
from abm.scenario.schema import Scenario

_ROUNDS_OF_DRAWS = 30


class Cases(NamedTuple):
    """First cases who are alike."""

    state: str
    level: int | None
    number: int
    people: list[int] | None = None
    """Their positions in the graph, if the input names them."""


def first_cases(scenario: Scenario, contacts: Contacts | None) -> list[Cases]:
    """The first cases: `population.first_cases`, else the graph's own, else `initial`."""
    placed: dict[int, str] = {}
    if contacts is not None:
        placed = _named_in_scenario(scenario, contacts) or _named_in_graph(scenario, contacts)
    if contacts is None or not placed:
        return _counted(scenario)
    alike: dict[tuple[str, int | None], list[int]] = {}
    for person, state in sorted(placed.items()):
        level = _level(scenario, state, contacts.levels.get(person))
        if level is not None and not 0 <= level <= limits.LEVELS:
            label = contacts.labels[person]
            raise InputError(f"{contacts.name}: '{label}': a level is from 0 to {limits.LEVELS}.")
        alike.setdefault((state, level), []).append(person)
    return [Cases(state, level, len(people), people) for (state, level), people in alike.items()]


def draw_distinct(
    size: int,
    count: int,
    activity_of: Callable[[NDArray], NDArray],
    most_active: float,
    rng: np.random.Generator,
) -> NDArray[np.int64]:
    """`count` of the numbers below `size`, each drawn in proportion to activity among the rest."""
    chosen = np.empty(0, np.int64)
    tries = int(1.5 * count * most_active) + 16
    # Few among many are found by rejection, so that the cost does not follow the population.
    for _ in range(_ROUNDS_OF_DRAWS if 4 * tries < size else 0):
        tried = rng.integers(size, size=tries)
        drawn = np.append(chosen, tried[rng.random(tries) * most_active < activity_of(tried)])
        chosen = drawn[np.sort(np.unique(drawn, return_index=True)[1])][:count]
        if len(chosen) == count:
            return chosen
    race = np.log(rng.exponential(size=size)) - np.log(activity_of(np.arange(size)))
    race[chosen] = -np.inf
    return np.sort(np.argpartition(race, count - 1)[:count])


def _counted(scenario: Scenario) -> list[Cases]:
    cases = []
    for state, count in scenario.population.initial.items():
        if isinstance(count, list):
            cases += [Cases(state, level, each) for level, each in enumerate(count)]
        else:
            cases.append(Cases(state, _level(scenario, state, None), count))
    return cases


def _level(scenario: Scenario, state: str, given: int | None) -> int | None:
    kind = scenario.states[state].kind
    if kind == "undetected":
        return None
    return given if kind == "aids" else given or 0


def _named_in_scenario(scenario: Scenario, contacts: Contacts) -> dict[int, str]:
    if not scenario.population.first_cases:
        return {}
    position = {as_text(label): person for person, label in enumerate(contacts.labels)}
    placed: dict[int, str] = {}
    for state, labels in scenario.population.first_cases.items():
        key = f"population.first_cases.{state}"
        for label in map(as_text, labels):
            if label not in position:
                raise InputError(f"{key}: '{label}' is not a person in {contacts.name}.")
            if placed.setdefault(position[label], state) != state:
                raise InputError(f"{key}: '{label}' is listed under two states.")
    return _infected(scenario, placed)


def _named_in_graph(scenario: Scenario, contacts: Contacts) -> dict[int, str]:
    for person, state in contacts.states.items():
        if state not in scenario.states:
            place = f"{contacts.name}: the state of '{contacts.labels[person]}'"
            require_known(place, state, scenario.states, "state")
    return _infected(scenario, contacts.states)


def _infected(scenario: Scenario, placed: dict[int, str]) -> dict[int, str]:
    susceptible = scenario.states_of("susceptible")
    return {person: state for person, state in placed.items() if state not in susceptible}
