"""The command line. Only `main` is public."""

from experiments.cli.app import main

__all__ = ["main"]
