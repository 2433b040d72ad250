"""Freeing the records of partnerships and people that are older than the look-back."""

from abm.engine.absences import drop_absences_of_forgotten
from abm.engine.compiling import kernel
from abm.engine.partnerships import link
from abm.engine.people import reindex
from abm.engine.population import is_long_gone
from abm.engine.records import CHUNK, END, NOBODY, SUSCEPTIBLE_STATE, Array
from abm.engine.world import World


@kernel
def drop_old_partnerships(world: World) -> None:
    """Keep only the partnerships that reach into the look-back."""
    used, earliest = world.used, world.clock.now - world.setup.recall_years
    for person in range(used.slots):
        life = world.lives[person]
        life.latest_as_owner, life.latest_as_partner, life.partnerships = END, END, 0
    count, used.partnerships, used.most_partnerships = used.partnerships, 0, 0
    for number in range(count):
        each = world.partnerships[number]
        if each.end >= earliest and (
            min(world.people[each.owner].left_at, world.people[each.partner].left_at) >= earliest
        ):
            world.partnerships[used.partnerships] = each
            link(world, used.partnerships)
            used.partnerships += 1


@kernel
def forget_people(world: World) -> None:
    """Free the records of those whom nothing refers to."""
    used, calendar = world.used, world.calendar
    for person in range(used.slots):
        world.needed[person] = world.lives[person].partnerships > 0
    _keep_people_of(world, calendar.stored, calendar.use.chunks_ever * CHUNK)
    _keep_people_of(world, calendar.due, calendar.use.due)
    _keep_people_of(world, calendar.soon, calendar.use.soon)
    for position in range(world.tracer.waiting):
        name = world.waiting[position]
        world.needed[name.partner] = world.needed[name.index] = True
    for person in range(used.slots):
        if world.people[person].id != NOBODY and not world.needed[person]:
            _release_if_idle(world, person)
    drop_absences_of_forgotten(world)
    reindex(world)


@kernel
def _keep_people_of(world: World, events: Array, count: int) -> None:
    for position in range(count):
        event = events[position]
        if event.time >= world.clock.now:
            for person in (event.person, event.other):
                if person != NOBODY:
                    world.needed[person] = True


@kernel
def _release_if_idle(world: World, person: int) -> None:
    record, setup = world.people[person], world.setup
    if world.state[person] == SUSCEPTIBLE_STATE:
        was_offered_prep = len(world.prep.people) > 0 and world.prep.people[person].was_offered
        if setup.everyone_listed or (was_offered_prep and world.clock.now < record.left_at):
            return
    elif not is_long_gone(world, person):
        return
    elif not setup.everyone_listed:
        # Without this mark, their id would be met again as a susceptible stranger.
        world.forgotten[record.id >> 3] |= 1 << (record.id & 7)
    record.id = NOBODY
    world.free_slots[world.used.free_slots] = person
    world.used.free_slots += 1
