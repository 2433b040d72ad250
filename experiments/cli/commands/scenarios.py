"""`hivabm scenarios`."""

from experiments.cli.console import print_table


def scenarios() -> None:
    """List the preset scenarios."""
    from experiments.presets import list_scenarios

    print_table(list_scenarios()[["name", "description"]])
