"""Putting together the world of one replicate, before anyone is in it."""

import numpy as np

from abm.engine import records
from abm.engine.adjacency import adjacency_of
from abm.engine.enums import Network
from abm.engine.prep_tables import no_prep
from abm.engine.records import ALWAYS, ANY_GROUP, END, Array, one
from abm.engine.rescheduling import exit_era
from abm.engine.rules import has_interviews, state_order
from abm.engine.sexual_activity import draw_activity
from abm.engine.world import Calendar, Ledger, Rules, Setup, World
from abm.limits import LEVELS
from abm.preparation.prepared_scenario import PreparedScenario
from abm.preparation.turnover_batches import is_small
from abm.scenario.groups import group_variants
from abm.scenario.network import DynamicNetwork
from abm.seeds import Use, word

# A partnership outlasts this many mean durations with a chance of 0.005%.
_DURATIONS_REMEMBERED = 10
# Measured: with more buckets, appending misses the cache; with fewer, sorting does.
_PEOPLE_PER_BUCKET_ON_A_GRAPH, _PEOPLE_PER_BUCKET_OFF_IT = 128, 8
_FEWEST_BUCKETS, _MOST_BUCKETS_ON_A_GRAPH, _MOST_BUCKETS_OFF_IT = 16, 4096, 512
_GUIDE_ROWS = 8192


def assemble(
    prepared: PreparedScenario, rules: Rules, seed: int, replicate: int, history: bool
) -> World:
    """An empty world. Its growing tables have no room yet: `memory.with_room` gives them some."""
    graph, roles, groups = adjacency_of(prepared.contacts), _roles(prepared), _groups(prepared)
    on_graph = len(graph.activity_of)
    most_partnerships = int(np.diff(graph.first_edge).max(initial=0))
    setup = _setup(prepared, roles, word(seed, replicate, Use.ENGINE), history)
    return World(
        setup=setup,
        rules=rules,
        clock=one(records.CLOCK, done_through=ALWAYS, skips_partnerships=_may_skip(setup, rules)),
        used=one(records.USED, slots=on_graph, most_partnerships=most_partnerships),
        headroom=0,
        calendar=_calendar(prepared),
        ledger=Ledger(
            stock=np.zeros((len(groups), len(rules.states)), np.int64),
            by_source=np.zeros((len(groups), len(rules.states)), np.int64),
            by_level=np.zeros((LEVELS + 1, len(groups)), records.LEVEL),
            report_times=np.array(prepared.report_times),
            cohorts=np.zeros((len(prepared.report_times) + 1, len(groups)), records.COHORT),
            totals=one(records.TOTALS),
            totals_now=np.zeros(1, records.TOTALS),
        ),
        log=np.empty(0, records.LOG_ENTRY),
        people=np.empty(0, records.PERSON),
        state=np.empty(0, np.int8),
        lives=np.empty(0, records.LIFE),
        absences=np.empty(0, records.ABSENCE),
        directory=np.empty(0, np.int32),
        maybe_infected=np.empty(0, np.uint8),
        free_slots=np.empty(0, np.int32),
        needed=np.empty(0, np.bool_),
        forgotten=np.empty(0, np.uint8),
        roster=np.empty(0, np.int32),
        seats=np.empty(0, np.int32),
        groups=groups,
        activity=draw_activity(prepared, seed, replicate),
        exit_eras=exit_era(rules, 0.0)[: int(rules.susceptible_exit_rates.any())],
        prep=no_prep(prepared, len(rules.prep), everyone_listed=setup.everyone_listed),
        moment_times=np.empty(0),
        moments=np.empty((0, len(groups)), records.GROUP_MOMENT),
        moment_guide=np.zeros(_GUIDE_ROWS, np.int32),
        entry_guide=np.zeros((_GUIDE_ROWS, len(groups)), np.int32),
        pools=np.zeros((1, len(groups)), records.POOL),
        pool_members=np.empty(0, records.POOL_MEMBER),
        pool_guide=np.empty(0, np.int32),
        graph=graph,
        roles=roles,
        partnerships=np.empty(0, records.PARTNERSHIP),
        recalled=np.empty(0, records.RECALLED),
        recalled_keys=np.empty(0, records.HEAP_KEY),
        tracer=one(records.TRACER, last_sought_at=ALWAYS, batch_at=ALWAYS),
        waiting=np.empty(0, records.WAITING_NAME),
        waiting_keys=np.empty(0, records.HEAP_KEY),
    )


