"""Carrying out a plan at a terminal: notes first, then a progress bar."""

from experiments.cli.console import announce_compilation, print_notes, progress
from experiments.results.folder import ResultsFolder
from experiments.running.ensembles import Ensembles
from experiments.running.plan import Plan
from experiments.running.saving import carried_out, enrol
from experiments.workers import Workers


def simulated(
    plan: Plan, command: str, folder: ResultsFolder, workers: Workers, *, labelled: bool = True
) -> Ensembles:
    """Run the replicates of a plan that the folder lacks."""
    print_notes(enrol(plan, command, folder))
    announce_compilation()
    with (
        progress("Replicates", len(plan.arms) * plan.replicates) as advance,
        carried_out(plan, folder, workers, advance, labelled=labelled) as ensembles,
    ):
        return ensembles
