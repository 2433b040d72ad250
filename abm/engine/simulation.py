"""One replicate, driven from Python: set it up, advance it, change it."""

import math
from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from abm import limits
from abm.engine import memory, rescheduling
from abm.engine.assembly import assemble
from abm.engine.enums import Network, Stop, Task
from abm.engine.event_loop import run
from abm.engine.records import ALWAYS, COMMAND, Array, commands
from abm.engine.rules import has_interviews, rules_of
from abm.engine.seeding import opening_commands
from abm.engine.world import Rules
from abm.errors import InputError
from abm.preparation.prepared_scenario import PreparedScenario
from abm.result_columns import optional_columns
from abm.scenario.building import changed
from abm.scenario.programme import InterviewTracing
from abm.scenario.schema import Scenario
from abm.seeds import Use, generator
from abm.stopping import stop_if_requested

_NO_COMMANDS = np.empty(0, COMMAND)
# A run can be stopped only between calls of the compiled loop.
_ORDERS_PER_CALL = 20_000
_planned_rules: WeakKeyDictionary[PreparedScenario, list[Rules]] = WeakKeyDictionary()
# Growing step by step holds up other threads, so a replicate starts where the last one ended.
# The size of a table affects no result.
_sizes_reached: WeakKeyDictionary[PreparedScenario, dict[str, int]] = WeakKeyDictionary()


