"""What must be drawn again when the rules change in mid-run.

Waiting times have no memory, so drawing them again is exact. Only the mechanisms whose rates
have changed are redrawn: the rest keep their draws, and so their common random numbers.
"""

import numpy as np

from abm.engine.enums import Event, Task
from abm.engine.prep_tables import with_prep_era
from abm.engine.records import EXIT_ERA, NOBODY, OFF_PREP, ROLE, SUSCEPTIBLE_STATE, Array, commands
from abm.engine.world import Rules, World
from abm.preparation.prepared_scenario import PreparedScenario

# The cap on the balance between two groups is set this far above it, so that it is seldom passed.
_BALANCE_MARGIN = 1.1


def reschedule(world: World, rules: Rules, prepared: PreparedScenario) -> tuple[World, list[Array]]:
    """The world under new rules, and the commands that bring its calendar into line."""
    tidy_queue(world)  # A longer expiry brings back no name that was given up.
    old, world = world.rules, world._replace(rules=rules)
    if not np.array_equal(rules.susceptible_exit_rates, old.susceptible_exit_rates):
        eras = [world.exit_eras, exit_era(rules, world.clock["now"])]
        world = world._replace(exit_eras=np.concatenate(eras, dtype=EXIT_ERA))
    for_turnover = _for_turnover(world, old)
    world, for_prep = reschedule_prep(world, prepared)
    return world, [*for_turnover, *for_prep, *_for_infected(world, old), *_for_queue(world, old)]


def exit_era(rules: Rules, start: float) -> Array:
    """The row of `World.exit_eras` for rules that hold from `start`."""
    return np.array([[(start, rate) for rate in rules.susceptible_exit_rates]], EXIT_ERA)


def reschedule_prep(world: World, prepared: PreparedScenario) -> tuple[World, list[Array]]:
    """The world with PrEP's values in force, and the commands that apply them."""
    eras_before = len(world.prep.eras)
    world = with_prep_era(world, prepared)
    if len(world.prep.eras) == eras_before:
        return world, []
    _cancel(world, Event.PREP_TEST)
    slots = world.used["slots"]
    is_susceptible = world.state[:slots] == SUSCEPTIBLE_STATE
    is_tested = ~is_susceptible & (world.prep.people["status"][:slots] != OFF_PREP)
    needs_events = is_tested | (is_susceptible & world.setup.everyone_listed)
    return world, [
        commands(Task.UPDATE_PREP, _ids_of_living(world, needs_events)),
        commands(Task.DRAW_PREP_TEST, _ids_of_living(world, is_tested)),
    ]


def rebalance(world: World) -> tuple[World, list[Array]]:
    """Add a role for each balance between groups that has passed what the roles so far cover.

    The earlier roles keep their draws, so nothing that was drawn or skipped goes out of date.
    """
    activity, roles = world.moments[world.used["moments"] - 1]["active_activity"], world.roles
    balance = activity[roles["partner_group"]] / np.maximum(activity[roles["group"]], 1.0)
    is_passed = roles["is_top_layer"] & (balance > roles["balance_to"])
    added = roles[is_passed]
    added["balance_from"] = added["balance_to"]
    added["balance_to"] = _BALANCE_MARGIN * balance[is_passed]
    roles["is_top_layer"] &= ~is_passed
    # A role that covers nothing only held the place of the first.
    kept = roles[~is_passed | (roles["balance_to"] > 0) | (world.used["seniority"] > 0)]
    world.clock["unbalanced"] = False
    drawing = _ids_of_living(world, world.lives["seniority"][: world.used["slots"]] > 0)
    return world._replace(roles=np.concatenate([kept, added], dtype=ROLE)), [
        commands(Task.DRAW_NEW_PARTNER, drawing, type=which)
        for which in range(len(kept), len(kept) + len(added))
    ]


def stop_skipping(world: World) -> list[Array]:
    """Have every partnership stored from now on, and return the commands that fill in the rest."""
    world.clock["skips_partnerships"] = False
    _cancel(world, Event.NEW_PARTNER)
    slots, earliest = world.used["slots"], world.clock["now"] - world.setup.recall_years
    people, is_here = world.people[:slots], world.state[:slots] < world.setup.exited_state
    is_drawing = (world.lives["seniority"][:slots] > 0) & (people["id"] != NOBODY)
    ids = people["id"][is_drawing & (is_here | (people["left_at"] >= earliest))]
    return [commands(Task.FILL_IN_PARTNERSHIPS, ids)]


