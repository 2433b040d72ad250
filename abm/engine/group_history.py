"""What each group was like in the past: how many had entered, and how active it was."""

from abm.engine.compiling import inlined, kernel
from abm.engine.records import ALWAYS, Record
from abm.engine.world import World

# A group's activity is noted again when it has moved by this share.
_DRIFT = 2e-4


@kernel
def note_moment(world: World) -> None:
    """Add the present to the timeline."""
    moment = world.used.moments
    world.used.moments += 1
    world.moment_times[moment] = world.clock.now
    _extend_moment_guide(world, moment)
    for group in range(len(world.groups)):
        world.moments[moment, group].issued = world.groups[group].issued
        world.moments[moment, group].issued_activity = world.groups[group].issued_activity
        world.moments[moment, group].active_activity = world.groups[group].active_activity
        _extend_entry_guide(world, group, moment)
    for role in world.roles:
        if role.is_top_layer and balance_at(world, role, moment) > role.balance_to:
            world.clock.unbalanced = True


@kernel
def add_activity(world: World, group: int, activity: float) -> None:
    """Count activity into, or out of, the pool of partners."""
    record = world.groups[group]
    record.active_activity += activity
    if world.setup.keeps_balance:
        noted = world.moments[world.used.moments - 1, group].active_activity
        if abs(record.active_activity - noted) > _DRIFT * noted:
            note_moment(world)


@kernel
def _extend_moment_guide(world: World, moment: int) -> None:
    row, previous = _row_of(world, world.clock.now), world.moment_times[max(moment - 1, 0)]
    for skipped in range(_row_of(world, previous) + 1, row + 1):
        world.moment_guide[skipped] = moment - 1
    world.moment_guide[row + 1] = moment


@inlined
def _row_of(world: World, time: float) -> int:
    """The row of the moment guide, which ends with the run's last instant and one row beyond."""
    return int(max(time, 0.0) / world.calendar.last_time * (len(world.moment_guide) - 2))


@kernel
def _extend_entry_guide(world: World, group: int, moment: int) -> None:
    """Add rows for those who have entered by this moment. A full guide drops every other row."""
    record, guide = world.groups[group], world.entry_guide
    while record.size_at_start + (record.guide_rows << record.guide_shift) < record.issued:
        if record.guide_rows == len(guide):
            record.guide_rows, record.guide_shift = len(guide) // 2, record.guide_shift + 1
            for row in range(record.guide_rows):
                guide[row, group] = guide[2 * row, group]
        guide[record.guide_rows, group] = moment - 1
        record.guide_rows += 1


@inlined
def entry_time(world: World, group: int, number: int) -> float:
    """When the group's person of this number entered. Their entry must have been noted."""
    record, guide = world.groups[group], world.entry_guide
    if number < record.size_at_start:
        return ALWAYS
    row = (number - record.size_at_start) >> record.guide_shift
    last_before, is_last_row = guide[row, group], row + 1 == record.guide_rows
    left = (world.used.moments if is_last_row else guide[row + 1, group] + 1) - last_before
    # Halving without a branch, which the processor could only guess at.
    while left > 1:
        half = left >> 1
        last_before += half * (world.moments[last_before + half, group].issued <= number)
        left -= half
    return world.moment_times[last_before + 1]


@inlined
def moment_at(world: World, time: float) -> int:
    """The number of the last moment noted by `time`, or of the first if there is none."""
    if world.moment_times[world.used.moments - 1] <= time:
        return world.used.moments - 1
    row = _row_of(world, time)
    moment = world.moment_guide[row]
    left = world.moment_guide[row + 1] + 1 - moment
    while left > 1:
        half = left >> 1
        moment += half * (world.moment_times[moment + half] <= time)
        left -= half
    return moment


@kernel
def balance_at(world: World, role: Record, moment: int) -> float:
    """How many times the first group's `per_year` the second group started, at a moment."""
    own = world.moments[moment, role.group].active_activity
    # The floor keeps the ratio finite when a group is down to its last member.
    return world.moments[moment, role.partner_group].active_activity / max(own, 1.0)
