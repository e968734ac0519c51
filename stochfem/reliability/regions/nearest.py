"""The failing point nearest the origin, from any failing point, by the sign of g alone.

A gradient cannot see a cliff, and in the least of several margins it shows the smallest and not
the nearest. So the boundary's normal is found from its intercepts: how far each variable can move
before the point is safe. The ray from the origin is then turned towards that normal for as long as
it meets failure sooner, as in the boundary search of Chen, Jordan & Wainwright (2020).
"""

import math
from collections.abc import Callable

import numpy as np

from stochfem.inputs.arrays import Array, Mask
from stochfem.reliability.regions.margin import Effort, Margin, failing

_MOST_TURNS = 12
_SHORTEST, _LONGEST = 0.03, 4.0  # intercepts
_NUDGE = 1.5
_TURNS = np.array([0.0, 0.15, 0.45, 1.2, 1e3])  # of the normal, for one of the ray
_MOST_NUMBERS = 2_000_000  # in one batch of points


def bisect(
    passed: Callable[[Array], Mask], low: Array, high: Array, halvings: float, width: int
) -> Array:
    """For each interval, the least value at which `passed` holds, as it does at `high`.

    `passed` takes `width` values for each interval, in an array of shape (intervals, width).
    """
    shares, rows = np.arange(width + 2) / (width + 1), np.arange(len(low))
    for _ in range(math.ceil(halvings / math.log2(width + 1)) if len(low) else 0):
        values = low[:, None] + (high - low)[:, None] * shares
        first = np.column_stack([passed(values[:, 1:-1]), np.ones(len(low), bool)]).argmax(axis=1)
        low, high = values[rows, first], values[rows, first + 1]
    return high


def nearest_failure(
    margin: Margin, start: Array, effort: Effort, known: Callable[[Array], bool] = lambda u: False
) -> Array:
    """A local search from `start`, which fails. It ends early at a point that is `known`."""
    search = _Search(margin, effort, len(start))
    u = search.edge(start, 0.0, float(np.linalg.norm(start)))
    for _ in range(_MOST_TURNS):
        distance = float(np.linalg.norm(u))
        if known(u) or distance < _SHORTEST:
            break
        turned = search.turn(u)
        if turned is None:
            break
        u = turned
        if np.linalg.norm(u) > (1 - 2 * effort.precision) * distance:
            break
    return u


class _Search:
    """One search, which remembers the variables that have mattered to it."""

    def __init__(self, margin: Margin, effort: Effort, dimension: int) -> None:
        self.margin, self.effort = margin, effort
        self.bounding = np.zeros(dimension, dtype=bool)
        self.rng = np.random.default_rng(0)

    def edge(self, ray: Array, safe: float, fails: float) -> Array:
        """Where failure begins on a ray, between two distances."""
        unit = ray / (np.linalg.norm(ray) or 1.0)
        halvings = math.log2(max((1 - safe / (fails or 1.0)) / self.effort.precision, 1.0))

        def passed(distances: Array) -> Mask:
            return failing(self.margin(distances.T * unit))[None]

        ends = np.array([safe]), np.array([fails])
        return bisect(passed, *ends, halvings, self.effort.width)[0] * unit

    def turn(self, u: Array) -> Array | None:
        """A failing point nearer than `u`, which is on the boundary; or None."""
        normal, felt = self._normal(u * (1 + 3 * self.effort.precision))
        self.bounding |= normal != 0
        pruned = u * (self.bounding | felt)
        rays = np.vstack(
            [_unit(pruned) + _TURNS[:, None] * normal, _unit(u) + _TURNS[2:4, None] * normal]
        )
        rays = np.unique(_unit(rays[rays.any(axis=1)]).round(3), axis=0)
        # Draw the rays in together, by ever longer steps, and keep the last one that still fails.
        best, distance, step = None, float(np.linalg.norm(u)), self.effort.precision
        while step < 1:
            still = failing(self.margin(_unit(rays) * distance * (1 - step)))
            if not still.any():
                break
            rays, distance = rays[still], distance * (1 - step)
            best, step = rays[np.argmin(np.count_nonzero(rays, axis=1))], 2.5 * step
        return None if best is None else self.edge(best, distance * max(1 - step, 0), distance)

    def _normal(self, inside: Array) -> tuple[Array, Mask]:
        """The unit normal into failure, and the variables that g feels at all."""
        g = self.margin(inside[None])[0]
        normal, felt = np.zeros(len(inside)), np.zeros(len(inside), dtype=bool)
        if g >= 0:
            return normal, inside != 0
        axes = np.flatnonzero((inside != 0) | self._stirring(inside, g))
        signs = np.where(inside[axes] > 0, -1.0, 1.0)
        moved = self._along(inside, axes, signs * _LONGEST)
        felt[axes] = _differs(moved, g)
        # The way out is usually towards the origin. Try the other way only where g may show it.
        other = failing(moved) & (felt[axes] | (inside[axes] == 0))
        signs[other] *= -1
        moved[other] = self._along(inside, axes[other], signs[other] * _LONGEST)
        axes, signs = axes[moved >= 0], signs[moved >= 0]

        def safe(logs: Array) -> Mask:
            steps = signs[:, None] * np.exp(logs)
            return (self._along(inside, axes.repeat(logs.shape[1]), steps.ravel()) >= 0).reshape(
                logs.shape
            )

        low, high = (np.full(len(axes), math.log(x)) for x in (_SHORTEST, _LONGEST))
        halvings = math.log2(math.log(_LONGEST / _SHORTEST) / (16 * self.effort.precision))
        normal[axes] = -signs / np.exp(bisect(safe, low, high, halvings, self.effort.width))
        return _unit(normal), felt

    def _stirring(self, inside: Array, g: float) -> Mask:
        """Which of the variables that stand at zero may matter, tested a group at a time."""
        idle, stirring = np.flatnonzero(inside == 0), np.zeros(len(inside), dtype=bool)
        if len(idle) < 10:
            return inside == 0
        groups = np.array_split(self.rng.permutation(idle), round(math.sqrt(len(idle))))
        nudges = np.zeros((len(groups), len(inside)))
        for nudge, group in zip(nudges, groups, strict=True):
            nudge[group] = _NUDGE * self.rng.choice([-1, 1], len(group))
        changed = _differs(self.margin(inside + np.vstack([nudges, -nudges])), g).reshape(2, -1)
        stirring[nudges[changed.any(axis=0)].any(axis=0)] = True
        return stirring

    def _along(self, point: Array, axes: np.ndarray, steps: Array) -> Array:
        return along_axes(self.margin, point, axes, point[axes] + steps)


def along_axes(margin: Margin, point: Array, axes: np.ndarray, values: Array) -> Array:
    """g at `point` with one coordinate changed, for each of `axes` to the matching value."""
    g, size = np.empty(len(axes)), max(_MOST_NUMBERS // len(point), 1)
    for at in range(0, len(axes), size):
        rows = slice(at, at + size)
        g[rows] = margin(changed_along(point, axes[rows], values[rows]))
    return g


def changed_along(point: Array, axes: np.ndarray, values: Array) -> Array:
    points = np.tile(point, (len(axes), 1))
    points[np.arange(len(axes)), axes] = values
    return points


def _differs(g: Array, reference: float) -> Mask:
    return ~np.isclose(g, reference, rtol=1e-9, atol=0.0, equal_nan=True)


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)
