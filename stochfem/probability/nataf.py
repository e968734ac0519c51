"""The Nataf model: the correlation in standard space that gives a stated physical one."""

import numpy as np

from stochfem.inputs.errors import InputError
from stochfem.probability.distributions import Normal
from stochfem.probability.marginal import Marginal, hermite_rule

_POINTS = 48


def physical_correlation(first: Marginal, second: Marginal, standard: float) -> float:
    """Pearson's correlation of two variables whose normal scores have correlation `standard`."""
    u, weights = hermite_rule(_POINTS)
    x, y = first.from_normal(u), second.from_normal(u)
    x, centre = x - weights @ x, weights @ y
    paired = second.from_normal(standard * u[:, None] + np.sqrt(1 - standard**2) * u) - centre
    spread = np.sqrt((weights @ x**2) * (weights @ (y - centre) ** 2))
    return float((weights * x) @ paired @ weights / spread)


def standard_correlation(first: Marginal, second: Marginal, physical: float) -> float:
    """The inverse of `physical_correlation` (Liu & Der Kiureghian 1986)."""
    if physical == 0 or (isinstance(first, Normal) and isinstance(second, Normal)):
        return physical
    least, most = (physical_correlation(first, second, end) for end in (-1.0, 1.0))
    if not least - 1e-9 <= physical <= most + 1e-9:
        raise InputError(
            f"a correlation of {physical:g} cannot be attained by these two distributions",
            f"Give one between {least:.3f} and {most:.3f}.",
        )
    from scipy.optimize import brentq  # here, to keep start-up quick

    target = min(max(physical, least), most)
    return float(brentq(lambda rho: physical_correlation(first, second, rho) - target, -1, 1))
