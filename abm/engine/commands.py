"""What Python asks for between events: setting up, redrawing after a change, and policies."""

from abm.engine.arrivals import start_arrivals
from abm.engine.compiling import kernel
from abm.engine.counts_and_costs import settle
from abm.engine.enums import Logged, Task
from abm.engine.events import log
from abm.engine.garbage_collection import drop_old_partnerships, forget_people
from abm.engine.hiv_testing import can_be_tested
from abm.engine.partner_pool import fill_pool
from abm.engine.partnership_draws import (
    draw_next_partner,
    fill_in_partnerships,
    reveal_partnerships,
)
from abm.engine.people import find, own_stream, reindex
from abm.engine.population import record_of
from abm.engine.prep import draw_prep_test, update_prep_through
from abm.engine.progression import diagnose, draw_course, infect, move, place_case
from abm.engine.records import NOBODY, Record
from abm.engine.rng import Purpose, branch
from abm.engine.screening import draw_screening, screen_now, start_rounds
from abm.engine.tracing_mean_field import draw_mean_field_tracing
from abm.engine.tracing_queue import call_tracer, close_batch, hand_to_tracers
from abm.engine.turnover import draw_exit, populate, start_turnover
from abm.engine.world import World


@kernel
def execute_command(world: World, command: Record) -> None:
    """Carry out one command."""
    if command.id == NOBODY:
        _for_everyone(world, command.task)
    else:
        _for_person(world, command, record_of(world, command.id))


@kernel
def _for_everyone(world: World, task: int) -> None:
    if task == Task.POPULATE:
        populate(world)
    elif task == Task.START_TURNOVER:
        start_turnover(world, world.clock.revision)
    elif task == Task.START_ARRIVALS:
        start_arrivals(world, world.clock.revision)
    elif task == Task.START_ROUNDS:
        start_rounds(world)
    elif task == Task.START_TRACER:
        world.tracer.is_called = False
        call_tracer(world)
    elif task == Task.SETTLE_ACCOUNTS:
        for group in range(len(world.groups)):
            settle(world, group)
    elif task == Task.DROP_OLD_PARTNERSHIPS:
        drop_old_partnerships(world)
    elif task == Task.FORGET_PEOPLE:
        forget_people(world)
    elif task == Task.FILL_POOL:
        fill_pool(world)
    elif task == Task.REINDEX:
        reindex(world)


@kernel
def _for_person(world: World, command: Record, person: int) -> None:
    task, revision = command.task, world.clock.revision
    stream = branch(own_stream(world, person, Purpose.COMMAND), revision)
    if task == Task.FIRST_CASE:
        place_case(world, person, command.state, command.level)
        log(world, Logged.FIRST_CASE, person, NOBODY)
    elif task == Task.REVEAL:
        reveal_partnerships(world, person)
    elif task == Task.DRAW_COURSE:
        draw_course(world, person)
    elif task == Task.DRAW_SCREENING:
        draw_screening(world, person, revision)
    elif task == Task.DRAW_MEAN_FIELD_TRACING:
        draw_mean_field_tracing(world, person, revision)
    elif task == Task.DRAW_NEW_PARTNER:
        draw_next_partner(world, person, command.type)
    elif task == Task.FILL_IN_PARTNERSHIPS:
        fill_in_partnerships(world, person)
    elif task == Task.UPDATE_PREP:
        update_prep_through(world, person, world.clock.done_through)
    elif task == Task.DRAW_PREP_TEST:
        draw_prep_test(world, person, revision)
    elif task == Task.DRAW_EXIT:
        draw_exit(world, person)
    elif task == Task.TEST:
        if can_be_tested(world, person) and screen_now(world, person, command.test, stream):
            diagnose(world, person, NOBODY, 0)
    elif task == Task.NOTIFY:
        # A policy chooses its own order.
        close_batch(world)
        index = find(world, command.other_id)
        hand_to_tracers(world, person, index, world.people[index].level + 1, command.type, stream)
    elif task == Task.INFECT:
        infect(world, person, NOBODY)
    elif task == Task.MOVE:
        move(world, person, command.state)
