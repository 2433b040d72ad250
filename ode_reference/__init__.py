"""The papers' equations, written out by hand. Nothing here knows of the agents."""

from ode_reference.china import China
from ode_reference.cuba import Cuba
from ode_reference.cuba_fractions import CubaFractions
from ode_reference.edge_based import EdgeBased
from ode_reference.korea import Korea

__all__ = ["China", "Cuba", "CubaFractions", "EdgeBased", "Korea"]
