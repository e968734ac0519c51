"""The design point of a parallel system: a corner, where several limit states must all fail.

Each face is linearised just outside itself and inside the others, where it alone gives g. The
nearest point beyond all the planes is a small quadratic programme, and the two steps alternate.
Pf is then the multinormal probability beyond the planes (Hohenbichler and others 1987).
"""

import math

import numpy as np
from scipy.optimize import nnls
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri, ndtri_exp

from stochfem.inputs.arrays import Array
from stochfem.probability.rules import sobol_normals
from stochfem.reliability.regions.design_point import DesignPoint, Differences
from stochfem.reliability.regions.margin import Margin

_MOST_FACES, _MOST_ITERATIONS = 12, 25
_SAME_FACE = 0.9  # the cosine between two normals
_FARTHEST = 20.0


@np.errstate(all="ignore")
def search_corner(margin: Margin, dimension: int, differences: Differences) -> DesignPoint | None:
    """The corner that is reached from the origin, or None if there is none to be found."""
    offset = max(5 * differences.step, 1e-3)
    rng = np.random.default_rng(0)
    # Equal faces tie along lines of symmetry, where neither shows its slope: so step aside.
    points = offset * rng.standard_normal((1, dimension))
    u, betas, first, reached = points[0], [], None, False
    alphas, distances = np.zeros((0, dimension)), np.zeros(0)
    for _ in range(min(differences.iterations, _MOST_ITERATIONS)):
        if settled := reached:
            alphas, distances = alphas[:0], distances[:0]
        for point, g in zip(points, margin(points), strict=True):
            gradient = differences.gradient(margin, point, g)
            first, slope = first or (g, gradient), float(np.linalg.norm(gradient))
            if not (0 < slope < math.inf and math.isfinite(g)):
                return None
            others = alphas @ gradient / -slope < _SAME_FACE
            alphas = np.vstack([alphas[others], -gradient / slope])
            distances = np.append(distances[others], (g - gradient @ point) / slope)
        before, (u, active) = u, _nearest_beyond(alphas, distances)
        alphas, distances = alphas[active], distances[active]
        if not (0 < len(alphas) <= _MOST_FACES and np.linalg.norm(u) < _FARTHEST):
            return None
        betas.append(float(np.linalg.norm(u)))
        inward = np.linalg.pinv(alphas).T
        inside = u + offset * inward.sum(axis=0)
        reached = bool(margin(inside[None])[0] < 0)
        if settled and reached and np.linalg.norm(u - before) < offset:
            if len(alphas) == 1 or first is None:
                return None
            index = orthant_index(alphas, distances)
            return DesignPoint(u, 0.0, -u, True, tuple(betas), first, corner_index=index)
        # A safe point inside every known face shows one more.
        points = np.vstack([inside - 2 * offset * inward, inside[None][: int(not reached)]])
        aside = offset * rng.standard_normal(points.shape)
        points += aside - aside @ alphas.T @ inward
    return None


def _nearest_beyond(alphas: Array, distances: Array) -> tuple[Array, np.ndarray]:
    """The least u with `alphas @ u >= distances`, and the planes it lies on (Lawson & Hanson)."""
    matrix = np.vstack([alphas.T, distances])
    target = np.eye(1, len(matrix), len(matrix) - 1)[0]
    multipliers = nnls(matrix, target)[0]
    residual = matrix @ multipliers - target
    return -residual[:-1] / residual[-1], multipliers > 0


def orthant_index(alphas: Array, distances: Array) -> float:
    """The reliability index of the region beyond all the planes, by Genz's (1992) conditioning."""
    order = np.argsort(-distances)
    alphas, distances = alphas[order], distances[order]
    factor = np.linalg.cholesky(alphas @ alphas.T + 1e-10 * np.eye(len(alphas)))
    uniform = ndtr(sobol_normals(2**13, len(alphas), 0, "orthant"))
    z, logs = np.zeros_like(uniform), np.zeros(len(uniform))
    for k, distance in enumerate(distances):
        tail = log_ndtr((z @ factor[k] - distance) / factor[k, k])
        z[:, k] = -ndtri(np.maximum(np.exp(tail) * uniform[:, k], 1e-300))
        logs += tail
    return -float(ndtri_exp(logsumexp(logs) - math.log(len(logs))))
