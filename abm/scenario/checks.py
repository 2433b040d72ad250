"""Combinations of keys that cannot work."""

from collections.abc import Collection

from abm import limits
from abm.errors import InputError, suggest
from abm.scenario.network import DynamicNetwork, StaticNetwork
from abm.scenario.programme import InterviewTracing
from abm.scenario.schema import Scenario


def check(scenario: Scenario) -> None:
    """Raise an InputError for the first thing that cannot work."""
    _check_names(scenario)
    _check_states(scenario)
    _check_population(scenario)
    _check_network(scenario)
    _check_programme(scenario)
    if scenario.years / scenario.report_every > limits.REPORT_ROWS:
        raise InputError(f"report_every: gives more than the limit of {limits.REPORT_ROWS:,} rows.")


def require_known(key: str, name: str | None, known: Collection[str], noun: str) -> None:
    """Refuse a name that nothing declares."""
    if name is not None and name not in known:
        raise InputError(f"{key}: there is no {noun} '{name}'. {suggest(name, known)}")


def check_groups_named(scenario: Scenario, groups: Collection[str]) -> None:
    """Refuse a key that names a group which the population lacks."""
    for name, channel in scenario.screening.items():
        require_known(f"screening.{name}.group", channel.group, groups, "group")
    for name in scenario.population.initial_groups:
        require_known("population.initial_groups", name, groups, "group")


def check_types_named(scenario: Scenario, types: Collection[str]) -> None:
    """Refuse tracing keys for a type of partnership that the network lacks."""
    if isinstance(scenario.tracing, InterviewTracing):
        for name in scenario.tracing.partnerships:
            require_known("tracing.partnerships", name, types, "type of partnership")


def check_first_cases_fit(scenario: Scenario, size: int) -> None:
    """Refuse more first cases than people."""
    cases = sum(map(sum, scenario.initial_by_level.values()))
    if cases > size:
        by_state = ", ".join(
            f"{sum(n):,} in {name}" for name, n in scenario.initial_by_level.items()
        )
        raise InputError(
            f"population.initial: {cases:,} first cases, but only {size:,} people ({by_state}). "
            f"To replace them all: --set 'population.initial={{{scenario.state_on_infection}=1}}'."
        )
    if cases > limits.FIRST_CASES:
        raise InputError(f"population.initial: past the limit of {limits.FIRST_CASES:,} cases.")


def _check_names(scenario: Scenario) -> None:
    named: dict[str, Collection[str]] = {
        "states": scenario.states,
        "screening": scenario.screening,
        "tests": scenario.tests,
        "population.groups": scenario.population.groups,
        "network.partnerships": getattr(scenario.network, "partnerships", ()),
    }
    for key, names in named.items():
        for name in names:
            if "." in name or not name or name != name.strip():
                raise InputError(
                    f"{key}: the name '{name}' cannot be part of a dotted key. "
                    "Leave out dots and outer spaces."
                )


def _check_states(scenario: Scenario) -> None:
    if len(scenario.states_of("susceptible")) != 1:
        raise InputError("states: exactly one state must be of kind 'susceptible'.")
    if not scenario.states_of("undetected"):
        raise InputError("states: infection needs a state of kind 'undetected' to lead to.")
    for name, state in scenario.states.items():
        key = f"states.{name}"
        if state.kind == "susceptible" and (
            state.to or state.infectiousness or state.death_rate or not state.active
        ):
            raise InputError(f"{key}: this state takes only `on_infection` and `exit_rate`.")
        if state.on_infection and state.kind != "susceptible":
            raise InputError(f"{key}.on_infection: only the susceptible state can be infected.")
        undetected = scenario.states_of("undetected")
        require_known(f"{key}.on_infection", state.on_infection, undetected, "undetected state")
        if state.on_diagnosis and state.kind != "undetected":
            raise InputError(f"{key}.on_diagnosis: only an undetected state can be diagnosed.")
        for target in state.to:
            check_move(scenario, f"{key}.to", name, target)
        for target in state.on_diagnosis:
            check_move(scenario, f"{key}.on_diagnosis", name, target)
            if scenario.states[target].kind == "undetected":
                raise InputError(f"{key}.on_diagnosis: '{target}' is still undetected.")


def check_move(scenario: Scenario, key: str, origin: str, target: str) -> None:
    """Refuse a move that would undo an infection or a diagnosis."""
    require_known(key, target, scenario.states, "state")
    kind = scenario.states[target].kind
    if target == origin:
        raise InputError(f"{key}: '{origin}' cannot lead to itself.")
    if kind == "susceptible":
        raise InputError(f"{key}: nobody becomes susceptible again.")
    if kind == "undetected" and scenario.states[origin].kind not in ("susceptible", "undetected"):
        raise InputError(
            f"{key}: nobody becomes undetected again. For people lost to care, "
            "declare a 'detected' state with its own infectiousness."
        )


def _check_population(scenario: Scenario) -> None:
    population = scenario.population
    for name, count in population.initial.items():
        require_known("population.initial", name, scenario.states, "state")
        kind = scenario.states[name].kind
        if kind == "susceptible":
            raise InputError(
                f"population.initial.{name}: the susceptibles are whoever is left over. "
                "Set population.size instead."
            )
        if kind == "undetected" and isinstance(count, list):
            raise InputError(f"population.initial.{name}: the undetected have no level to list.")
    for name in population.first_cases:
        require_known("population.first_cases", name, scenario.states, "state")
    if scenario.network.kind == "file":
        return
    if population.size is None:
        raise InputError("population.size: is required, unless the network is a file.")
    if not population.first_cases:
        check_first_cases_fit(scenario, population.size)
    elif scenario.network.kind != "static":
        raise InputError("population.first_cases: only a static or file network has labels.")
    check_groups_named(scenario, population.groups)


def _check_network(scenario: Scenario) -> None:
    network, groups = scenario.network, scenario.population.groups
    if isinstance(network, DynamicNetwork):
        check_types_named(scenario, network.partnerships)
        for name, partnership in network.partnerships.items():
            for group in partnership.between or ():
                require_known(f"network.partnerships.{name}.between", group, groups, "group")
    elif isinstance(network, StaticNetwork):
        check_types_named(scenario, ())
        for group in network.between or ():
            require_known("network.between", group, groups, "group")
    elif network.kind == "mixed":
        if isinstance(scenario.tracing, InterviewTracing) and scenario.levels:
            raise InputError(
                "tracing.method: 'interview' needs partnerships, and a 'mixed' network has none. "
                "Choose another network.kind ('file' for your own graph), "
                "or the method 'mean-field' with its `rates`."
            )
        if scenario.transmission.rate is None:
            raise InputError(
                "transmission.per_partnership: a 'mixed' network has no partnerships. "
                "Give transmission.rate, or another network.kind ('file' for your own graph)."
            )


def _check_programme(scenario: Scenario) -> None:
    for name, channel in scenario.screening.items():
        require_known(f"screening.{name}.test", channel.test, scenario.tests, "test")
    if scenario.tracing:
        require_known("tracing.test", scenario.tracing.test, scenario.tests, "test")
    screened = any(channel.rate or channel.every for channel in scenario.screening.values())
    for name in scenario.states_of("undetected"):
        if (screened or scenario.levels) and not scenario.diagnosis_shares(name):
            raise InputError(f"states.{name}.on_diagnosis: is required for screening or tracing.")
