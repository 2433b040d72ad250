"""Graphs that never change, from networkx's generators."""

from array import array
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from abm import limits
from abm.errors import InputError
from abm.networks.contacts import Contacts
from abm.networks.groups import apportion
from abm.scenario.network import StaticNetwork


def generate(
    network: StaticNetwork, size: int, groups: dict[str, float], rng: np.random.Generator
) -> Contacts:
    """Draw the graph. Its people are labelled from 0."""
    _check_size(network, size)
    seed = int(rng.integers(2**63))
    if network.graph == "bipartite":
        return _bipartite(network, size, groups, seed)
    degree = network.expected_degree
    if network.graph == "random":
        chance = degree / (size - 1)
        graph = nx.fast_gnp_random_graph(size, chance, seed, create_using=_EdgeList)
    elif network.graph == "regular":
        graph = nx.random_regular_graph(int(degree), size, seed)
    elif network.graph == "small-world":
        graph = nx.watts_strogatz_graph(size, int(degree), network.rewiring, seed)
    elif network.graph == "scale-free":
        fewer, share_with_more = divmod(degree / 2, 1)
        graph = nx.dual_barabasi_albert_graph(
            size, int(fewer) + 1, int(fewer), share_with_more, seed
        )
    else:
        degrees = _degrees(network, size, rng).tolist()
        graph = nx.configuration_model(degrees, create_using=nx.Graph, seed=seed)
    return _contacts(_pairs(graph), size)


class _EdgeList(nx.Graph):
    """Takes a generator's edges at 8 bytes each, where a real graph would need about 500."""

    def __init__(self) -> None:
        super().__init__()
        self.ends = array("i")

    def add_nodes_from(self, nodes_for_adding: Any, **attributes: Any) -> None:
        """Keep no nodes: they are the numbers up to the size."""

    def add_edge(self, first: int, second: int, **attributes: Any) -> None:
        self.ends.append(first)
        self.ends.append(second)

    def add_edges_from(self, edges: Any, **attributes: Any) -> None:
        for first, second in edges:
            self.add_edge(first, second)


def _check_size(network: StaticNetwork, size: int) -> None:
    degree = network.expected_degree
    is_lean = network.graph == "random"
    most = limits.PARTNERSHIPS if is_lean else limits.PARTNERSHIPS_GROWN_BY_NETWORKX
    most_people = min(most, limits.PEOPLE_ON_A_GRAPH)
    if size > most_people or size * degree / 2 > most:
        raise InputError(
            f"network: a {network.graph} graph of {size:,} people and {size * degree / 2:,.0f} "
            f"partnerships is past the limit of {most_people:,} and {most:,}. "
            "Scale the population down (--scale), or use a dynamic network."
        )
    if degree > size - 1 or size < 2 or (network.graph == "scale-free" and size < 3):
        raise InputError(f"network.mean_degree: {size:,} people cannot have {degree:g} partners.")
    if network.graph == "regular" and size * degree % 2:
        raise InputError("network.mean_degree: on a regular graph it or the size must be even.")


def _degrees(network: StaticNetwork, size: int, rng: np.random.Generator) -> NDArray:
    mean = network.expected_degree
    if isinstance(network.degrees, list):
        degrees = np.resize(network.degrees, size)
    elif network.degrees == "negative-binomial":
        dispersion = network.dispersion
        degrees = rng.negative_binomial(dispersion, dispersion / (dispersion + mean), size)
    else:
        exact = 1 + rng.pareto(network.exponent - 1, size)
        # Scaled to the sample: with a heavy tail, its mean is usually far below the law's.
        exact *= mean / exact.mean()
        degrees = np.floor(exact + rng.random(size))
    degrees = np.minimum(degrees, size - 1).astype(np.int64)
    # Partnerships have two ends.
    degrees[np.argmax(degrees)] -= degrees.sum() % 2
    return degrees


def _bipartite(network: StaticNetwork, size: int, groups: dict[str, float], seed: int) -> Contacts:
    names = [*groups]
    if len(names) == 1 or (network.between and len({*network.between}) == 1):
        raise InputError("network.between: a bipartite graph needs two different groups.")
    sizes = apportion(size, groups.values() or (0.5, 0.5))
    group_of = np.repeat(np.arange(len(sizes), dtype=np.int16), sizes)
    sides = [names.index(name) for name in network.between] if network.between else [0, 1]
    first, second = (int(sizes[side]) for side in sides)
    partnerships = network.expected_degree * (first + second) / 2
    if not 0 < partnerships <= first * second:
        raise InputError(
            f"network.mean_degree: groups of {first:,} and {second:,} cannot have that many."
        )
    graph = nx.bipartite.random_graph(first, second, partnerships / (first * second), seed)
    members = np.concatenate([np.flatnonzero(group_of == side) for side in sides])
    contacts = _contacts(members[_pairs(graph)], size)
    if not names:
        return contacts
    left_out = [name for number, name in enumerate(names) if number not in sides]
    notes = tuple(f"Group '{name}' has no partners on a bipartite graph." for name in left_out)
    return replace(contacts, group_of=group_of, group_names=tuple(names), notes=notes)


def _pairs(graph: nx.Graph) -> NDArray:
    if isinstance(graph, _EdgeList):
        return np.frombuffer(graph.ends, dtype=np.intc).reshape(-1, 2)
    ends = (end for first, second in graph.edges if first != second for end in (first, second))
    return np.fromiter(ends, dtype=np.int32).reshape(-1, 2)


def _contacts(pairs: NDArray, size: int) -> Contacts:
    source, target = pairs.astype(np.int32, copy=False).T
    return Contacts(labels=range(size), source=source, target=target, name="network")