def _setup(prepared: PreparedScenario, roles: Array, stream: np.uint64, history: bool) -> Setup:
    scenario, order = prepared.scenario, state_order(prepared.scenario)
    reveals_all = isinstance(scenario.network, DynamicNetwork) and scenario.network.reveal == "all"
    network = Network.GRAPH if prepared.contacts else Network[scenario.network.kind.upper()]
    longest = float(roles["duration"].max(initial=0))
    return Setup(
        network=network.value,
        stream=stream,
        state_on_infection=order.index(scenario.state_on_infection),
        exited_state=len(order),
        everyone_listed=not prepared.open or reveals_all or _follows_susceptibles(prepared),
        reveals_all=reveals_all,
        keeps_balance=bool(roles["follows_balance"].any()),
        keeps_history=bool(history),
        report_every=float(scenario.report_every),
        evaluate_from=float(scenario.evaluate_from),
        recall_years=float(prepared.recall_years),
        memory_years=prepared.recall_years + _DURATIONS_REMEMBERED * longest,
    )


def _may_skip(setup: Setup, rules: Rules) -> bool:
    """Whether nothing needs, as yet, the partnerships that cannot transmit."""
    is_watched = setup.keeps_history or setup.reveals_all or has_interviews(rules)
    return setup.network == Network.DYNAMIC and not is_watched


def _follows_susceptibles(prepared: PreparedScenario) -> bool:
    """Without turnover or PrEP, listing everyone would cost time and change nothing.

    But an arm may bring either at `evaluate_from`, and all arms are to share one history.
    """
    if is_small(prepared.scenario) and prepared.scenario.evaluate_from > 0:
        return True
    return is_small(prepared.scenario) and any(
        era.population.entries_per_year or era.prep or each.susceptible_exit_rate
        for _, era in prepared.eras
        for each in group_variants(era)
    )


def _calendar(prepared: PreparedScenario) -> Calendar:
    most = _MOST_BUCKETS_OFF_IT if prepared.open else _MOST_BUCKETS_ON_A_GRAPH
    people = _PEOPLE_PER_BUCKET_OFF_IT if prepared.open else _PEOPLE_PER_BUCKET_ON_A_GRAPH
    buckets = min(max(prepared.size // people, _FEWEST_BUCKETS), most)
    years = float(prepared.scenario.years)
    return Calendar(
        use=one(records.CALENDAR_USE, free_chunk=END),
        last_time=years,
        buckets_per_year=buckets / years,
        buckets=np.zeros(buckets + 1, records.BUCKET),
        stored=np.empty(0, records.EVENT),
        next_chunk=np.empty(0, np.int32),
        due=np.empty(0, records.EVENT),
        bin_starts=np.empty(0, np.int32),
        soon=np.empty(0, records.EVENT),
        soon_keys=np.empty(0, records.HEAP_KEY),
        current=np.zeros(1, records.EVENT),
    )


def _groups(prepared: PreparedScenario) -> Array:
    sizes = prepared.group_sizes
    groups = np.zeros(len(sizes), records.GROUP)
    groups["share"] = [*prepared.group_shares.values()] or 1
    groups["size_at_start"] = sizes
    groups["first_row"] = np.cumsum(sizes) - sizes
    return groups


def _roles(prepared: PreparedScenario) -> Array:
    network = prepared.scenario.network
    types = network.partnerships.values() if isinstance(network, DynamicNetwork) else ()
    roles = []
    for number, each in enumerate(types, start=1):
        first = second = ANY_GROUP
        if each.between:
            first, second = map(prepared.group_names.index, each.between)
        shared = {"type": number, "per_year": each.per_year, "duration": each.duration}
        shared |= {"balance_from": 0.0}
        leading = {"group": first, "partner_group": second, "balance_to": 1.0}
        leading |= {"follows_balance": False, "is_top_layer": False}
        if each.assortativity < 1:
            with_anyone = each.per_year * (1 - each.assortativity)
            roles.append(shared | leading | {"per_year": with_anyone})
        for group in range(len(prepared.group_names) if each.assortativity else 0):
            within = {"group": group, "partner_group": group}
            roles.append(
                shared | leading | within | {"per_year": each.per_year * each.assortativity}
            )
        if first != second:
            following = {"group": second, "partner_group": first, "balance_to": 0.0}
            roles.append(shared | following | {"follows_balance": True, "is_top_layer": True})
    return records.table(records.ROLE, roles)
