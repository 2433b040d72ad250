"""People's records: making them, finding them by id, and asking about them."""

import numpy as np

from abm.engine.compiling import inlined, kernel, prefetch
from abm.engine.enums import Kind, Network
from abm.engine.records import (
    ANY_GROUP,
    END,
    NEVER,
    NO_LEVEL,
    NOBODY,
    OFF_PREP,
    SUSCEPTIBLE_STATE,
    Record,
)
from abm.engine.rng import Stream, branch
from abm.engine.world import World

# The golden section of 2 to the 32.
_GOLDEN = 0x9E3779B9


@kernel
def kind_of(world: World, person: int) -> int:
    """The kind of the person's state."""
    return world.rules.states[world.state[person]].kind


@kernel
def course_of(world: World, person: int) -> Record:
    """What the person's state is like in their group."""
    return world.rules.courses[world.people[person].group, world.state[person]]


@kernel
def is_diagnosable(world: World, person: int) -> bool:
    """Whether the person is infected and undiagnosed, and a test could find it."""
    return course_of(world, person).is_testable and world.people[person].level == NO_LEVEL


@kernel
def is_susceptible(world: World, person: int) -> bool:
    """Whether the person is uninfected and still here."""
    if world.state[person] != SUSCEPTIBLE_STATE:
        return False
    return world.clock.now < world.people[person].left_at


@kernel
def is_gone(world: World, person: int) -> bool:
    """Whether the person is known to have exited or died."""
    return kind_of(world, person) >= Kind.EXITED


@kernel
def covers(wanted: int, group: int) -> bool:
    """Whether something meant for the group `wanted`, or for ANY_GROUP, applies to `group`."""
    return wanted in (ANY_GROUP, group)


@inlined
def groups_covered(world: World, wanted: int) -> range:
    """The groups to which something meant for the group `wanted`, or for ANY_GROUP, applies."""
    return range(max(wanted, 0), len(world.groups) if wanted == ANY_GROUP else wanted + 1)


@kernel
def own_stream(world: World, person: int, purpose: int) -> Stream:
    """The person's random numbers for one purpose."""
    return branch(branch(world.setup.stream, world.people[person].id), purpose)


@kernel
def spell_stream(world: World, person: int, purpose: int) -> Stream:
    """The person's random numbers for one purpose, until their state changes."""
    return branch(own_stream(world, person, purpose), world.people[person].spell)


@kernel
def write_susceptible(world: World, person: int, id: int, group: int, activity: float) -> None:
    """Fill a slot with someone to whom nothing has happened."""
    record = world.people[person]
    record.id, record.group, record.activity = id, group, activity
    record.infector_id, record.infected_at = NOBODY, NEVER
    record.changes_at = record.left_at = NEVER
    record.spell, record.level, record.named_as = 0, NO_LEVEL, 0
    record.latest_absence, record.had_aids = END, False
    world.state[person] = SUSCEPTIBLE_STATE


@inlined
def add_person(world: World, id: int, group: int, activity: float, entered_at: float) -> int:
    """Give a record to someone on a mixed or dynamic network."""
    used = world.used
    if used.free_slots:
        used.free_slots -= 1
        person = world.free_slots[used.free_slots]
    else:
        person = used.slots
        used.slots += 1
    write_susceptible(world, person, id, group, activity)
    life = world.lives[person]
    life.entered_at, life.seniority, life.partnerships = entered_at, 0, 0
    life.latest_as_owner = life.latest_as_partner = END
    if len(world.prep.people):
        use = world.prep.people[person]
        use.eras_begun, use.status, use.was_offered = 0, OFF_PREP, False
    world.directory[_directory_place(world, id)] = person
    return person


@kernel
def find(world: World, id: int) -> int:
    """The slot of the person with this id, or NOBODY if they have no record."""
    if world.setup.network == Network.GRAPH:
        return id
    return world.directory[_directory_place(world, id)]


@kernel
def prepare_to_find(world: World, id: int) -> None:
    """Start loading what `find` will read, so that other work can hide the wait."""
    prefetch(world.directory, _first_place(world, id))


@kernel
def mark_infected(world: World, person: int) -> None:
    """Let `may_be_infected` know of someone on a mixed or dynamic network."""
    place = _first_place(world, world.people[person].id)
    world.maybe_infected[place >> 3] |= 1 << (place & 7)


@inlined
def may_be_infected(world: World, id: int) -> bool:
    """False only if no infected person with a record has this id. Far quicker than `find`."""
    place = _first_place(world, id)
    return (world.maybe_infected[place >> 3] >> (place & 7)) & 1 == 1


@kernel
def reindex(world: World) -> None:
    """Build the directory again from the records."""
    for place in range(len(world.directory)):
        world.directory[place] = NOBODY
    for byte in range(len(world.maybe_infected)):
        world.maybe_infected[byte] = 0
    mask = len(world.directory) - 1
    for person in range(world.used.slots):
        if world.people[person].id != NOBODY:
            # Ids are distinct, so the first free place is theirs.
            place = _first_place(world, world.people[person].id)
            while world.directory[place] != NOBODY:
                place = (place + 1) & mask
            world.directory[place] = person
            if world.state[person] != SUSCEPTIBLE_STATE:
                mark_infected(world, person)


@kernel
def _first_place(world: World, id: int) -> int:
    """Golden-ratio hashing. The stride is odd, so ids below the directory's size never collide.

    Each later pass of ids is shifted, or one large group among many would crowd a few places.
    """
    mask = len(world.directory) - 1
    stride = (mask * _GOLDEN >> 32) | 1
    shift = np.int64(np.uint64(id & ~mask) * np.uint64(_GOLDEN) >> np.uint64(32))
    return ((id & mask) * stride + int(shift)) & mask


@inlined
def _directory_place(world: World, id: int) -> int:
    """Where the open-addressed directory has this id, or would put it."""
    mask = len(world.directory) - 1
    place = _first_place(world, id)
    while world.directory[place] != NOBODY:
        # Whoever finds a person reads their life next, so the two loads may as well overlap.
        prefetch(world.lives, world.directory[place])
        if world.people[world.directory[place]].id == id:
            break
        place = (place + 1) & mask
    return place
