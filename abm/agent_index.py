"""Which people are agents, and who their partners are. It only reads the engine's tables.

The answers never depend on what the engine has forgotten, so `history` changes no policy.
"""

from collections.abc import Hashable
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from abm.engine.records import END, NOBODY, SUSCEPTIBLE_STATE, Array
from abm.engine.simulation import Simulation
from abm.networks.contacts import Contacts
from abm.readers.tables.column import as_text

_ids_by_label: WeakKeyDictionary[Contacts, dict[Hashable, int]] = WeakKeyDictionary()


class AgentIndex:
    """The agents at one moment. It holds until time passes or new partnerships are drawn."""

    def __init__(self, simulation: Simulation) -> None:
        simulation.store_all_partnerships()
        self._simulation = simulation
        self._contacts = simulation.prepared.contacts

    @cached_property
    def slots(self) -> dict[int, int]:
        """Each agent's slot, in order of id."""
        world = self._simulation.world
        slots = np.arange(world.used["slots"])
        slots = slots[is_present(self._simulation, slots) & self._is_simulated()]
        ids = world.people["id"][slots]
        order = np.argsort(ids)
        return dict(zip(ids[order].tolist(), slots[order].tolist(), strict=True))

    def slot_of(self, id: int) -> int:
        """The slot of an agent, or NOBODY for anyone else."""
        if self._contacts is None or "slots" in vars(self):
            return self.slots.get(id, NOBODY)
        return id if is_present(self._simulation, id) else NOBODY

    def id_of(self, label: Hashable) -> int:
        """The id that goes with a label, or NOBODY."""
        if self._contacts is None:
            return int(label) if isinstance(label, int | np.integer) else NOBODY
        labels = self._contacts.labels
        if isinstance(labels, range):
            is_known = isinstance(label, int | np.integer) and int(label) in labels
            return labels.index(int(label)) if is_known else NOBODY  # type: ignore[call-overload]
        if self._contacts not in _ids_by_label:
            _ids_by_label[self._contacts] = {each: id for id, each in enumerate(labels)}
        ids = _ids_by_label[self._contacts]
        # A file's labels are text, even where they look like numbers.
        return ids[label] if label in ids else ids.get(as_text(label), NOBODY)

    def partners_of(self, slot: int, years: float) -> dict[int, int]:
        """Each agent who was a partner in the last `years`, with the latest partnership's type."""
        now, people = self._simulation.now, self._simulation.world.people
        partner, start, end, type = self._on_graph(slot) if self._contacts else self._drawn(slot)
        left_at = people["left_at"]
        end = np.minimum(np.minimum(end, left_at[partner]), left_at[slot])
        counts = (start <= np.minimum(end, now)) & (end > now - years)
        kept = np.flatnonzero(counts & is_present(self._simulation, partner))
        ids = people["id"][partner[kept]]
        order = np.lexsort((start[kept], end[kept], ids))
        return dict(zip(ids[order].tolist(), type[kept][order].tolist(), strict=True))

    def _is_simulated(self) -> Array | bool:
        """By slot: everyone on a whole graph, or else the infected and their recent partners."""
        world = self._simulation.world
        if self._contacts or world.setup.reveals_all:
            return True
        wanted = world.state[: world.used["slots"]] != SUSCEPTIBLE_STATE
        drawn = world.partnerships[: world.used["partnerships"]]
        left_at, partner = world.people["left_at"], drawn["partner"]
        end = np.minimum(drawn["end"], np.minimum(left_at[drawn["owner"]], left_at[partner]))
        wanted[partner[end >= self._simulation.now - world.setup.recall_years]] = True
        return wanted

    def _on_graph(self, slot: int) -> tuple[Array, Array, Array, Array]:
        graph = self._simulation.world.graph
        edges = slice(graph.first_edge[slot], graph.first_edge[slot + 1])
        partner = graph.partner[edges]

        def column(values: Array, default: float) -> Array:
            return values[edges] if len(values) else np.full(len(partner), default)

        start, end = column(graph.start, -np.inf), column(graph.end, np.inf)
        return partner, start, end, column(graph.type, 0)

    def _drawn(self, slot: int) -> tuple[Array, Array, Array, Array]:
        world = self._simulation.world
        numbers = []
        for side in ("owner", "partner"):
            number = world.lives[f"latest_as_{side}"][slot]
            while number != END:
                numbers.append(number)
                number = world.partnerships[f"{side}_previous"][number]
        own = world.partnerships.take(np.array(numbers, np.intp))
        partner = np.where(own["owner"] == slot, own["partner"], own["owner"])
        return partner, own["start"], own["end"], own["type"]


def is_present(simulation: Simulation, slots: Array | int) -> Array:
    """Whether each slot holds someone who has neither exited nor died."""
    world = simulation.world
    state = world.state[slots]
    # Where exits are counted in batches, a susceptible person's record is left as it was.
    has_exited = (state == SUSCEPTIBLE_STATE) & (world.people["left_at"][slots] <= simulation.now)
    return (world.people["id"][slots] != NOBODY) & (state < world.setup.exited_state) & ~has_exited
