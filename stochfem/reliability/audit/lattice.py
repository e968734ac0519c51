"""Pf again on an even lattice, which sees a cliff or a band that lies between a grid's nodes.

The lattice is fixed, and Pf only sets how far out it is used. So a changed load reuses nearly all.
"""

import math

import numpy as np
from scipy.special import ndtr

from stochfem.inputs.arrays import Array
from stochfem.probability.marginal import normal_pdf
from stochfem.reliability.core.budgets import Budget
from stochfem.reliability.core.load_integration import LoadIntegral
from stochfem.reliability.core.prober import Prober
from stochfem.reliability.regions.nearest import changed_along

_LEFT_OUT = 0.02  # of Pf: the probability beyond the lattice
_FARTHEST = 8.0
_GOLDEN = (5**0.5 - 1) / 2


def on_lattice(prober: Prober, load: LoadIntegral, pf: float) -> float:
    """For one or two variables that are left once the loads are integrated."""
    dimension = load.rest.dimension
    cell = Budget(prober.problem.cost).lattice_cell[dimension - 1]
    u = _lattice(dimension, cell, min(math.sqrt(-2 * math.log(_LEFT_OUT * pf)), _FARTHEST))
    chances = load.chances(prober.evaluate(u, space=load.rest)).failed
    return float(cell * normal_pdf(u).prod(axis=1) @ chances)


def cleared_beyond(prober: Prober, load: LoadIntegral, edges: Array, notable: float) -> float:
    """The probability beyond a grid that is shown safe, by one sample past each `notable` edge."""
    axes, sides = np.nonzero(ndtr(-np.abs(edges)) > notable)
    if not len(axes):
        return 0.0
    reach = np.abs(edges[axes, sides])
    u = changed_along(np.zeros(len(edges)), axes, (2 * sides - 1) * (reach + 1))
    safe = 1 - load.chances(prober.evaluate(u, space=load.rest)).failed
    return float(safe @ (ndtr(-reach) - ndtr(-reach - 1)))


def _lattice(dimension: int, cell: float, radius: float) -> Array:
    """Points within `radius`, each of which stands for a length or an area of `cell`."""
    step = cell ** (1 / dimension)
    count = math.ceil(radius / step) + 1
    u = step * (np.indices([2 * count] * dimension).reshape(dimension, -1).T - count + _GOLDEN)
    if dimension == 2:
        # Turned, so that no two points share a value of either variable.
        u = u @ np.array([[1, _GOLDEN], [-_GOLDEN, 1]]) / math.hypot(1, _GOLDEN)
    return u[np.linalg.norm(u, axis=1) < radius]
