"""Everyone on a mixed or dynamic network, where only the infected and their partners need a record.

A person's id fixes their group, activity, entry and, while they are susceptible, their exit. So
anyone can be looked up without ever having been stored, and the most active are met first with
no count to deplete. An id is `number × groups + group`, numbered in order of entry.
"""

from abm.engine.absences import was_absent
from abm.engine.compiling import inlined, kernel, prefetch
from abm.engine.group_history import entry_time
from abm.engine.people import add_person, find, is_gone, may_be_infected, prepare_to_find
from abm.engine.records import NEVER, NOBODY
from abm.engine.rng import Purpose, branch, exponential
from abm.engine.sexual_activity import activity_at, activity_before
from abm.engine.world import World


@inlined
def was_present(world: World, person: int, time: float) -> bool:
    """Whether the person was in the pool of partners at `time`."""
    in_population = world.lives[person].entered_at <= time < world.people[person].left_at
    return in_population and not was_absent(world, person, time)


@inlined
def is_long_gone(world: World, person: int) -> bool:
    """Whether the person left so long ago that they are never drawn, freed or not."""
    earliest = world.clock.now - world.setup.memory_years
    return world.people[person].left_at <= earliest and is_gone(world, person)


@kernel
def record_of(world: World, id: int) -> int:
    """The slot of the person with this id. A susceptible who has none is given one."""
    person = find(world, id)
    if person != NOBODY:
        return person
    number, group = divmod(id, len(world.groups))
    return enrol(world, id, entry_time(world, group, number))


@kernel
def enrol(world: World, id: int, entered_at: float) -> int:
    """Give a record to a susceptible person."""
    number, group = divmod(id, len(world.groups))
    activity = activity_at(world.activity, world.groups[group].first_row + number)
    person = add_person(world, id, group, activity, entered_at)
    world.people[person].left_at = exit_time(world, id, group, entered_at)
    return person


@inlined
def exit_time(world: World, id: int, group: int, entered_at: float) -> float:
    """When the person will leave if never infected, under the exit rates set so far."""
    eras = world.exit_eras
    if len(eras) == 0:
        return NEVER
    hazard = exponential(branch(world.setup.stream, id), Purpose.LIFETIME)
    for era in range(len(eras)):
        start, rate = max(entered_at, eras[era, group].start), eras[era, group].rate
        end = eras[era + 1, group].start if era + 1 < len(eras) else NEVER
        if start < end:
            leaves_at = start + hazard / rate
            if leaves_at <= end:
                return leaves_at
            hazard -= rate * (end - start)
    return NEVER


@kernel
def issue_ids(world: World, group: int, count: int) -> float:
    """Number `count` more people of the group, and return their total activity."""
    record, table = world.groups[group], world.activity
    before = record.issued_activity
    record.activity_before = activity_before(table, record.first_row)
    record.issued += count
    through_last = activity_before(table, record.first_row + record.issued)
    record.issued_activity = through_last - record.activity_before
    return record.issued_activity - before


@inlined
def look_up(world: World, group: int, number: int, time: float) -> int:
    """The slot of a group's person. One who has none gets one, if they were present at `time`."""
    id = number * len(world.groups) + group
    if world.setup.everyone_listed:
        return find(world, id)
    # Only infection can keep someone here beyond their exit.
    if may_be_infected(world, id):
        person = find(world, id)
        if person != NOBODY:
            return person
    prepare_to_find(world, id)
    prefetch(world.forgotten, id >> 3)  # For `_is_forgotten`.
    entered_at = entry_time(world, group, number)
    leaves_at = exit_time(world, id, group, entered_at)
    if time >= leaves_at:
        return NOBODY
    person = find(world, id)
    if person == NOBODY and not _is_forgotten(world, id):
        activity = activity_at(world.activity, world.groups[group].first_row + number)
        person = add_person(world, id, group, activity, entered_at)
        world.people[person].left_at = leaves_at
    return person


@inlined
def _is_forgotten(world: World, id: int) -> bool:
    byte = id >> 3
    return byte < len(world.forgotten) and (world.forgotten[byte] >> (id & 7)) & 1 == 1
