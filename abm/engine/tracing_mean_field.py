"""Mean-field tracing: the diagnosed name people at random from the roster of the infected."""

from abm.engine.compiling import kernel
from abm.engine.enums import Event, Kind
from abm.engine.events import schedule_in_spell, still_holds
from abm.engine.people import course_of, kind_of, spell_stream
from abm.engine.records import NOBODY, Record
from abm.engine.rng import Purpose, Stream, branch, exponential, uniform
from abm.engine.tracing_notification import count_sought
from abm.engine.world import World


@kernel
def draw_mean_field_tracing(world: World, person: int, revision: int) -> None:
    """Bring the person's place on the roster up to date, and schedule their first naming."""
    rates, kind = world.rules.tracing.mean_field_rates, kind_of(world, person)
    if rates.shape[1] == 0:
        return
    _update_roster(world, person, course_of(world, person).can_be_named)
    if Kind.DETECTED <= kind <= Kind.TREATED and world.people[person].level < rates.shape[1]:
        _schedule(
            world, person, branch(spell_stream(world, person, Purpose.MEAN_FIELD_TRACING), revision)
        )


@kernel
def trace_at_random(world: World, event: Record) -> int:
    """Carry out a scheduled naming, and return who is named, or NOBODY."""
    if not still_holds(world, event):
        return NOBODY
    _schedule(world, event.person, branch(event.stream, Purpose.NEXT))
    named = world.roster[int(uniform(event.stream, Purpose.CHOICE) * world.used.roster)]
    world.ledger.totals.partners_named += 1
    count_sought(world)
    return named


@kernel
def _schedule(world: World, person: int, stream: Stream) -> None:
    record = world.people[person]
    rate = world.rules.tracing.mean_field_rates[record.group, record.level]
    time = world.clock.now + exponential(stream, Purpose.WAIT) / rate
    schedule_in_spell(world, time, Event.MEAN_FIELD_TRACING, person, NOBODY, 0, stream)


@kernel
def _update_roster(world: World, person: int, belongs: bool) -> None:
    """A seat is left as it was when its person leaves, so the roster must confirm it."""
    seat, used = world.seats[person], world.used
    is_seated = seat < used.roster and world.roster[seat] == person
    if belongs and not is_seated:
        world.roster[used.roster], world.seats[person] = person, used.roster
        used.roster += 1
    elif is_seated and not belongs:
        used.roster -= 1
        last = world.roster[used.roster]
        world.roster[seat], world.seats[last] = last, seat
