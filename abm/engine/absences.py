"""The spells in which an infected person was out of the pool of partners, and came back.

A past partnership is drawn among those present at its start, so every spell must be remembered.
"""

from abm.engine.compiling import kernel
from abm.engine.records import END, NEVER, NOBODY
from abm.engine.world import World


@kernel
def note_absence(world: World, person: int, start: float, end: float) -> None:
    """Add an absence, later than the person's others."""
    absence, record = world.absences[world.used.absences], world.people[person]
    absence.person, absence.start, absence.end = person, start, end
    absence.previous, record.latest_absence = record.latest_absence, world.used.absences
    world.used.absences += 1


@kernel
def was_absent(world: World, person: int, time: float) -> bool:
    """Whether `time` falls in an absence that has ended."""
    number = world.people[person].latest_absence
    while number != END and time < world.absences[number].start:
        number = world.absences[number].previous
    return number != END and time < world.absences[number].end


@kernel
def next_absence(world: World, person: int, time: float) -> float:
    """The start of the first absence after `time` that has since ended, or NEVER."""
    start, number = NEVER, world.people[person].latest_absence
    while number != END and time < world.absences[number].start:
        start, number = world.absences[number].start, world.absences[number].previous
    return start


@kernel
def drop_absences_of_forgotten(world: World) -> None:
    """Keep only the absences of people who still have a record."""
    count, world.used.absences = world.used.absences, 0
    for number in range(count):
        world.people[world.absences[number].person].latest_absence = END
    for number in range(count):
        absence = world.absences[number]
        if world.people[absence.person].id != NOBODY:
            note_absence(world, absence.person, absence.start, absence.end)
