"""A rule for integrating over several loads: weighted points that reach every way to fail.

The loads are surveyed as any problem is, for a few resistances. Quasi-random points are then drawn
about each region found, and nearer and farther in its direction, for weaker and stronger samples.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.expression import Expression
from stochfem.probability.rules import sobol_normals
from stochfem.probability.space import RandomSpace
from stochfem.probability.streams import generator
from stochfem.reliability.core.budgets import Budget
from stochfem.reliability.core.prober import Prober
from stochfem.reliability.problem import Problem
from stochfem.reliability.regions.mixture import Gaussian, Mixture
from stochfem.reliability.regions.probes import follow_branches, probe

BLOCKS = 16
"""Independent copies of the rule, whose scatter gives its error."""
_POINTS, _MOST_NUMBERS = 2**13, 2**19  # in one block
_SCALES = np.array([0.45, 0.7, 0.85, 1.0, 1.15])
_FARTHEST = 9.0  # a region beyond this needs no points of its own
_PLAIN = 0.1


def load_rule(
    space: RandomSpace, limit_states: Mapping[str, Expression], rows: Sequence[Mapping[str, float]]
) -> tuple[Array, Array]:
    """Points of shape (BLOCKS, points, loads), and weights, for the terms that `rows` typify."""
    centres, shares = [np.zeros((0, space.dimension))], [np.zeros(0)]
    for row in rows:
        fixed = {name: g.substitute(row) for name, g in limit_states.items()}
        found = _centres(Problem(space, fixed))
        distances = np.linalg.norm(found, axis=1)
        kept = (distances > 0) & (distances < max(_FARTHEST, distances.min(initial=np.inf) + 0.5))
        if kept.any():
            # Every mode gets some points, since each limit state has a Pf of its own.
            share = 0.1 + np.exp(-0.25 * (distances[kept] ** 2 - distances[kept].min() ** 2))
            centres.append((found[kept, None] * _SCALES[:, None]).reshape(-1, space.dimension))
            shares.append((share / share.sum()).repeat(len(_SCALES)))
    own = np.concatenate(shares)
    wide = [Gaussian.round(space.dimension, 1 + k * 1.5 / space.dimension**0.5) for k in (0, 1)]
    every = np.append((1 - _PLAIN) * own / max(own.sum(), 1e-300), [_PLAIN / 2] * 2)
    mixture = Mixture(np.vstack(centres), wide, every / every.sum())
    size = min(_POINTS, 2 ** int(np.log2(_MOST_NUMBERS / space.dimension)))
    blocks = [
        mixture.placed(sobol_normals(size, space.dimension + 1, 0, f"loads/{block}"))
        for block in range(BLOCKS)
    ]
    return np.array(blocks), np.array([mixture.weights(u) for u in blocks]) / size


def _centres(problem: Problem) -> Array:
    prober = Prober(problem)
    regions, branches = prober.regions(), prober.branches()
    regions.effort = replace(regions.effort, patience=3)
    points = follow_branches(regions, branches, Budget(problem.cost).rough_differences())
    probe(regions, branches, generator(0, "loads"))
    if len(problem.limit_states) > 1:
        for point in points:
            regions.add_centre(max(point.beta, 0.0) * point.alpha)
    return np.reshape(regions.centres, (-1, regions.dimension))
