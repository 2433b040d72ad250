"""The layout of the engine's records.

A person has a lasting `id`. Everywhere else, `person` is the slot of their record, which is
given to someone else once garbage collection has freed it.
"""

from typing import Any

import numpy as np

from abm.engine.enums import Task

Record = Any
Array = np.ndarray[Any, Any]

NOBODY = -1
NO_LEVEL = -1
ANY_GROUP = -1
END = -1
SUSCEPTIBLE_STATE = 0
PERFECT_TEST = 0
OFF_PREP = 0
NEVER = np.inf
ALWAYS = -np.inf
# The calendar stores events in chunks of this many.
CHUNK = 16
# The most entries that one event adds to the log, or, for each group, to the timeline.
FEW = 6


def _layout(*, padded: bool = True, **fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=padded)


def one(layout: np.dtype, **values: Any) -> Record:
    """A single record that compiled code can write to."""
    record = np.zeros(1, layout)[0]
    for name, value in values.items():
        record[name] = value
    return record


def table(layout: np.dtype, rows: list[dict[str, Any]]) -> Array:
    """An array of records, with each field taken from the key of its name."""
    return np.array([tuple(row[name] for name in layout.names or ()) for row in rows], layout)


# One cache line.
PERSON = _layout(
    id="i8",
    infector_id="i8",
    infected_at="f8",
    changes_at="f8",  # when the state ends of itself
    left_at="f8",  # out of the pool of partners; for the susceptible it may lie ahead
    activity="f8",
    spell="i4",  # counts changes of state; an event drawn in an earlier spell is void
    latest_absence="i4",
    level="i2",
    group="i1",
    had_aids="?",
    named_as="i4",  # position among the partners of the interview under way
)
# What only `mixed` and `dynamic` networks need to know of a person.
LIFE = _layout(
    entered_at="f8",
    drawing_since="f8",
    seniority="i4",  # the order of starting to draw partnerships; 0 for not yet
    latest_as_owner="i4",  # the head of the list of partnerships that the person drew
    latest_as_partner="i4",  # and of those that others drew
    partnerships="i4",
)
ABSENCE = _layout(start="f8", end="f8", person="i4", previous="i4")
PARTNERSHIP = _layout(
    start="f8",
    end="f8",
    stream="u8",
    owner="i4",
    partner="i4",
    owner_previous="i4",
    partner_previous="i4",
    type="i4",
)
RECALLED = _layout(start="f8", end="f8", partner="i4", type="i4")
EVENT = _layout(
    time="f8",
    stream="u8",
    person="i4",
    other="i4",  # the target of a transmission, or the index case of a traced partner
    stamp="i4",  # the person's spell; for a test or its result, the level that it would give
    kind="i2",
    which="i2",  # which channel, role, group, state or follow-up test
)
WAITING_NAME = _layout(named_at="f8", stream="u8", partner="i4", index="i4", type="i4", level="i4")
HEAP_KEY = _layout(rank="f8", arrival="i8")
BUCKET = _layout(first_chunk="i4", last_chunk="i4", events="i8")
COMMAND = _layout(id="i8", other_id="i8", task="i2", state="i2", level="i2", test="i2", type="i2")
# Nobody is forgotten while a log is kept, so slots will do.
LOG_ENTRY = _layout(
    padded=False, time="f8", person="i4", other="i4", level="i2", what="i1", state="i1"
)

