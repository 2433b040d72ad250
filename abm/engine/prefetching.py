"""Loading ahead what the event loop will read: large runs wait mostly on memory.

Nothing here changes a result.
"""

from abm.engine.compiling import inlined, prefetch
from abm.engine.enums import Event, Network
from abm.engine.people import prepare_to_find
from abm.engine.records import END, Array, Record
from abm.engine.world import World

_EVENTS_AHEAD = 8
_COMMANDS_AHEAD = 2


@inlined
def prefetch_for_events(world: World) -> None:
    """Take the coming events a step further each: what one step loads says where the next is."""
    graph, due, next_due = world.graph, world.calendar.due, world.calendar.use.next_due
    if next_due + _EVENTS_AHEAD >= world.calendar.use.due:
        return
    later = due[next_due + _EVENTS_AHEAD]
    prefetch(world.people, later.person)
    prefetch(world.people, later.other)
    if world.setup.network == Network.GRAPH:
        prefetch(graph.first_edge, later.other)
        sooner = due[next_due + _EVENTS_AHEAD // 2]
        if sooner.kind == Event.TRANSMISSION:
            prefetch(graph.partner, graph.first_edge[sooner.other])
        return
    for person in (later.person, later.other):
        prefetch(world.lives, person)
        prefetch(world.state, person)
    _prefetch_partnership(world, due[next_due + 1], 0)
    _prefetch_partnership(world, due[next_due], 1)


@inlined
def prefetch_for_commands(world: World, commands: Array) -> None:
    """Start finding the person of a coming command."""
    later = world.clock.commands_done + _COMMANDS_AHEAD
    if world.setup.network != Network.GRAPH and later < len(commands):
        prepare_to_find(world, commands[later].id)


@inlined
def _prefetch_partnership(world: World, event: Record, place: int) -> None:
    """One place in the list that a change of state would go through."""
    if event.kind in (Event.PROGRESSION, Event.SCREENING):
        number = world.lives[event.person].latest_as_owner
        for _ in range(place):
            if number != END:
                number = world.partnerships[number].owner_previous
        prefetch(world.partnerships, number)
