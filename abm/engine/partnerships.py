"""The stored partnerships of a dynamic network: finding the partner, and each person's lists."""

from abm.engine.absences import next_absence
from abm.engine.compiling import inlined, kernel
from abm.engine.group_history import balance_at, moment_at
from abm.engine.partner_pool import pick_person
from abm.engine.people import course_of
from abm.engine.population import was_present
from abm.engine.records import END, NOBODY, Record
from abm.engine.rng import Purpose, Stream, branch, exponential, uniform
from abm.engine.world import World


@kernel
def pair_up(
    world: World, person: int, role: Record, start: float, end: float, stream: Stream
) -> bool:
    """Find a partner for one draw and store the partnership, unless the draw is dropped."""
    if not was_present(world, person, start):
        return False
    moment = moment_at(world, start)
    if role.follows_balance:
        needed = uniform(stream, Purpose.BALANCE) * (role.balance_to - role.balance_from)
        if role.balance_from + needed > balance_at(world, role, moment):
            return False
    partner = pick_person(world, role.partner_group, start, moment, branch(stream, Purpose.CHOICE))
    if partner == NOBODY or 0 < world.lives[partner].seniority <= world.lives[person].seniority:
        return False
    partnership = world.partnerships[world.used.partnerships]
    partnership.owner, partnership.partner, partnership.type = person, partner, role.type
    partnership.start, partnership.stream = start, stream
    partnership.end = min(
        end, next_absence(world, person, start), next_absence(world, partner, start)
    )
    link(world, world.used.partnerships)
    world.used.partnerships += 1
    return True


@inlined
def wait_for_transmission(
    world: World, source: int, type: int, susceptibility: float, stream: Stream
) -> float:
    """The years until a partnership with this stream transmits, in the source's present spell."""
    rate = course_of(world, source).transmission_rate * world.rules.type_weights[type]
    draw = exponential(branch(stream, Purpose.TRANSMISSION), world.people[source].spell)
    return draw / (rate * susceptibility)


@kernel
def end_partnerships(world: World, person: int, time: float) -> None:
    """Cut the person's partnerships short at `time`."""
    life = world.lives[person]
    for number in (life.latest_as_owner, life.latest_as_partner):
        while number != END:
            partnership = world.partnerships[number]
            partnership.end = min(partnership.end, time)
            number = previous_partnership(partnership, person)


@kernel
def find_partnership(world: World, person: int, head: int, stream: Stream) -> int:
    """The number of the partnership with this stream in the person's list from `head`, or END."""
    while head != END and world.partnerships[head].stream != stream:
        head = previous_partnership(world.partnerships[head], person)
    return head


@kernel
def partner_in(partnership: Record, person: int) -> int:
    """The other of the two."""
    return partnership.partner if partnership.owner == person else partnership.owner


@kernel
def previous_partnership(partnership: Record, person: int) -> int:
    """The one before this in the person's list, or END."""
    is_owner = partnership.owner == person
    return partnership.owner_previous if is_owner else partnership.partner_previous


@kernel
def link(world: World, number: int) -> None:
    """Put a partnership at the head of both people's lists."""
    partnership = world.partnerships[number]
    owner, partner = world.lives[partnership.owner], world.lives[partnership.partner]
    partnership.owner_previous = owner.latest_as_owner
    partnership.partner_previous = partner.latest_as_partner
    owner.latest_as_owner = partner.latest_as_partner = number
    owner.partnerships += 1
    partner.partnerships += 1
    most = max(owner.partnerships, partner.partnerships)
    world.used.most_partnerships = max(world.used.most_partnerships, most)