STATE = _layout(cost_per_year="f8", disability="f8", kind="i4", active="?", has_flows="?")
# What a state is like for one group.
COURSE = _layout(transmission_rate="f8", leaving_rate="f8", is_testable="?", can_be_named="?")
TEST = _layout(
    sensitivity="f8", specificity="f8", window="f8", delay="f8", return_share="f8", cost="f8"
)
CHANNEL = _layout(
    rate="f8", every="f8", first="f8", coverage="f8", group="i4", test="i4", by_activity="?"
)
TRACING_OF_GROUP = _layout(participation="f8", recall="f8", levels="i8")
PREP = _layout(
    efficacy="f8",
    rate="f8",
    after_screening="f8",
    after_tracing="f8",
    stop_rate="f8",
    eligible="f8",
    test_rate="f8",
    cost_per_year="f8",
    group="i4",
    test="i4",
)
# What was drawn in earlier eras holds up to `after`.
PREP_ERA = _layout(start="f8", after="f8")
# All zeros stands for someone whose PrEP has yet to be worked out.
PREP_USE = _layout(next_at="f8", eras_begun="i4", status="i1", next_status="i1", was_offered="?")
ACTIVITY_BORDER = _layout(least_activity="f8", tie_share="f8")
PREP_BAND = _layout(least_activity="f8", tie_share="f8", rank="f8", share="f8", mean_activity="f8")
EXIT_ERA = _layout(start="f8", rate="f8")
# One side of a type of partnership. A side that follows by balance is made of layers: each
# draws the partnerships that take the balance from one value to the next.
ROLE = _layout(
    per_year="f8",
    duration="f8",
    balance_from="f8",
    balance_to="f8",
    type="i4",
    group="i4",
    partner_group="i4",
    follows_balance="?",
    is_top_layer="?",
)
GROUP = _layout(
    share="f8",
    first_row="i8",  # where the group starts in the activity table
    activity_before="f8",  # the sum of that table up to there
    size_at_start="i8",
    guide_rows="i8",
    guide_shift="i8",  # each row of the entry guide covers 2 to this power of entrants
    issued="i8",  # ids given out so far
    issued_activity="f8",
    susceptible_activity="f8",
    active_activity="f8",
    years_at_risk="f8",
    aids_diagnosed="i8",
    infections="i8",
    diagnoses="i8",
    settled_at="f8",
)
GROUP_MOMENT = _layout(issued="i8", issued_activity="f8", active_activity="f8")
# One group's part of a pool of partners.
POOL = _layout(
    start="f8",
    issued="i8",  # ids from this number on entered later
    issued_activity="f8",
    first="i8",  # its place in the table of members
    members="i8",
    regular_members="i8",  # the others have outstayed their exit as susceptible people
    member_activity="f8",  # of the regular members
    outstaying_activity="f8",
)
POOL_MEMBER = _layout(id="i8", activity_through="f8", person="i4")
LEVEL = _layout(detected="i8", diagnoses="i8", tracing_tests="i8")
COHORT = _layout(
    infections_followed_2_years="i8",
    diagnoses_within_2_years="i8",
    evaluated_infections_followed_2_years="i8",
    evaluated_diagnoses_within_2_years="i8",
)
TOTALS = _layout(
    interviews="f8",
    partners_named="f8",
    screening_tests="f8",
    tracing_tests="f8",
    entries="f8",
    aids_cases="f8",
    years_to_diagnosis="f8",
    timed_diagnoses="f8",
    interviews_naming_none="f8",
    partners_named_squared="f8",
    partners_traced="f8",
    waiting_years="f8",
    traced_infectors="f8",
    traced_infectees="f8",
    traced_unlinked="f8",
    false_positives="f8",
    treatment_years="f8",
    cost="f8",
    dalys="f8",
    discounted_infections="f8",
    arrivals="f8",
    partners_already_diagnosed="f8",
    reengaged="f8",
    prep_starts="f8",
    prep_years="f8",
)
CLOCK = _layout(
    now="f8",
    done_through="f8",  # every event up to this time has happened
    events="i8",
    revision="i8",  # counts Python's interventions, so that each gets fresh random numbers
    commands_done="i8",
    unbalanced="?",
    needs_pool="?",
    skips_partnerships="?",
)
USED = _layout(
    slots="i8",
    free_slots="i8",
    roster="i8",
    partnerships="i8",
    most_partnerships="i8",
    absences="i8",
    pool_members="i8",
    seniority="i8",
    moments="i8",
    log="i8",
)
CALENDAR_USE = _layout(
    open_bucket="i8",
    due="i8",
    next_due="i8",
    soon="i8",
    arrivals="i8",
    chunks="i8",
    chunks_ever="i8",
    free_chunk="i8",
    fullest_bucket="i8",
)
TRACER = _layout(
    waiting="i8",
    batches="i8",  # names given at the same moment make a batch
    batch_at="f8",  # the moment of the batch that is still open
    last_sought_at="f8",
    is_called="?",
)


def commands(task: Task, ids: Any = NOBODY, **details: Any) -> Array:
    """The same command for each of these people, or one that concerns nobody in particular."""
    listed = np.zeros(np.size(ids), COMMAND)
    listed["task"], listed["id"] = task, ids
    for name, value in details.items():
        listed[name] = value
    return listed
