"""Everything that the engine knows, as plain arrays: it copies and pickles as it stands."""

from typing import NamedTuple

import numpy as np

from abm.engine.records import Array, Record


class Setup(NamedTuple):
    """What is fixed for the whole run."""

    network: int
    stream: np.uint64
    state_on_infection: int
    exited_state: int
    everyone_listed: bool
    """Whether each susceptible has a record, or those with no infected partner are counted."""
    reveals_all: bool
    keeps_balance: bool
    keeps_history: bool
    report_every: float
    evaluate_from: float
    recall_years: float
    """How far back partnerships are generated and kept."""
    memory_years: float
    """How long those who have left can still be drawn as past partners."""


class TracingRules(NamedTuple):
    """The `[tracing]` table."""

    by_group: Array
    """Levels, participation and recall, by the group of the index case."""
    mean_field_rates: Array
    """Mean-field names a year, by group and then by level. Empty under the other method."""
    from_aids: bool
    test: int
    interview_known: float
    lookback: Array
    """By the group of the index case, then by type of partnership."""
    delay: Array
    """By type."""
    reach: Array
    """By type, then by the level of the index case."""
    has_fixed_delay: bool
    follow_up_gaps: Array
    capacity: float
    lowest_level_first: bool
    expiry: float


class Prices(NamedTuple):
    """The `[costs]` and `[health]` tables."""

    confirmation: float
    interview: float
    partner_traced: float
    discount_rate: float
    discounts_infections: bool
    dalys_per_death: float
    """The years of life lost, discounted to the death."""


class Rules(NamedTuple):
    """The values in force. A change replaces them whole."""

    states: Array
    states_with_flows: Array
    """The infected states whose person-years are counted, priced or weighted."""
    courses: Array
    """By group, then by state."""
    move_rates: Array
    """By group, then from state to state, as are the three tables of shares."""
    diagnosis_shares: Array
    tracing_shares: Array
    reengagement_shares: Array
    susceptibility: Array
    highest_susceptibility: float
    susceptibility_varies: bool
    type_weights: Array
    tests: Array
    channels: Array
    tracing: TracingRules
    prep: Array
    prices: Prices
    entries_per_year: float
    arrivals_per_year: Array
    """By state."""
    susceptible_exit_rates: Array
    """By group."""
    batch_years: float


class Graph(NamedTuple):
    """A static or timed graph as adjacency lists. A column that the graph lacks is empty."""

    first_edge: Array
    partner: Array
    weight: Array
    start: Array
    end: Array
    type: Array
    group_of: Array
    activity_of: Array


class Cycle(NamedTuple):
    """Values that repeat, with their running sum. They are a power of two in number."""

    values: Array
    cumulative: Array
    guide: Array
    """For each equal slice of the total, the first place that reaches it."""
    slices_per_unit: float


class Activity(NamedTuple):
    """Sexual activity. Ids pass through the rows again and again."""

    rows: Cycle
    passes: Cycle
    """The total of each pass, its peak included."""
    peaks: Array
    """What each pass adds to its last row."""
    offset: int
    """The row of the first person."""


class Calendar(NamedTuple):
    """Future events."""

    use: Record
    last_time: float
    buckets_per_year: float
    buckets: Array
    stored: Array
    next_chunk: Array
    due: Array
    bin_starts: Array
    soon: Array
    soon_keys: Array
    current: Array


class Ledger(NamedTuple):
    """Stocks and totals."""

    stock: Array
    """By group, then by state."""
    by_source: Array
    """Infections by the group of the infected, then by the state of the source."""
    by_level: Array
    """By level, then by group."""
    report_times: Array
    cohorts: Array
    """By row of the results, then by group."""
    totals: Record
    totals_now: Array
    """The totals with the flows since the last event added, for reporting."""


class PrepState(NamedTuple):
    """PrEP's values since it began, and who is on it."""

    eras: Array
    products: Array
    """By era, then by product."""
    borders: Array
    """Who is eligible: by era, product and group."""
    channels: Array
    """By era, the screening that leads to PrEP."""
    people: Array
    """By slot. Empty until there is any PrEP."""
    users: Array
    """The uninfected on PrEP: by group, then by product."""
    bands: Array
    """Bands of activity. Empty where everyone is listed."""
    by_band: Array
    """The expected number of susceptible people: by group, band and status."""


class World(NamedTuple):
    """The state of one simulation."""

    setup: Setup
    rules: Rules
    clock: Record
    used: Record
    headroom: int
    """The most that one event can add to any table, existing partnerships apart."""
    calendar: Calendar
    ledger: Ledger
    log: Array

    people: Array
    state: Array
    """Apart from `people`, so that a look at a partner's state rarely misses the cache."""
    lives: Array
    absences: Array
    directory: Array
    maybe_infected: Array
    """A bit for each place in the directory, set if an infected person's search starts there."""
    free_slots: Array
    needed: Array
    forgotten: Array
    roster: Array
    """Those whom mean-field tracing can name, kept only for it."""
    seats: Array
    """By slot, the position in the roster."""

    groups: Array
    activity: Activity
    exit_eras: Array
    """By era, then by group."""
    prep: PrepState
    moment_times: Array
    moments: Array
    moment_guide: Array
    """For even steps through the run, the last moment before each."""
    entry_guide: Array
    """For even steps through each group's entrants, the last moment before they entered."""
    pools: Array
    """By time, then by group."""
    pool_members: Array
    pool_guide: Array
    """For each equal slice of a pool's activity, the first member who reaches into it."""

    graph: Graph
    roles: Array
    partnerships: Array
    recalled: Array
    recalled_keys: Array

    tracer: Record
    waiting: Array
    waiting_keys: Array
