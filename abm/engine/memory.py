"""Growing the engine's tables, which compiled code cannot do for itself."""

import math
from typing import Any

import numpy as np

from abm import limits
from abm.engine.enums import Network
from abm.engine.records import CHUNK, FEW, NOBODY, Array
from abm.engine.sexual_activity import highest_activity
from abm.engine.world import Calendar, World
from abm.errors import InputError

_CACHE_LINE = 64
_HUGE_PAGE = 2**21
# From this size on numpy asks Linux for huge pages, which make a random read quicker.
_LEAST_ON_HUGE_PAGES = 2**22
# A Poisson count passes its mean by this many standard deviations less than once in 1e25 times.
_DEVIATIONS = 12
# Growing while a third is still free keeps garbage collection from running ever more often.
_FULLEST = 2 / 3
_GROWTH = 2.5
_GROWING = (
    *("people", "state", "lives", "directory", "free_slots", "needed", "roster", "partnerships"),
    *("recalled", "waiting", "waiting_keys", "moment_times", "moments", "log", "absences"),
    *("recalled_keys", "maybe_infected", "seats"),
)
_GROWING_IN_CALENDAR = ("stored", "next_chunk", "due", "bin_starts", "soon", "soon_keys")


def headroom(world: World) -> int:
    """The most people, partnerships or events that one event can add."""
    roles = world.roles
    mean = 0.0
    if len(roles):
        held = (
            roles["per_year"]
            * (roles["balance_to"] - roles["balance_from"])
            * (roles["duration"] + world.setup.recall_years)
        )
        mean = float(held.sum() * highest_activity(world.activity))
    if mean > limits.PARTNERSHIPS / 10:
        raise InputError(
            f"network.partnerships: the most active person would have {mean:.2g} in the look-back, "
            f"past the limit of {limits.PARTNERSHIPS // 10:,}."
        )
    clocks = len(world.rules.channels) + len(roles) + len(world.groups) + len(world.rules.states)
    return math.ceil(mean + _DEVIATIONS * math.sqrt(mean)) + clocks + 4 * _DEVIATIONS


def is_crowded_with_people(world: World) -> bool:
    """Whether the table of people would grow unless some are forgotten."""
    return _needs(world)[0] > _FULLEST * len(world.people)


def is_crowded_with_partnerships(world: World) -> bool:
    """Whether the table of partnerships would grow unless old ones are dropped."""
    return _needs(world)[1] > _FULLEST * len(world.partnerships)


