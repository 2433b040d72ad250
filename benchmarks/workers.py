"""Two workers against one, and how long the command takes to start."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from measuring import is_quick, require, show

from abm import load_scenario
from experiments.ensemble import simulate


def wall_seconds(job: Callable[[], Any]) -> tuple[float, Any]:
    """The time by the clock that a job takes, and its result."""
    started = time.perf_counter()
    result = job()
    return time.perf_counter() - started, result


def speed_up(preset: str, count: int, rounds: int) -> dict[str, Any]:
    """One and two workers take turns, so that a busy spell on the machine slows both."""
    scenario = load_scenario(preset)
    simulate(scenario, 2)
    times = []
    for _ in range(rounds):
        one, expected = wall_seconds(lambda: simulate(scenario, count, workers=1))
        two, results = wall_seconds(lambda: simulate(scenario, count, workers=2))
        require(results.equals(expected), "the results differ")
        times.append((one, two, one / two))
    one, two, ratio = map(statistics.median, zip(*times, strict=True))
    return {"scenario": preset, "one worker, s": one, "two workers, s": two, "ratio": ratio}


def start_up(label: str, *arguments: str) -> dict[str, Any]:
    """A new process, with the compiled engine already on disk."""
    command = [sys.executable, *arguments]
    seconds, _ = wall_seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    return {"command": label, "seconds": seconds}


if __name__ == "__main__":
    count, rounds = (2, 1) if is_quick(__doc__) else (60, 5)
    show([speed_up(preset, count, rounds) for preset in ("cuba", "cuba-network")])
    first_run = "from abm import HIVModel; HIVModel('cuba-network').run_model()"
    show(
        [
            start_up("hivabm --help", "-m", "experiments", "--help"),
            start_up("import, load the engine, one replicate", "-c", first_run),
        ]
    )
