"""The event loop. It only dispatches: each mechanism has its own file."""

from abm.engine.arrivals import arrive
from abm.engine.commands import execute_command
from abm.engine.compiling import entry_point, inlined, is_kept, is_ready, kernel
from abm.engine.counts_and_costs import update_totals_now
from abm.engine.enums import Event, Network, Stop, Task
from abm.engine.event_calendar import take_next
from abm.engine.events import still_holds
from abm.engine.partnership_draws import start_partnership
from abm.engine.prefetching import prefetch_for_commands, prefetch_for_events
from abm.engine.prep import update_prep
from abm.engine.progression import diagnose, infect, move, progress
from abm.engine.records import CHUNK, FEW, NOBODY, Array, Record
from abm.engine.reengagement import reach_if_diagnosed
from abm.engine.references import by_reference
from abm.engine.screening import hold_round, screen, screen_on_prep
from abm.engine.tracing_mean_field import trace_at_random
from abm.engine.tracing_notification import test_and_follow_up, test_partner
from abm.engine.tracing_queue import take_next_name
from abm.engine.transmission import expose_new_partners, meet, transmits
from abm.engine.turnover import admit, turn_over_batch
from abm.engine.world import World

# Python can notice Ctrl-C only between calls.
_EVENTS_PER_CALL = 100_000


@inlined
def _handle_event(world: World, event: Record) -> None:
    kind, person = event.kind, event.person
    if kind == Event.TRANSMISSION:
        if transmits(world, event):
            infect(world, event.other, person)
    elif kind == Event.PROGRESSION:
        if still_holds(world, event):
            progress(world, event)
    elif kind == Event.NEW_PARTNER:
        if start_partnership(world, event):
            expose_new_partners(world)
    elif kind == Event.MEETING:
        met = meet(world, event)
        if met != NOBODY:
            infect(world, met, person)
    elif kind == Event.SCREENING:
        if screen(world, event):
            diagnose(world, person, NOBODY, 0)
    elif kind == Event.TRACING_TEST:
        _visit_named_partner(world, event)
    elif kind == Event.MEAN_FIELD_TRACING:
        _visit_random_case(world, event)
    elif kind == Event.RESULT:
        diagnose(world, person, event.other, event.stamp)
    elif kind == Event.PREP_CHANGE:
        update_prep(world, person)
    elif kind == Event.PREP_TEST:
        if screen_on_prep(world, event):
            diagnose(world, person, NOBODY, 0)
    elif kind == Event.ARRIVAL:
        arrive(world, event)
    elif kind == Event.TRACER_FREE:
        take_next_name(world)
    elif kind == Event.ROUND:
        hold_round(world, event)
    elif kind == Event.ENTRY:
        admit(world, event)
    elif kind == Event.EXIT:
        if still_holds(world, event):
            move(world, person, world.setup.exited_state)
    elif kind == Event.BATCH:
        turn_over_batch(world, event)


@kernel
def _visit_named_partner(world: World, event: Record) -> None:
    partner, index, level = event.person, event.other, event.stamp
    is_first_visit = event.which == 0
    if is_first_visit:
        reach_if_diagnosed(world, partner, index, level, event.stream)
    if test_and_follow_up(world, event):
        diagnose(world, partner, index, level)


@kernel
def _visit_random_case(world: World, event: Record) -> None:
    named, index = trace_at_random(world, event), event.person
    if named != NOBODY:
        level = world.people[index].level + 1
        reach_if_diagnosed(world, named, index, level, event.stream)
        if test_partner(world, named, index, level, event.stream):
            diagnose(world, named, index, level)


@entry_point
def run(state: World, commands: Array, until: float) -> int:
    """Execute the remaining commands, then every event up to `until`, and say why it stopped."""
    world = by_reference(state)
    clock = world.clock
    while clock.commands_done < len(commands):
        command = commands[clock.commands_done]
        makes_room = command.task in (Task.DROP_OLD_PARTNERSHIPS, Task.FORGET_PEOPLE, Task.REINDEX)
        if not (makes_room or _has_room(world)):
            return Stop.NEEDS_ROOM.value
        prefetch_for_commands(world, commands)
        execute_command(world, command)
        clock.commands_done += 1
    if until >= clock.now:
        stop = _run_events(world, until)
        if stop != Stop.DONE:
            return stop
        clock.now = clock.done_through = until
    update_totals_now(world)
    return Stop.DONE.value


def is_compiled() -> bool:
    """Whether the engine can start without being compiled first."""
    return is_ready(run)


def stays_compiled() -> bool:
    """Whether the compiled engine can be kept on disk for later runs."""
    return is_kept(run)


@kernel
def _run_events(world: World, until: float) -> int:
    clock, event = world.clock, world.calendar.current[0]
    for _ in range(_EVENTS_PER_CALL):
        if clock.unbalanced:
            return Stop.NEEDS_BALANCE.value
        if clock.needs_pool:
            return Stop.NEEDS_POOL.value
        if not _has_room(world):
            return Stop.NEEDS_ROOM.value
        if not take_next(world.calendar, until):
            return Stop.DONE.value
        prefetch_for_events(world)
        clock.now = event.time
        clock.events += 1
        _handle_event(world, event)
    return Stop.PAUSE.value


@inlined
def _has_room(world: World) -> bool:
    """Whether every table can take whatever the next event adds. `memory.py` mirrors this."""
    used, calendar = world.used, world.calendar
    most = world.headroom + 2 * used.most_partnerships
    chunks = min(most, len(calendar.buckets)) + most // CHUNK + 1
    return (
        calendar.use.chunks + chunks <= len(calendar.next_chunk)
        and calendar.use.fullest_bucket + most < len(calendar.due)
        and calendar.use.soon + most <= len(calendar.soon)
        and world.tracer.waiting + most <= len(world.waiting)
        and most <= len(world.recalled)
        and used.log + FEW <= len(world.log)
        and (world.setup.network == Network.GRAPH or _has_room_for_people(world))
    )


@kernel
def _has_room_for_people(world: World) -> bool:
    used = world.used
    return (
        used.slots - used.free_slots + world.headroom <= len(world.people)
        and used.partnerships + world.headroom <= len(world.partnerships)
        and used.absences < len(world.absences)
        and used.moments + FEW * len(world.groups) <= len(world.moments)
    )
