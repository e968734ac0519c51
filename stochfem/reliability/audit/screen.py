"""A first look past a slow analysis's samples, where the loads were integrated.

Every point of it is fixed by the seed and by the analysis's own results. So a changed load asks
for the same points again, and finds them stored. Only a doubt raised here leads to the full audit.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from stochfem.inputs.arrays import Array
from stochfem.probability.streams import Streams
from stochfem.reliability.core.budgets import Budget
from stochfem.reliability.core.intervals import Average, Probability
from stochfem.reliability.core.load_integration import LoadIntegral
from stochfem.reliability.core.prober import Prober
from stochfem.reliability.regions.nearest import along_axes, nearest_failure

_SPREAD = 2.5
_PER_VARIABLE = 16  # wide samples
FEW = 2  # variables, in which a wide sample is near enough to speak for itself
_SHARES = np.linspace(0.6, 1.0, 9)[:, None]  # of the way from the origin to a point
_SEARCHES, _WORST = 2, 0.1


def screen_size(prober: Prober, load: LoadIntegral) -> int:
    """Roughly the samples that `raises_doubt` takes."""
    effort, dimension = Budget(prober.problem.cost).search_effort, load.rest.dimension
    return min((2 * len(effort.rungs) + _PER_VARIABLE) * dimension, effort.most)


def by_plain_samples(prober: Prober, load: LoadIntegral, count: int, seed: int) -> Probability:
    """Pf from further plain samples, which reach far enough where failure is common."""
    average = Average()
    u = _streams(load, seed).draw(count)
    average.add(load.chances(prober.evaluate(u, space=load.rest)).failed)
    return average.probability()


def raises_doubt(
    prober: Prober, load: LoadIntegral, allowed: float, unexplored: float, seed: int
) -> tuple[bool, int]:
    """Whether a point beyond the samples' reach adds over `allowed` to Pf; and the wide samples.

    A point stands for the half-space beyond it, with its own chance of failure throughout. So do
    the points between it and the origin, whose reliability indices are interpolated.
    """
    effort, dimension, largest = Budget(prober.problem.cost).search_effort, load.rest.dimension, 0.0
    at_origin: float | None = None

    def chance(u: Array) -> Array:
        nonlocal largest, at_origin
        if not len(u):
            return np.zeros(0)
        chances = load.chances(prober.probe(u, space=load.rest)).failed
        indices = np.clip(-ndtri(chances), -3.0, 37.0)
        at_origin = float(indices[0]) if at_origin is None else at_origin
        beyond = ndtr(-np.linalg.norm(u, axis=1) * _SHARES)
        parts = beyond * ndtr(-(at_origin + _SHARES * (indices - at_origin)))
        largest = max(largest, float(parts[beyond < unexplored].max(initial=0.0)))
        return chances

    chance(np.zeros((1, dimension)))
    axes = np.arange(dimension)[: effort.most // (4 * len(effort.rungs))].repeat(2)
    for rung in (rung for rung in effort.rungs if rung < 6):
        along_axes(chance, np.zeros(dimension), axes, np.resize([rung, -rung], len(axes)))
    count = min(_PER_VARIABLE * dimension, effort.probes // 2) if dimension > 1 else 0
    u = _SPREAD * _streams(load, seed).draw(count)
    chances = chance(u)
    if dimension > FEW:
        # Follow the worst samples in, to the nearest point that is as bad as the worst tenth.
        level = np.quantile(chances, 1 - _WORST, method="lower")
        for row in np.argsort(-chances, kind="stable")[:_SEARCHES]:
            if largest <= allowed:
                nearest_failure(lambda u: level - np.nextafter(chance(u), 2), u[row], effort)
    return largest > allowed, count


def _streams(load: LoadIntegral, seed: int) -> Streams:
    return Streams(seed, [f"audit/{name}" for name in load.rest.names])
