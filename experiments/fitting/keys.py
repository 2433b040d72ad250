"""Names for single numbers of a scenario, wherever they lie.

A name is a dotted key. An entry of a list is counted from 1, as in error messages:
`tracing.rates[1]`, `changes[2].at`, `changes[2].set.screening.random.rate`.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from abm import InputError, Scenario, load_scenario
from abm.errors import suggest
from abm.scenario.building import as_tree
from abm.scenario.merging import Tree, dotted, override, plain

_ENTRY = re.compile(r"(?P<list>.+?)\[(?P<number>\d{1,9})\](?:\.(?P<rest>.+))?")
_SHARE = re.compile(
    r"(?P<table>population\.(?:initial_)?groups|states\.[^.]+\.on_diagnosis)\.(?P<name>[^.]+)"
)


def numbers(scenario: Scenario) -> dict[str, float]:
    """Every number of the scenario, under its name."""
    return dict(_numbers(as_tree(scenario), ""))


def with_values(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """The scenario with these names set. Shares left alone make room in proportion."""
    if not values:
        return scenario
    try:
        tree = _set(as_tree(scenario), {key: plain(value) for key, value in values.items()})
    except InputError as error:
        raise InputError(f"{scenario.name}: {error}") from None
    try:
        return load_scenario(tree)
    except InputError as error:
        raise InputError(scenario.name + str(error).removeprefix("scenario")) from None


def _numbers(value: Any, name: str) -> Iterator[tuple[str, float]]:
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _numbers(each, f"{name}.{key}" if name else key)
    elif isinstance(value, list):
        for number, each in enumerate(value, start=1):
            yield from _numbers(each, f"{name}[{number}]")
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield name, value


def _set(tree: Tree, values: Mapping[str, Any]) -> Tree:
    entries = {key: match for key in values if (match := _ENTRY.fullmatch(key))}
    whole = {key: value for key, value in values.items() if key not in entries}
    tree = override(tree, _room_for_shares(tree, whole) | whole)
    for key, match in entries.items():
        listed, number = _find(tree, match["list"]), int(match["number"])
        if not isinstance(listed, list):
            lists = {name.partition("[")[0] for name, _ in _numbers(tree, "") if "[" in name}
            raise InputError(
                f"{key}: there is no such list. {suggest(match['list'], sorted(lists))}"
            )
        if not 1 <= number <= len(listed):
            raise InputError(f"{key}: the list has {len(listed)} entries, counted from 1.")
        listed[number - 1] = _entry(listed[number - 1], match["rest"], values[key], key)
    return tree


def _entry(old: Any, rest: str | None, value: Any, key: str) -> Any:
    """An entry of a list, or with `rest` one of `[[changes]]`, once the value is in it."""
    if rest is None:
        return value
    if not isinstance(old, dict):
        raise InputError(f"{key}: the entry is a value, and has no keys under it.")
    try:
        # A change may write its keys dotted or nested: nested, they are like any other tree.
        changed = _set({**old, "set": override({}, old["set"])}, {rest: value})
    except InputError as error:
        raise InputError(f"{key.removesuffix(rest)}{error}") from None
    return {**changed, "set": _as_written(changed["set"], dotted(old["set"]))}


def _as_written(nested: Tree, before: Mapping[str, Any]) -> Tree:
    """Dotted keys, with a table whole only if it was: a whole table replaces the one in force."""
    flat: Tree = {}
    for key, value in dotted(nested).items():
        if isinstance(value, dict) and key not in before:
            flat |= {f"{key}.{name}": each for name, each in value.items()}
        else:
            flat[key] = value
    return flat


def _room_for_shares(tree: Tree, values: Mapping[str, Any]) -> dict[str, float]:
    """New values for the other shares of each table in which some are set."""
    room: dict[str, float] = {}
    for table in {match["table"] for key in values if (match := _SHARE.fullmatch(key))}:
        shares = {f"{table}.{name}": share for name, share in (_find(tree, table) or {}).items()}
        others = {key: share for key, share in shares.items() if key not in values}
        taken = sum(value for key, value in values.items() if key.startswith(f"{table}."))
        if total := sum(others.values()):
            room |= {key: share / total * max(0, 1 - taken) for key, share in others.items()}
    return room


def _find(tree: Any, key: str) -> Any:
    for part in key.split("."):
        tree = tree.get(part) if isinstance(tree, dict) else None
    return tree
