"""When infection passes, on each kind of network. Only what can still happen is scheduled.

PrEP can start at any time, so transmission is scheduled without it and thinned when it falls due.
"""

import numpy as np

from abm.engine.compiling import inlined, kernel, prefetch
from abm.engine.enums import Event, Network
from abm.engine.events import schedule_in_spell, still_holds
from abm.engine.partner_pool import pick_person
from abm.engine.partnerships import (
    find_partnership,
    partner_in,
    previous_partnership,
    wait_for_transmission,
)
from abm.engine.people import course_of, is_susceptible, spell_stream
from abm.engine.prep import prep_protection
from abm.engine.records import ANY_GROUP, END, NOBODY, SUSCEPTIBLE_STATE, Record
from abm.engine.rng import Purpose, Stream, branch, branch_at, exponential, uniform
from abm.engine.world import World


@kernel
def draw_transmissions(world: World, source: int) -> None:
    """Schedule what the person will pass on in their present state."""
    rate = course_of(world, source).transmission_rate
    if rate == 0:
        return
    if world.setup.network == Network.GRAPH:
        stream = spell_stream(world, source, Purpose.TRANSMISSION)
        for edge in range(world.graph.first_edge[source], world.graph.first_edge[source + 1]):
            if world.state[world.graph.partner[edge]] == SUSCEPTIBLE_STATE:
                _expose_neighbour(world, source, edge, exponential(stream, edge) / rate)
    elif world.setup.network == Network.MIXED:
        _schedule_meeting(world, source, spell_stream(world, source, Purpose.MEETING))
    else:
        _expose_partners(world, source, world.lives[source].latest_as_owner)
        if world.setup.reveals_all:  # Otherwise whoever drew this person is infected already.
            _expose_partners(world, source, world.lives[source].latest_as_partner)


@kernel
def expose_new_partners(world: World) -> None:
    """Schedule transmission along the partnership that has just started."""
    partnership = world.partnerships[world.used.partnerships - 1]
    _expose_partner(world, partnership.owner, partnership, partnership.stream)
    if world.setup.reveals_all:  # Otherwise the owner is infected, and cannot be again.
        _expose_partner(world, partnership.partner, partnership, partnership.stream)


@inlined
def transmits(world: World, event: Record) -> bool:
    """Whether a scheduled transmission finds both people as they were, and gets past PrEP."""
    if not (is_susceptible(world, event.other) and still_holds(world, event)):
        return False
    if len(world.rules.prep) == 0:
        return True
    stream = branch_at(event.stream, event.time)
    if uniform(stream, Purpose.PREP) > prep_protection(world, event.other):
        return True
    _expose_again(world, event, stream)
    return False


@kernel
def meet(world: World, event: Record) -> int:
    """Carry out a meeting on a mixed network, and return whom it infects, or NOBODY."""
    if not still_holds(world, event):
        return NOBODY
    _schedule_meeting(world, event.person, branch(event.stream, Purpose.NEXT))
    moment = world.used.moments - 1
    met = pick_person(world, ANY_GROUP, event.time, moment, branch(event.stream, Purpose.CHOICE))
    if met == NOBODY or not is_susceptible(world, met):
        return NOBODY
    risk = _susceptibility(world, met) * (1 - prep_protection(world, met))
    is_infected = uniform(event.stream, Purpose.PREP) * world.rules.highest_susceptibility < risk
    return met if is_infected else NOBODY


@inlined
def _susceptibility(world: World, person: int) -> float:
    if not world.rules.susceptibility_varies:  # Reading the person's record would miss the cache.
        return world.rules.highest_susceptibility
    return world.rules.susceptibility[world.people[person].group]


@kernel
def _schedule_meeting(world: World, source: int, stream: Stream) -> None:
    rate = course_of(world, source).transmission_rate * world.rules.highest_susceptibility
    time = world.clock.now + exponential(stream, Purpose.WAIT) / rate
    schedule_in_spell(world, time, Event.MEETING, source, NOBODY, 0, stream)


@inlined
def _expose_neighbour(world: World, source: int, edge: int, plain_wait: float) -> None:
    """`plain_wait` is the wait at a weight and a susceptibility of 1. The event names the edge."""
    graph, now, target = world.graph, world.clock.now, world.graph.partner[edge]
    is_timed = len(graph.start) > 0
    start = max(now, graph.start[edge]) if is_timed else now
    weight = graph.weight[edge] if len(graph.weight) else 1.0
    time = start + plain_wait / (weight * _susceptibility(world, target))
    if not is_timed or time < graph.end[edge]:
        schedule_in_spell(world, time, Event.TRANSMISSION, source, target, 0, np.uint64(edge))


@kernel
def _expose_partners(world: World, source: int, number: int) -> None:
    """Go down one of the person's lists from its head."""
    while number != END:
        partnership = world.partnerships[number]
        number = previous_partnership(partnership, source)
        prefetch(world.partnerships, number)
        _expose_partner(world, source, partnership, partnership.stream)


@inlined
def _expose_partner(world: World, source: int, partnership: Record, stream: Stream) -> None:
    """The event names the partnership by its stream, which outlasts its place in the table."""
    now, target = world.clock.now, partner_in(partnership, source)
    if now < partnership.end and course_of(world, source).transmission_rate > 0:
        susceptibility = _susceptibility(world, target)
        time = now + wait_for_transmission(world, source, partnership.type, susceptibility, stream)
        # The partner's state is read last, since that is likely to miss the cache.
        ends_at = min(partnership.end, world.people[source].changes_at)
        if time < ends_at and world.state[target] == SUSCEPTIBLE_STATE:
            name = partnership.stream
            schedule_in_spell(world, time, Event.TRANSMISSION, source, target, 0, name)


@kernel
def _expose_again(world: World, event: Record, stream: Stream) -> None:
    """Draw the next transmission along a partnership, after one that PrEP has stopped."""
    source = event.person
    if world.setup.network == Network.GRAPH:
        wait = exponential(stream, Purpose.WAIT) / course_of(world, source).transmission_rate
        _expose_neighbour(world, source, int(np.int64(event.stream)), wait)
        return
    life = world.lives[source]
    for head in (life.latest_as_owner, life.latest_as_partner):
        number = find_partnership(world, source, head, event.stream)
        if number != END:
            _expose_partner(world, source, world.partnerships[number], stream)
            return
