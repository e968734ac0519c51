"""Looking for failure where none is known: along each branch of g, along each axis, and widely.

Each kind of probe sees what the others cannot. A gradient search on one branch finds a mode that
is hidden in the least of several. An axis shows each of many equal modes alone. A wide sample needs
g to lead nowhere. And a probe that holds the known modes just short of failure makes any cliff in
the other variables show as a change of sign, however safe it would leave an average sample.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from stochfem.inputs.arrays import Array
from stochfem.reliability.regions.cover import Regions
from stochfem.reliability.regions.design_point import DesignPoint, Differences, search
from stochfem.reliability.regions.margin import Margin, failing
from stochfem.reliability.regions.nearest import along_axes, changed_along

_HELD = 0.85  # of the way to each centre
_ACTIVE = 0.15  # the least coordinate of a centre that is held
_REACH = 1.5  # β over the spread of wide samples: one in 15 then passes a plane at β
_FARTHEST = 12.0
_MOST_NUMBERS = 1_000_000  # wide samples times variables
_MOST_BRANCHES, _LOWEST = 16, 4
_ROUNDS = 3


def follow_branches(
    regions: Regions, branches: Sequence[Margin], differences: Differences
) -> list[DesignPoint]:
    """The design point of each branch, as far as a third of the budget goes."""
    origin, last = np.zeros(regions.dimension), regions.spent() + regions.effort.most // 3
    if regions.margin(origin[None])[0] < 0:
        regions.add_centre(origin)
    points = []
    for branch in branches:
        if regions.spent() < last:
            points.append(search(branch, origin, differences))
    ends = np.reshape([point.u for point in points], (-1, regions.dimension))
    # The members of a parallel system fail only together.
    ends = np.vstack([ends, _envelope(ends[np.linalg.norm(ends, axis=1) < _FARTHEST])])
    ends *= 1 + 0.2 / np.maximum(np.linalg.norm(ends, axis=1, keepdims=True), 0.2)
    fails = failing(regions.margin(ends))
    for point, real in zip(points, fails, strict=False):
        if real:
            regions.add(point)
    regions.cover(ends[fails])
    return [point for point in points if point.converged]


def probe(
    regions: Regions, branches: Sequence[Margin], rng: np.random.Generator, *, axes: bool = True
) -> int:
    """Add the regions that probes show. It gives the count of plain wide samples."""
    if not regions.distances.all():
        return 0
    origin = np.zeros(regions.dimension)
    count = min(regions.effort.probes, max(_MOST_NUMBERS // regions.dimension, 500))
    if axes:
        _probe_held_axes(regions)
        regions.cover(_axis_failures(regions, origin, regions.effort.rungs))
    for attempt in range(_ROUNDS):
        u = spread(_index(regions)) * (1 + attempt / 3) * rng.standard_normal((count, len(origin)))
        _cover_nearest_first(regions, u)
        if not regions.centres:
            _extend_lowest(regions, branches, u[:500])
        if regions.centres:
            break
    for _ in range(_ROUNDS):
        known, held = len(regions.centres), _held_point(regions)
        if held.all() or not held.any():
            break
        u = spread(_index(regions)) * rng.standard_normal((count // 2, regions.dimension))
        found = _cover_nearest_first(regions, np.where(held != 0, held, u))
        if not (found and regions.affordable and len(regions.centres) > known):
            break
    return count


def spread(beta: float) -> float:
    """The standard deviation of wide samples that look out past `beta`."""
    return float(np.clip(beta / _REACH, 1.5, 4.5))


def chance_of_missing(pf: float, probes: int) -> float:
    """That no wide sample meets a mode of probability `pf` which needs two extremes at once."""
    hit = ndtr(ndtri(math.sqrt(pf)) / spread(-float(ndtri(pf)))) ** 2
    return float((1 - hit) ** probes)


def _index(regions: Regions) -> float:
    """The β that is claimed so far."""
    if regions.pf:
        return -float(ndtri(min(regions.pf, 0.5)))
    return float(regions.distances.min(initial=math.inf)) if regions.centres else 4.5


def _cover_nearest_first(regions: Regions, u: Array) -> bool:
    u = u[~regions.covers(u)]
    g = regions.margin(u) if len(u) else np.zeros(0)
    regions.zeros += list(u[g == 0][:100])
    # A sample with no result is seldom a mode of failure, so those come last.
    order = np.lexsort((np.linalg.norm(u, axis=1), np.isnan(g)))
    return regions.cover(u[order][failing(g[order])])


def _axis_failures(regions: Regions, point: Array, rungs: Sequence[float]) -> Array:
    """`point` with one variable moved to the first rung at which it fails, nearest first."""
    affordable = max(regions.effort.most // (4 * len(rungs)), 1)
    axes = np.arange(regions.dimension)[:affordable].repeat(2)
    signs, found = np.resize([1.0, -1.0], len(axes)), []
    for rung in rungs:
        fails = failing(along_axes(regions.margin, point, axes, signs * rung))
        found.append(changed_along(point, axes[fails][:500], rung * signs[fails][:500]))
        axes, signs = axes[~fails], signs[~fails]
    return np.vstack(found)


def _probe_held_axes(regions: Regions) -> None:
    if (held := _held_point(regions)).any():
        rungs = np.arange(1, len(regions.effort.rungs) // 2 + 1) / (len(regions.effort.rungs) // 2)
        regions.cover(_axis_failures(regions, held, (rungs * (_index(regions) + 0.7)).tolist()))


def _held_point(regions: Regions) -> Array:
    """A safe point that is near failure in every known mode at once."""
    if not regions.centres:
        return np.zeros(regions.dimension)
    scale = np.minimum((_index(regions) + 1) / np.maximum(regions.distances, 1e-9), 1.0)
    point = _envelope(scale[:, None] * np.array(regions.centres))
    point[np.abs(point) < _ACTIVE] = 0.0
    for _ in range(6):
        point = _HELD * point
        if not (regions.covers(point[None])[0] or failing(regions.margin(point[None]))[0]):
            return point
    return np.zeros(regions.dimension)


def _envelope(points: Array) -> Array:
    """Each variable at its most extreme among the points."""
    points = np.vstack([np.zeros(points.shape[1]), points])
    return points[np.abs(points).argmax(axis=0), np.arange(points.shape[1])]


def _extend_lowest(regions: Regions, branches: Sequence[Margin], u: Array) -> None:
    """Where a margin is low but not yet negative, go on in the same direction."""
    lowest: set[int] = set()
    for branch in branches[:_MOST_BRANCHES]:
        lowest.update(np.argsort(branch(u))[:_LOWEST].tolist())
    _cover_nearest_first(regions, 2 * u[sorted(lowest)])
