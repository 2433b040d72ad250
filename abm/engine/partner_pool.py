"""Picking a partner in proportion to activity, among those who were present at a given time.

Candidates are drawn until one was present. At first they are all the ids issued by then. Where
everyone is listed, the pool is renewed as people come and go, so that picks do not grow dearer:
the candidates are then its members and those who entered after it.

Arms stay paired because a pool holds whoever would have been there but for HIV, which is the same
in every arm. The infected who have outstayed that come after them, and are drawn separately.
"""

from abm.engine.compiling import inlined, kernel, prefetch
from abm.engine.group_history import entry_time
from abm.engine.people import find, groups_covered, is_gone
from abm.engine.population import exit_time, is_long_gone, look_up, was_present
from abm.engine.records import NOBODY, Record
from abm.engine.rng import Purpose, Stream, branch, uniform
from abm.engine.sexual_activity import activity_at, row_at
from abm.engine.world import World

# With this many tries for each id, someone present is missed with a chance of about e to the -30.
_TRIES_PER_ID = 30
_ROUNDING_RESIDUE = 1e-6
_FEWEST_ENTRIES_PER_POOL = 256


@kernel
def pick_person(world: World, group: int, time: float, moment: int, stream: Stream) -> int:
    """Someone of the group who was present at `time`, or NOBODY. `moment` is `moment_at(time)`."""
    era = _pool_at(world, time)
    issued, regular, outstaying, active = 0, 0.0, 0.0, 0.0
    for each in groups_covered(world, group):
        issued += world.moments[moment, each].issued
        regular += _regular_activity(world, era, moment, each)
        outstaying += world.pools[era, each].outstaying_activity
        active += world.groups[each].active_activity
    if active < _ROUNDING_RESIDUE and time == world.clock.now:
        return NOBODY
    for attempt in range(_TRIES_PER_ID * issued):
        draw = uniform(stream, attempt)
        if outstaying > 0 and (
            uniform(branch(stream, Purpose.CHOICE), attempt) * (regular + outstaying) < outstaying
        ):
            person = _outstayer_at(world, group, era, outstaying * draw)
        else:
            person = _regular_at(world, group, era, moment, regular * draw, time)
        if (
            person != NOBODY
            and was_present(world, person, time)
            and not is_long_gone(world, person)
        ):
            return person
    return NOBODY


@kernel
def note_entry(world: World) -> None:
    """Ask for a new pool once the entries since the last one come to half its size."""
    members = entries = 0
    for group, record in enumerate(world.groups):
        pool = world.pools[len(world.pools) - 1, group]
        at_start = record.size_at_start if len(world.pools) == 1 else 0
        members += pool.regular_members + at_start
        entries += record.issued - pool.issued - at_start
    is_due = entries >= max(members // 2, _FEWEST_ENTRIES_PER_POOL)
    if is_due and world.setup.everyone_listed and len(world.exit_eras):
        world.clock.needs_pool = True


@kernel
def fill_pool(world: World) -> None:
    """Fill the last pool, which Python has just added, from the one before it."""
    era = len(world.pools) - 1
    for group, record in enumerate(world.groups):
        pool = world.pools[era, group]
        pool.start, pool.first, pool.members = world.clock.now, world.used.pool_members, 0
        pool.issued, pool.issued_activity = record.issued, record.issued_activity
        pool.member_activity = _add_members(world, era, group, True, 0.0)
        pool.regular_members = pool.members
        total = _add_members(world, era, group, False, pool.member_activity)
        pool.outstaying_activity = total - pool.member_activity
        world.used.pool_members += pool.members
        _write_guide(world, pool, total)


@kernel
def _add_members(world: World, era: int, group: int, regular: bool, activity: float) -> float:
    """Add the regular members, or else the outstayers, and return the running sum of activity."""
    pool, last, groups = world.pools[era, group], world.pools[era - 1, group], len(world.groups)
    for place in range(last.members + pool.issued - last.issued):
        number = last.issued + place - last.members
        if place < last.members:
            number = world.pool_members[last.first + place].id // groups
        id = number * groups + group
        would_stay = exit_time(world, id, group, entry_time(world, group, number)) > pool.start
        if would_stay != regular:
            continue
        person = find(world, id)
        is_here = person != NOBODY and not is_gone(world, person)
        if regular or is_here:
            activity += activity_at(world.activity, world.groups[group].first_row + number)
            member = world.pool_members[pool.first + pool.members]
            member.id, member.activity_through = id, activity
            member.person = person if is_here else NOBODY
            pool.members += 1
    return activity


@kernel
def _write_guide(world: World, pool: Record, total: float) -> None:
    place = 0
    for part in range(pool.members):
        while (
            place < pool.members - 1
            and world.pool_members[pool.first + place].activity_through
            <= total * part / pool.members
        ):
            place += 1
        world.pool_guide[pool.first + part] = place


@inlined
def _pool_at(world: World, time: float) -> int:
    """The first pool is empty, and serves for any time whose own pool is no longer kept."""
    era = len(world.pools) - 1
    while era > 0 and world.pools[era, 0].start > time:
        era -= 1
    return era


@inlined
def _regular_activity(world: World, era: int, moment: int, group: int) -> float:
    pool = world.pools[era, group]
    return (
        pool.member_activity + world.moments[moment, group].issued_activity - pool.issued_activity
    )


@inlined
def _regular_at(
    world: World, group: int, era: int, moment: int, position: float, time: float
) -> int:
    """The person at a position along the groups' members and later entrants, laid end to end."""
    for each in groups_covered(world, group):
        activity = _regular_activity(world, era, moment, each)
        if position < activity:
            pool = world.pools[era, each]
            if position < pool.member_activity:
                return _member_at(world, pool, position)
            position += pool.issued_activity - pool.member_activity
            return _entrant_at(world, each, moment, position, time)
        position -= activity
    return NOBODY


@kernel
def _outstayer_at(world: World, group: int, era: int, position: float) -> int:
    for each in groups_covered(world, group):
        pool = world.pools[era, each]
        if position < pool.outstaying_activity:
            return _member_at(world, pool, pool.member_activity + position)
        position -= pool.outstaying_activity
    return NOBODY


@inlined
def _member_at(world: World, pool: Record, position: float) -> int:
    members, last = world.pool_members, pool.first + pool.members - 1
    part = int(position / (pool.member_activity + pool.outstaying_activity) * pool.members)
    place = pool.first + world.pool_guide[min(pool.first + part, last)]
    place += (place < last) & (members[place].activity_through <= position)
    while place < last and members[place].activity_through <= position:
        place += 1
    person = members[place].person
    prefetch(world.lives, person)
    # The slot may since have gone to someone else.
    return person if person != NOBODY and world.people[person].id == members[place].id else NOBODY


@inlined
def _entrant_at(world: World, group: int, moment: int, position: float, time: float) -> int:
    """The person at a position along the activities of all the group's ids."""
    record = world.groups[group]
    number = row_at(world.activity, position + record.activity_before) - record.first_row
    number = min(max(number, 0), world.moments[moment, group].issued - 1)
    return look_up(world, group, number, time)
