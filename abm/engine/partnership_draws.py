"""The dynamic network, generated only around the people who need it.

Pairs start partnerships independently, so each pair can be left to whichever of the two is first
to draw: the senior draws all the pair's partnerships, past and future, and the junior drops its
own draws of the senior. People start to draw when they are infected, or at once if all is revealed.

Until someone can be interviewed or looked at, only a partnership that may transmit is given a
partner and stored. A draw and its partner are functions of their stream and of the past alone, so
the others can be filled in later, just as they would have been. Skipping changes no result.
"""

from enum import IntEnum

from abm.engine.compiling import inlined, kernel
from abm.engine.enums import Event
from abm.engine.events import schedule, schedule_in_spell, still_holds
from abm.engine.partnership_starts import (
    Starts,
    draws_per_year,
    first_start_after,
    next_start,
    starts_of,
)
from abm.engine.partnerships import find_partnership, pair_up, wait_for_transmission
from abm.engine.people import course_of, is_gone, own_stream
from abm.engine.records import END, NOBODY, Record
from abm.engine.rng import Purpose, Stream, branch, exponential
from abm.engine.world import World

# A partnership longer than this many mean durations is never skipped, which bounds the search
# for those that were.
_LONG = 5.0
# A new spell wastes what was looked through, so one look goes only so far.
_MOST_SKIPPED = 64


class _Wanted(IntEnum):
    """Which of the partnerships that have already begun are to be stored."""

    ALL = 0
    LONG = 1
    SKIPPED = 2
    SKIPPED_AND_INFECTIOUS = 3
    NONE = 4


@kernel
def reveal_partnerships(world: World, person: int) -> None:
    """Draw the person's ongoing and recent partnerships, and start them on new ones."""
    life, now = world.lives[person], world.clock.now
    if life.seniority == 0:
        world.used.seniority += 1
        life.seniority, life.drawing_since = world.used.seniority, now
        wanted = _Wanted.LONG if world.clock.skips_partnerships else _Wanted.ALL
        _draw(world, person, now - world.setup.recall_years, wanted)


@kernel
def draw_partners_for_spell(world: World, person: int) -> None:
    """While partnerships are skipped, find those that matter in the person's new spell."""
    if world.clock.skips_partnerships and not is_gone(world, person):
        is_infectious = course_of(world, person).transmission_rate > 0
        wanted = _Wanted.SKIPPED_AND_INFECTIOUS if is_infectious else _Wanted.NONE
        _draw(world, person, world.clock.now, wanted)


@kernel
def fill_in_partnerships(world: World, person: int) -> None:
    """Store the person's skipped partnerships of the look-back, and skip no more."""
    _draw(world, person, world.clock.now - world.setup.recall_years, _Wanted.SKIPPED)


@kernel
def draw_next_partner(world: World, person: int, which: int) -> None:
    """Schedule the person's next partnership in a role that has just been added."""
    if draws_per_year(world, person, which) > 0:
        starts = starts_of(world, person, which)
        start, stream = first_start_after(starts, world.clock.now)
        _schedule_start(world, person, which, starts, start, stream)


@kernel
def start_partnership(world: World, event: Record) -> bool:
    """Carry out a scheduled start, and say whether it made a partnership."""
    person, which = event.person, event.which
    if is_gone(world, person) or (world.clock.skips_partnerships and not still_holds(world, event)):
        return False
    starts = starts_of(world, person, which)
    following, stream = next_start(starts, event.time, event.stream)
    _schedule_start(world, person, which, starts, following, stream)
    end = event.time + _length(world, which, event.stream)
    return pair_up(world, person, world.roles[which], event.time, end, event.stream)


