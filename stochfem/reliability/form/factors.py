"""What a design point says about each variable."""

import math
from typing import Any

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.reliability.problem import Problem
from stochfem.reliability.regions.design_point import DesignPoint


def factors(problem: Problem, point: DesignPoint) -> dict[str, Any]:
    """The design point, importance factors that sum to 1, and partial factors, by variable."""
    space = problem.space
    values = {name: float(x[0]) for name, x in space.to_physical(point.u[None]).items()}
    values |= problem.constants
    # Taken for each variable's own normal score, they do not depend on the variables' order.
    squares = np.square(space.by_variable(point.alpha))
    importance = dict(zip(space.names, (squares / squares.sum()).tolist(), strict=True))
    means = space.means | dict(problem.constants)
    fields = {
        "design_point": values,
        "importance": importance | dict.fromkeys(problem.constants, 0.0),
        "partial_factors": {n: x / means[n] if means[n] else None for n, x in values.items()},
    }
    nominal = {n: values[n] / m.nominal for n, m in space.marginals.items() if m.nominal}
    return fields | {"nominal_factors": nominal} if nominal else fields


def first_order_index(problem: Problem, g: float, gradient: Array) -> float | None:
    """The mean of g over its standard deviation, for its tangent at the means (Cornell)."""
    space, slopes = problem.space, problem.space.by_variable(gradient).tolist()
    spreads = np.array(
        [
            slope * marginal.std_in_scores
            for slope, marginal in zip(slopes, space.marginals.values(), strict=True)
        ]
    )
    variance = space.variance_of_sum(spreads)
    return g / math.sqrt(variance) if 0 < variance < math.inf else None
