"""The mean-field ODE of any scenario, derived from its states and rates."""

from experiments.mean_field.omissions import left_out
from experiments.mean_field.solving import solve_ode
from experiments.mean_field.threshold import reproduction_number

__all__ = ["left_out", "reproduction_number", "solve_ode"]