def are_still_waiting(world: World) -> Array:
    """For each name in the queue, whether it has yet to expire."""
    named_at = world.waiting["named_at"][: world.tracer["waiting"]]
    return named_at + world.rules.tracing.expiry >= world.clock["now"]


def tidy_queue(world: World) -> None:
    """Drop the names that have expired, and rank the rest by the priority in force."""
    count, is_live = world.tracer["waiting"], are_still_waiting(world)
    names, keys = world.waiting[:count][is_live], world.waiting_keys[:count][is_live]
    keys["rank"] = names["level"] * world.rules.tracing.lowest_level_first
    # A sorted list is a heap.
    order = np.lexsort((keys["arrival"], keys["rank"]))
    world.waiting[: len(order)], world.waiting_keys[: len(order)] = names[order], keys[order]
    world.tracer["waiting"] = len(order)


def _for_infected(world: World, old: Rules) -> list[Array]:
    new, tasks = world.rules, []
    needed: list[Array] = []
    if not np.array_equal(new.channels, old.channels):
        _cancel(world, Event.SCREENING, Event.ROUND)
        needed.append(commands(Task.START_ROUNDS))
        tasks.append(Task.DRAW_SCREENING)
    if not (
        np.array_equal(new.tracing.mean_field_rates, old.tracing.mean_field_rates)
        and np.array_equal(new.courses["can_be_named"], old.courses["can_be_named"])
    ):
        _cancel(world, Event.MEAN_FIELD_TRACING)
        world.used["roster"] = 0
        tasks.append(Task.DRAW_MEAN_FIELD_TRACING)
    is_new_course = _changed_courses(new, old)
    if not tasks and not is_new_course.any():
        return []
    state = world.state[: world.used["slots"]]
    # A new spell draws screening and naming too.
    starts_spell = is_new_course[world.people["group"][: len(state)], state]
    others = _ids_of_living(world, (state != SUSCEPTIBLE_STATE) & ~starts_spell)
    needed.append(commands(Task.DRAW_COURSE, _ids_of_living(world, starts_spell)))
    return needed + [commands(task, others) for task in tasks]


def _changed_courses(new: Rules, old: Rules) -> Array:
    """By group, then by state: whether the rates of leaving it or of transmitting have changed."""
    is_changed = (new.courses != old.courses) | (new.move_rates != old.move_rates).any(axis=2)
    if not (
        np.array_equal(new.susceptibility, old.susceptibility)
        and np.array_equal(new.type_weights, old.type_weights)
    ):
        is_changed |= new.courses["transmission_rate"] > 0
    return is_changed


def _for_turnover(world: World, old: Rules) -> list[Array]:
    new, needed = world.rules, []
    if not np.array_equal(new.susceptible_exit_rates, old.susceptible_exit_rates):
        _cancel(world, Event.EXIT)
        is_susceptible = world.state[: world.used["slots"]] == SUSCEPTIBLE_STATE
        needed.append(commands(Task.DRAW_EXIT, _ids_of_living(world, is_susceptible)))
    # Batches also count the use of PrEP, so they may have to begin with it.
    begins_batches = len(new.prep) and not len(old.prep) and not world.setup.everyone_listed
    is_steady = old.entries_per_year or len(world.exit_eras)
    if needed or new.entries_per_year != old.entries_per_year or (begins_batches and not is_steady):
        _cancel(world, Event.ENTRY, Event.BATCH)
        needed.append(commands(Task.START_TURNOVER))
    if not np.array_equal(new.arrivals_per_year, old.arrivals_per_year):
        _cancel(world, Event.ARRIVAL)
        needed.append(commands(Task.START_ARRIVALS))
    return needed


def _for_queue(world: World, old: Rules) -> list[Array]:
    tidy_queue(world)
    if world.rules.tracing.capacity == old.tracing.capacity:
        return []
    _cancel(world, Event.TRACER_FREE)
    return [commands(Task.START_TRACER)]


def _ids_of_living(world: World, is_wanted: Array) -> Array:
    """In order of id: the order of slots depends on what has been forgotten."""
    slots = len(is_wanted)
    ids = world.people["id"][:slots]
    is_living = (ids != NOBODY) & (world.state[:slots] < world.setup.exited_state)
    return np.sort(ids[is_wanted & is_living])


def _cancel(world: World, *kinds: Event) -> None:
    for events in (world.calendar.stored, world.calendar.due, world.calendar.soon):
        events["kind"][np.isin(events["kind"], kinds)] = Event.CANCELLED
