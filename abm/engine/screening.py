"""Screening, at a rate or in rounds. Only the undetected need events of their own."""

import math

import numpy as np

from abm.engine.compiling import kernel
from abm.engine.counts_and_costs import count_tests_of_uninfected, discount_since, settle
from abm.engine.enums import Event, Logged
from abm.engine.events import log, schedule, schedule_in_spell, still_holds
from abm.engine.hiv_testing import take_test
from abm.engine.people import covers, groups_covered, is_diagnosable, spell_stream
from abm.engine.prep import schedule_prep_test, update_prep
from abm.engine.prep_counts import prep_status, start_after_round
from abm.engine.records import NEVER, NOBODY, OFF_PREP, SUSCEPTIBLE_STATE, Record
from abm.engine.rng import Purpose, Stream, branch, exponential
from abm.engine.screening_rounds import next_round
from abm.engine.world import World


@kernel
def draw_screening(world: World, person: int, revision: int) -> None:
    """Schedule an undetected person's first test in each channel that is open to them."""
    if not is_diagnosable(world, person):
        return
    for which, channel in enumerate(world.rules.channels):
        is_running = channel.rate > 0 or channel.every > 0
        if is_running and covers(channel.group, world.people[person].group):
            stream = branch(branch(spell_stream(world, person, Purpose.SCREENING), which), revision)
            _schedule_test(world, person, which, world.clock.done_through, stream)


@kernel
def screen(world: World, event: Record) -> bool:
    """Carry out a scheduled test, and say whether it diagnoses the person."""
    if not still_holds(world, event):
        return False
    if screen_now(world, event.person, world.rules.channels[event.which].test, event.stream):
        return True
    _schedule_test(world, event.person, event.which, event.time, branch(event.stream, Purpose.NEXT))
    return False


@kernel
def screen_now(world: World, person: int, test: int, stream: Stream) -> bool:
    """Give one screening test, and say whether it diagnoses the person."""
    world.ledger.totals.screening_tests += 1
    log(world, Logged.SCREENING_TEST, person, NOBODY)
    return take_test(world, person, test, NOBODY, 0, stream)


@kernel
def screen_on_prep(world: World, event: Record) -> bool:
    """Carry out the test of someone infected while on PrEP, and say whether it diagnoses them."""
    person = event.person
    if not (still_holds(world, event) and is_diagnosable(world, person)):
        return False
    update_prep(world, person)
    status = prep_status(world, person)
    if status == OFF_PREP:
        return False
    schedule_prep_test(world, person, branch(event.stream, Purpose.NEXT))
    return screen_now(world, person, world.rules.prep[status - 1].test, event.stream)


@kernel
def start_rounds(world: World) -> None:
    """Schedule the next round of each channel that has rounds."""
    for which, channel in enumerate(world.rules.channels):
        if channel.every > 0:
            time = next_round(channel, world.clock.now, world.clock.done_through, 0.0)
            schedule(world, time, Event.ROUND, NOBODY, NOBODY, which, world.setup.stream)


@kernel
def hold_round(world: World, event: Record) -> None:
    """Count a round's tests of the uninfected."""
    channel, totals = world.rules.channels[event.which], world.ledger.totals
    discount = discount_since(world, event.time)
    for group in groups_covered(world, channel.group):
        tests = channel.coverage * world.ledger.stock[group, SUSCEPTIBLE_STATE]
        totals.screening_tests += tests
        count_tests_of_uninfected(world, totals, channel.test, tests, discount)
        if len(world.rules.prep):
            settle(world, group)
            start_after_round(world, group, channel.coverage)
    time = next_round(channel, world.clock.now, event.time, 0.0)
    schedule(world, time, Event.ROUND, NOBODY, NOBODY, event.which, event.stream)


@kernel
def _schedule_test(world: World, person: int, which: int, after: float, stream: Stream) -> None:
    channel = world.rules.channels[which]
    wait = exponential(stream, Purpose.WAIT)
    if channel.every == 0:
        activity = world.people[person].activity if channel.by_activity else 1.0
        time = world.clock.now + wait / (channel.rate * activity)
    elif channel.coverage > 0:
        rounds_missed = np.floor(wait / -math.log1p(-channel.coverage))
        time = next_round(channel, world.clock.now, after, rounds_missed)
    else:
        time = NEVER
    schedule_in_spell(world, time, Event.SCREENING, person, NOBODY, which, stream)
