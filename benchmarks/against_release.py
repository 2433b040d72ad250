"""The working tree against release 0.1.0, which is installed from git's history into build/.

Both run on this interpreter and its libraries. They take turns at each replicate, because a
machine's speed drifts from one second to the next.
"""

import os
import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from measuring import is_quick, require, show
from release_jobs import Job, jobs

RELEASE = "6d847b4"
ROOT = Path(__file__).resolve().parent.parent
INSTALLED = ROOT / "build" / f"release-{RELEASE}"
JOBS = Path(__file__).with_name("release_jobs.py")
WHOLE_COMMAND = "hivabm run cuba-network --replicates 1"


def install_release() -> None:
    """Once. Its engine is compiled at its first run, which is not timed."""
    if not INSTALLED.exists():
        pip = [
            sys.executable,
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-deps",
            "--target",
            INSTALLED,
        ]
        with tempfile.TemporaryDirectory() as folder:
            archive = Path(folder, "hivabm.tar.gz")
            git = ["git", "archive", "--prefix=hivabm/", f"--output={archive}", RELEASE]
            subprocess.run(git, cwd=ROOT, check=True)
            subprocess.run([*pip, archive], check=True)


def start_python(
    tree: Path, folder: str, *arguments: str | Path, errors: int | None = None
) -> subprocess.Popen[str]:
    """A process that imports hivabm from `tree`, and may keep its bytecode as an install does."""
    path = os.pathsep.join([str(tree), *filter(None, [os.environ.get("PYTHONPATH")])])
    return subprocess.Popen(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path, "PYTHONDONTWRITEBYTECODE": ""},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        text=True,
    )


def ask(worker: subprocess.Popen[str], name: str, seed: int) -> tuple[float, float]:
    """The seconds and the infections of one job."""
    assert worker.stdin is not None
    assert worker.stdout is not None
    print(seed, name, file=worker.stdin, flush=True)
    seconds, infections = worker.stdout.readline().split()
    return float(seconds), float(infections)


def whole_command(tree: Path, folder: str, _: int) -> tuple[float, float]:
    """The CPU seconds of a whole process, whose infections are not compared."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    process = start_python(
        tree, folder, "-m", "experiments", *WHOLE_COMMAND.split()[1:], errors=subprocess.PIPE
    )
    _, messages = process.communicate()
    require(process.returncode == 0, messages)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, 1


def in_turn(name: str, sides: list[Job], turns: int) -> dict[str, Any]:
    """Means over the turns, after one that loads the engine and builds any graph."""
    timings = [[side(seed) for side in sides] for seed in range(turns + 1)]
    (before, infections_before), (now, infections_now) = np.mean(timings[1:], axis=0)
    return {
        "job": name,
        "turns": turns,
        "release s": before,
        "now s": now,
        "times faster": before / now,
        "infections, now over release": infections_now / infections_before,
    }


if __name__ == "__main__":
    quick, trees = is_quick(__doc__), (INSTALLED, ROOT)
    install_release()
    with (
        tempfile.TemporaryDirectory() as folder,
        start_python(INSTALLED, folder, JOBS) as release,
        start_python(ROOT, folder, JOBS) as working,
    ):
        rows = [
            in_turn(name, [partial(ask, w, name) for w in (release, working)], 1 if quick else n)
            for name, (_, n) in jobs(1).items()
        ]
        commands: list[Job] = [partial(whole_command, tree, folder) for tree in trees]
        rows.append(in_turn(WHOLE_COMMAND, commands, 1 if quick else 10))
    show(rows)
    work = [row["infections, now over release"] for row in rows]
    require(quick or all(abs(ratio - 1) < 0.1 for ratio in work), "the epidemics differ in size")
