"""SIR on a random graph, against EoN's fast_SIR; then the same at ten times the size."""

import statistics
from typing import Any

import EoN
import networkx as nx
import numpy as np
from measuring import is_quick, median_seconds, replicates_of, require, show, timed
from sir_scenario import FIRST_CASES, REMOVAL, TRANSMISSION, YEARS, sir

from abm import HIVModel


def against_eon(size: int, repeats: int) -> list[dict[str, Any]]:
    """Both run on the same graph. Neither is timed while building it."""
    graph = nx.Graph(HIVModel(sir(size), rng=1).graph.edges)
    graph.add_nodes_from(range(size))
    rng = np.random.default_rng(1)

    def eon() -> float:
        cases = rng.choice(size, FIRST_CASES, replace=False).tolist()
        outcome = EoN.fast_SIR(
            graph, TRANSMISSION, REMOVAL, initial_infecteds=cases, tmax=YEARS, rng=rng
        )
        return 1 - outcome[1][-1] / size

    times, shares = zip(*(timed(eon) for _ in range(repeats)), strict=True)
    seconds, share = statistics.median(times), statistics.mean(shares)
    rows = [{"simulator": "EoN", "seconds": seconds, "infected": share, "times EoN": 1.0}]
    for removal in ("progression", "screening"):
        runs = replicates_of(sir(size, removal), 5 * repeats, history=True)
        ours = statistics.mean(1 - run.results.susceptible.iat[-1] / size for run in runs)
        require(abs(ours - share) < 2 / size**0.5, f"{ours:.4f} infected, against {share:.4f}")
        rows.append(
            {
                "simulator": f"hivabm, removal by {removal}",
                "seconds": median_seconds(runs),
                "infected": ours,
                "times EoN": seconds / median_seconds(runs),
            }
        )
    return rows


def by_size(size: int, repeats: int) -> list[dict[str, Any]]:
    """Time for each event, as the graph outgrows the processor's caches."""
    rows = []
    for people in (size, 10 * size):
        runs = replicates_of(sir(people), 3 * repeats, history=True)
        infected = 1 - runs[0].results.susceptible.iat[-1] / people
        each = 1e9 * median_seconds(runs) / statistics.mean(run.events for run in runs)
        rows.append(
            {
                "people": people,
                "seconds": median_seconds(runs),
                "infected": infected,
                "ns an event": each,
            }
        )
    return [row | {"ratio": row["ns an event"] / rows[0]["ns an event"]} for row in rows]


if __name__ == "__main__":
    size, repeats = (2000, 1) if is_quick(__doc__) else (100_000, 3)
    show(against_eon(size, repeats))
    show(by_size(size, repeats))