def with_marks_for_everyone(world: World) -> World:
    """The world with a bit in `forgotten` for every id issued."""
    if world.setup.everyone_listed:
        return world
    groups, years_left = world.groups, world.calendar.last_time - world.clock["now"]
    if groups["issued"].max() * len(groups) < 8 * len(world.forgotten):
        return world
    # Sized for all who are yet to enter, since a copy would cost as much as the population.
    entering = world.rules.entries_per_year + world.rules.arrivals_per_year.sum()
    last = groups["issued"] + 1.1 * groups["share"] * entering * years_left
    return world._replace(
        forgotten=resized(world.forgotten, int(last.max()) * len(groups) // 8 + 2)
    )


def with_next_pool(world: World) -> World:
    """The world with an empty last pool of partners, and without those too old to be asked."""
    pools, used = world.pools, world.used
    earliest = world.clock["now"] - world.setup.memory_years
    oldest = max(int(np.searchsorted(pools["start"][:, 0], earliest, side="right")) - 1, 1)
    kept = pools[[0, *range(oldest, len(pools))]]
    dropped = int(kept["first"][1, 0]) if len(kept) > 1 else 0
    kept["first"][1:] -= dropped
    in_use = slice(dropped, used["pool_members"])
    members, guide = world.pool_members[in_use], world.pool_guide[in_use]
    most_added = int((pools["members"][-1] + world.groups["issued"] - pools["issued"][-1]).sum())
    used["pool_members"], world.clock["needs_pool"] = len(members), False
    return world._replace(
        pools=resized(kept, len(kept) + 1),
        pool_members=resized(members, len(members) + most_added),
        pool_guide=resized(guide, len(members) + most_added),
    )


def with_room(world: World, people: int = 0) -> World:
    """The world with each table large enough for the next event, and `people` more people.

    If the table of people grows, the directory must be rebuilt.
    """
    used = world.used
    most = world.headroom + 2 * int(used["most_partnerships"])
    waiting = int(world.tracer["waiting"]) + most
    moments = int(used["moments"]) + FEW * len(world.groups)
    logged = int(used["log"]) + FEW + world.setup.keeps_history * people
    world = world._replace(
        calendar=_calendar_with_room(world.calendar, most, people),
        log=_holding(world.log, logged),
        absences=_holding(world.absences, int(used["absences"]) + FEW),
        recalled=_holding(world.recalled, most),
        recalled_keys=_holding(world.recalled_keys, most),
        waiting=_holding(world.waiting, waiting),
        waiting_keys=_holding(world.waiting_keys, waiting),
        moment_times=_holding(world.moment_times, moments),
        moments=_holding(world.moments, moments),
    )
    if world.setup.network == Network.GRAPH:
        return _with_slots(world, int(used["slots"]))
    return _with_room_for_people(world, people)


def sizes_of(world: World) -> dict[str, int]:
    """The lengths of the tables that grow."""
    return {
        name: len(getattr(part, name))
        for part, names in ((world, _GROWING), (world.calendar, _GROWING_IN_CALENDAR))
        for name in names
    }


def with_sizes(world: World, sizes: dict[str, int]) -> World:
    """An empty world with the tables that an earlier one came to need."""

    def grown(part: Any, names: tuple[str, ...]) -> Any:
        return part._replace(**{name: resized(getattr(part, name), sizes[name]) for name in names})

    world = grown(world, _GROWING)._replace(calendar=grown(world.calendar, _GROWING_IN_CALENDAR))
    world.directory.fill(NOBODY)
    return world


def _needs(world: World) -> tuple[int, int]:
    """The people and partnerships that there may be after the next event."""
    used = world.used
    people = int(used["slots"] - used["free_slots"])
    return people + world.headroom, int(used["partnerships"]) + world.headroom


def _with_room_for_people(world: World, expected: int) -> World:
    people, partnerships = _needs(world)
    people += expected
    if people > limits.PEOPLE_ON_A_GRAPH or partnerships > 2 * limits.PARTNERSHIPS:
        raise InputError(
            f"the run: has come to hold {people:,} people and {partnerships:,} partnerships, "
            "past the limit. Scale the population down (--scale)."
        )
    if is_crowded_with_partnerships(world):
        rows = int(_GROWTH * partnerships)
        world = world._replace(partnerships=resized(world.partnerships, rows))
    if people <= _FULLEST * len(world.people):
        return world
    slots = int(_GROWTH * people)
    return _with_slots(world, slots)._replace(
        lives=resized(world.lives, slots),
        directory=np.full(2 << slots.bit_length(), NOBODY, np.int32),
        maybe_infected=np.zeros(max((2 << slots.bit_length()) // 8, 1), np.uint8),
        free_slots=resized(world.free_slots, slots),
        needed=resized(world.needed, slots),
    )


def _with_slots(world: World, slots: int) -> World:
    if slots == len(world.people):
        return world
    prep = world.prep
    return world._replace(
        prep=prep._replace(people=resized(prep.people, slots)) if len(prep.eras) else prep,
        people=resized(world.people, slots),
        state=resized(world.state, slots),
        roster=resized(world.roster, slots),
        seats=resized(world.seats, slots),
    )


def _calendar_with_room(calendar: Calendar, most: int, people: int) -> Calendar:
    use = calendar.use
    chunks = int(use["chunks"]) + min(most, len(calendar.buckets)) + most // CHUNK + 1
    next_chunk = _holding(calendar.next_chunk, chunks + people // (2 * CHUNK))
    due, soon = int(use["fullest_bucket"]) + most + 1, int(use["soon"]) + most
    return calendar._replace(
        next_chunk=next_chunk,
        stored=_holding(calendar.stored, len(next_chunk) * CHUNK, spare=1),
        due=_holding(calendar.due, due, spare=4),
        bin_starts=_holding(calendar.bin_starts, due, spare=4),
        soon=_holding(calendar.soon, soon, spare=4),
        soon_keys=_holding(calendar.soon_keys, soon, spare=4),
    )


def _holding(table: Array, rows: int, spare: float = 2) -> Array:
    return table if rows <= len(table) else resized(table, int(rows * spare))


def resized(table: Array, rows: int) -> Array:
    """A longer copy, padded with zeros, that starts on a cache line or, if large, a huge page."""
    shape = (rows, *table.shape[1:])
    size = math.prod(shape) * table.itemsize
    boundary = _HUGE_PAGE if size >= _LEAST_ON_HUGE_PAGES else _CACHE_LINE
    block = np.zeros(size + boundary, np.uint8)
    start = -block.ctypes.data % boundary
    # As bytes, since numpy copies records field by field.
    block[start : start + table.nbytes] = table.reshape(-1).view(np.uint8)
    return np.ndarray(shape, table.dtype, block, start)
