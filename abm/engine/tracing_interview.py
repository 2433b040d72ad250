"""Contact tracing by interview: which index cases are asked, and which partners they name."""

from abm.engine import heap
from abm.engine.compiling import kernel
from abm.engine.counts_and_costs import spend
from abm.engine.enums import Logged, Network
from abm.engine.events import log
from abm.engine.partnerships import partner_in, previous_partnership
from abm.engine.records import ALWAYS, END, NOBODY
from abm.engine.rng import Purpose, Stream, branch, uniform
from abm.engine.tracing_queue import hand_to_tracers
from abm.engine.world import World


@kernel
def interview(world: World, index: int, level: int, stream: Stream) -> None:
    """Ask an index case, found at `level`, for their partners, unless that level is the last."""
    rules, totals = world.rules.tracing.by_group[world.people[index].group], world.ledger.totals
    if level >= rules.levels or uniform(stream, Purpose.CHOICE) > rules.participation:
        return
    log(world, Logged.INTERVIEW, index, NOBODY)
    spend(world, world.rules.prices.interview)
    named = _name_partners(world, index, level, rules.recall, stream)
    totals.interviews += 1
    totals.interviews_naming_none += named == 0
    totals.partners_named_squared += named * named


@kernel
def _name_partners(world: World, index: int, level: int, recall: float, stream: Stream) -> int:
    """In an order drawn by lot, since the order of the list says who infected whom."""
    named, names, lots = 0, world.recalled, world.recalled_keys
    for place in range(_list_partners(world, index)):
        partner, type = names[place].partner, names[place].type
        id = world.people[partner].id
        lot = uniform(branch(stream, id), Purpose.RECALL)
        if lot < recall:
            # The heap grows within the part of the list that has been read.
            name = heap.push(lots, names, named, lot, id)
            name.partner, name.type = partner, type
            named += 1
    for left in range(named, 0, -1):
        partner_stream = branch(stream, lots[0].arrival)
        hand_to_tracers(world, names[0].partner, index, level + 1, names[0].type, partner_stream)
        heap.drop_first(lots, names, left)
    return named


@kernel
def _list_partners(world: World, index: int) -> int:
    """Fill `world.recalled` with the distinct partners of the look-back, and count them."""
    count = 0
    if world.setup.network == Network.GRAPH:
        graph = world.graph
        for edge in range(graph.first_edge[index], graph.first_edge[index + 1]):
            partner, type = graph.partner[edge], graph.type[edge] if len(graph.type) else 0
            if len(graph.start):
                start, end = graph.start[edge], graph.end[edge]
                count = _list_if_recent(world, count, index, partner, type, start, end)
            else:
                count = _list(world, count, partner, type, ALWAYS, world.clock.now)
        return count
    life = world.lives[index]
    for number in (life.latest_as_owner, life.latest_as_partner):
        while number != END:
            each = world.partnerships[number]
            partner = partner_in(each, index)
            count = _list_if_recent(world, count, index, partner, each.type, each.start, each.end)
            number = previous_partnership(each, index)
    return count


@kernel
def _list_if_recent(
    world: World, count: int, index: int, partner: int, type: int, start: float, end: float
) -> int:
    now = world.clock.now
    end = min(end, now, world.people[index].left_at, world.people[partner].left_at)
    if start <= end and end >= now - world.rules.tracing.lookback[world.people[index].group, type]:
        return _list(world, count, partner, type, start, end)
    return count


@kernel
def _list(world: World, count: int, partner: int, type: int, start: float, end: float) -> int:
    """List a partner once, under the type of the partnership that ended, or else began, last."""
    position = world.people[partner].named_as
    is_new = position >= count or world.recalled[position].partner != partner
    if is_new:
        position = world.people[partner].named_as = count
    entry = world.recalled[position]
    if is_new or (end, start) > (entry.end, entry.start):
        entry.partner, entry.type, entry.start, entry.end = partner, type, start, end
    return count + is_new