@kernel
def _draw(world: World, person: int, since: float, wanted: int) -> None:
    """Store the wanted partnerships that had not ended by `since`, and schedule the next ones."""
    now, known = world.clock.now, world.lives[person].latest_as_owner
    for which, role in enumerate(world.roles):
        if draws_per_year(world, person, which) == 0:
            continue
        starts = starts_of(world, person, which)
        earliest_start = now if wanted == _Wanted.NONE else since - _LONG * role.duration
        if earliest_start < starts.origin:
            _draw_ongoing_at_first(world, person, which, since, wanted, known)
        if since < starts.origin:
            _draw_ended_at_first(world, person, which, since, wanted, known)
        if wanted == _Wanted.LONG:
            continue  # The first spell, which is about to begin, draws the future.
        start, stream = first_start_after(starts, earliest_start)
        while start <= now:
            end = start + _length(world, which, stream)
            if end >= since:
                _store_if(world, wanted, known, person, which, start, end, stream)
            start, stream = next_start(starts, start, stream)
        if not is_gone(world, person):
            _schedule_start(world, person, which, starts, start, stream)


@kernel
def _schedule_start(
    world: World, person: int, which: int, starts: Starts, start: float, stream: Stream
) -> None:
    if not world.clock.skips_partnerships:
        schedule(world, start, Event.NEW_PARTNER, person, NOBODY, which, stream)
        return
    last = min(world.people[person].changes_at, starts.last_time)
    for _ in range(_MOST_SKIPPED):
        if start > last:
            return
        end = start + _length(world, which, stream)
        if _is_long(world, which, start, end) or _may_infect(
            world, person, which, start, end, stream
        ):
            break
        start, stream = next_start(starts, start, stream)
    schedule_in_spell(world, start, Event.NEW_PARTNER, person, NOBODY, which, stream)


@kernel
def _draw_ongoing_at_first(
    world: World, person: int, which: int, since: float, wanted: int, known: int
) -> None:
    """A Poisson number, counted as the unit waits that fit into its mean."""
    origin, duration = world.lives[person].drawing_since, world.roles[which].duration
    stream = branch(own_stream(world, person, Purpose.ONGOING), which)
    left = draws_per_year(world, person, which) * duration - exponential(stream, Purpose.WAIT)
    while left > 0:
        end = origin + _length(world, which, stream)
        if end >= since:
            start = origin - duration * exponential(stream, Purpose.AGE)
            _store_if(world, wanted, known, person, which, start, end, stream)
        stream = branch(stream, Purpose.NEXT)
        left -= exponential(stream, Purpose.WAIT)


@kernel
def _draw_ended_at_first(
    world: World, person: int, which: int, since: float, wanted: int, known: int
) -> None:
    """Go back in time, so that a longer window only adds to what a shorter one would draw."""
    life, rate = world.lives[person], draws_per_year(world, person, which)
    stream = branch(own_stream(world, person, Purpose.ENDED), which)
    end = life.drawing_since - exponential(stream, Purpose.WAIT) / rate
    while end > max(since, life.entered_at):
        start = end - _length(world, which, stream)
        _store_if(world, wanted, known, person, which, start, end, stream)
        stream = branch(stream, Purpose.NEXT)
        end -= exponential(stream, Purpose.WAIT) / rate


@inlined
def _store_if(
    world: World,
    wanted: int,
    known: int,
    person: int,
    which: int,
    start: float,
    end: float,
    stream: Stream,
) -> None:
    """`known` is the head of the person's list before this search began."""
    if wanted != _Wanted.ALL and _is_long(world, which, start, end) != (wanted == _Wanted.LONG):
        return
    now = world.clock.now
    if wanted == _Wanted.SKIPPED_AND_INFECTIOUS and not _may_infect(
        world, person, which, now, end, stream
    ):
        return
    if wanted < _Wanted.SKIPPED or find_partnership(world, person, known, stream) == END:
        pair_up(world, person, world.roles[which], start, end, stream)


@inlined
def _length(world: World, which: int, stream: Stream) -> float:
    return world.roles[which].duration * exponential(stream, Purpose.LENGTH)


@inlined
def _is_long(world: World, which: int, start: float, end: float) -> bool:
    return end - start > _LONG * world.roles[which].duration


@inlined
def _may_infect(
    world: World, person: int, which: int, start: float, end: float, stream: Stream
) -> bool:
    """Whether, from `start` on, this spell would infect even the most susceptible partner."""
    type, susceptibility = world.roles[which].type, world.rules.highest_susceptibility
    time = start + wait_for_transmission(world, person, type, susceptibility, stream)
    return time < min(end, world.people[person].changes_at)
