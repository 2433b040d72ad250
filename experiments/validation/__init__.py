"""Agents against equations: a verdict for one scenario, and the ladder of four rungs."""

from experiments.validation.agreement import Validation, validate
from experiments.validation.rungs import Rung, ladder

__all__ = ["Rung", "Validation", "ladder", "validate"]