class Simulation:
    """The engine's world, with the scenario's changes that are still to come."""

    def __init__(
        self, prepared: PreparedScenario, seed: int, replicate: int, *, history: bool
    ) -> None:
        self.prepared = prepared
        self.era = prepared.eras[0][1]
        self.top_level = prepared.top_level
        self.optional_columns = prepared.optional_columns
        self._changes_made = 0
        self._follows_plan = True
        world = assemble(prepared, _rules_by_era(prepared)[0], seed, replicate, history)
        if not history and prepared in _sizes_reached:
            world = memory.with_sizes(world, _sizes_reached[prepared])
        self.world = world._replace(headroom=memory.headroom(world))
        expected = sum(cases.number for cases in prepared.cases)
        self._resize(
            prepared.size if self.world.setup.everyone_listed else min(4 * expected, 10**6)
        )
        self._execute([commands(Task.POPULATE)])
        if self.world.setup.keeps_balance:
            self._rebalance()
        rng = generator(seed, replicate, Use.FIRST_CASES)
        self._execute(opening_commands(self.world, prepared, rng))
        self.world, for_prep = rescheduling.reschedule_prep(self.world, prepared)
        self._execute(for_prep)
        self._make_changes(0.0)

    @property
    def now(self) -> float:
        """Years since the start."""
        return float(self.world.clock["now"])

    def advance(self, until: float) -> None:
        """Run through every event up to `until`, making the scenario's changes on the way."""
        self._make_changes(until)
        self._run(_NO_COMMANDS, until)
        if until == self.prepared.scenario.years and not self.world.setup.keeps_history:
            _sizes_reached[self.prepared] = memory.sizes_of(self.world)

    def approach(self, time: float) -> None:
        """Run up to `time`, but leave that moment's own changes and events to come."""
        just_before = math.nextafter(time, ALWAYS)
        self._make_changes(just_before)
        self._run(_NO_COMMANDS, just_before)
        self.world.clock["now"] = time
        self._execute([commands(Task.SETTLE_ACCOUNTS)])

    def begin(self, time: float) -> None:
        """Run up to `time` and make its changes, but leave its events to come, as at time 0."""
        self.approach(time)
        self._make_changes(time)

    def change(self, values: Mapping[str, Any]) -> None:
        """Set dotted keys from now on."""
        era = changed(self.era, values)
        self.prepared.check(era)
        kept = self.world.setup.recall_years
        if era.network.kind == "dynamic" and era.longest_lookback > kept:
            raise InputError(
                f"tracing.lookback: this run keeps only {kept:g} years of partnerships. "
                "Give the longer look-back in the scenario, or in one of its changes."
            )
        self._follows_plan = False
        self.top_level = max(self.top_level, era.levels)
        self.optional_columns |= optional_columns([era])
        self._adopt(era, rules_of(era, self.prepared))

    def store_all_partnerships(self) -> None:
        """Fill in the recent partnerships that were skipped, and skip no more."""
        if self.world.clock["skips_partnerships"]:
            self._execute(rescheduling.stop_skipping(self.world))

    def update_prep(self, id: int) -> None:
        """Work out whether one person is on PrEP now. This changes no result."""
        self._execute([commands(Task.UPDATE_PREP, id)])

    def command(self, task: Task, id: int, **details: int) -> None:
        """Do something to one person now, with random numbers of its own."""
        self.world.clock["revision"] += 1
        self._execute([commands(task, id, **details)])

    def _make_changes(self, until: float) -> None:
        for at, values, era in self.prepared.timetable[1 + self._changes_made :]:
            if at > until:
                break
            # A change comes before the events of its own moment, such as a round.
            self._run(_NO_COMMANDS, math.nextafter(at, ALWAYS))
            self.world.clock["now"] = at
            self._changes_made += 1
            if self._follows_plan:
                self._adopt(era, _rules_by_era(self.prepared)[self._changes_made])
            else:
                self.change(values)

    def _adopt(self, era: Scenario, rules: Rules) -> None:
        self._execute([commands(Task.SETTLE_ACCOUNTS)])
        self.era = era
        if has_interviews(rules):
            self.store_all_partnerships()
        if not isinstance(era.tracing, InterviewTracing):
            self.world.tracer["waiting"] = 0  # The tracers are gone, so their queue expires.
        self.world, redraws = rescheduling.reschedule(self.world, rules, self.prepared)
        self._redraw(redraws)

    def _rebalance(self) -> None:
        world, draws = rescheduling.rebalance(self.world)
        self.world = world._replace(headroom=memory.headroom(world))
        self._execute(draws)

    def _redraw(self, redraws: list[Array]) -> None:
        self.world.clock["revision"] += bool(redraws)
        self.world = self.world._replace(headroom=memory.headroom(self.world))
        self._execute(redraws)

    def _execute(self, listed: list[Array]) -> None:
        if listed:
            joined = np.concatenate([each.view(np.uint8) for each in listed]).view(COMMAND)
            for first in range(0, max(len(joined), 1), _ORDERS_PER_CALL):
                self._run(joined[first : first + _ORDERS_PER_CALL], ALWAYS)

    def _run(self, listed: Array, until: float) -> None:
        clock, done = self.world.clock, 0
        while True:
            stop_if_requested()
            clock["commands_done"] = done
            stop = run(self.world, listed, float(until))
            done = clock["commands_done"]
            if stop == Stop.DONE:
                return
            if stop == Stop.NEEDS_ROOM:
                self._make_room()
            elif stop == Stop.NEEDS_BALANCE:
                self._rebalance()
            elif stop == Stop.NEEDS_POOL:
                self.world = memory.with_next_pool(self.world)
                self._execute([commands(Task.FILL_POOL)])
            elif clock["events"] > limits.EXPECTED_EVENTS:
                raise InputError(f"the run: past the limit of {limits.EXPECTED_EVENTS:,} events.")

    def _make_room(self) -> None:
        if self.world.tracer["waiting"] > len(self.world.waiting) // 2:
            rescheduling.tidy_queue(self.world)
        if not self.world.setup.keeps_history and self.world.setup.network != Network.GRAPH:
            self._collect_garbage()
        self._resize()

    def _collect_garbage(self) -> None:
        if memory.is_crowded_with_people(self.world):
            self.world = memory.with_marks_for_everyone(self.world)
            self._execute([commands(Task.DROP_OLD_PARTNERSHIPS), commands(Task.FORGET_PEOPLE)])
        elif memory.is_crowded_with_partnerships(self.world):
            self._execute([commands(Task.DROP_OLD_PARTNERSHIPS)])

    def _resize(self, people: int = 0) -> None:
        directory = self.world.directory
        self.world = memory.with_room(self.world, people)
        if self.world.directory is not directory and self.world.used["slots"]:
            self._execute([commands(Task.REINDEX)])


def _rules_by_era(prepared: PreparedScenario) -> list[Rules]:
    if prepared not in _planned_rules:
        _planned_rules[prepared] = [rules_of(era, prepared) for _, era in prepared.eras]
    return _planned_rules[prepared]
