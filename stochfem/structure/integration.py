"""Where a member's sections are sampled, and the length that each stands for.

Softening gathers in one section, so its weight is the length of the plastic hinge. Each place
where a hinge is expected gets the modified Gauss–Radau pair of Scott & Fenves (2006): one point on
the spot with the stated hinge length as its weight, and one that keeps elastic bending exact.
Gauss points fill the rest, and refining them leaves the hinges as they are.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from stochfem.inputs.arrays import Array

# The share of a stretch that its two hinge zones may fill.
_MOST_HINGE_ZONE_SHARE = 8 / 9


class Rule(NamedTuple):
    """The points of one element, from `start` to `end`, in m along the member."""

    start: Array
    end: Array
    locations: Array
    weights: Array
    hinges: tuple[bool, bool]
    """Whether its first point is a hinge, and its last."""


def stretch_rules(
    start: Array, end: Array, hinges: tuple[Array, Array], elements: int, points: int
) -> Iterator[Rule]:
    """Cut a stretch with a hinge at each end into elements, each with `points` Gauss points."""
    length = end - start
    squeeze = np.minimum(_MOST_HINGE_ZONE_SHARE * length / (4 * (hinges[0] + hinges[1])), 1)
    zones = [4 * hinge * squeeze for hinge in hinges]
    low, high = start + zones[0], end - zones[1]
    least = (high - low) / (2 * elements)
    cuts = [
        np.clip(start + length * k / elements, low + k * least, high - (elements - k) * least)
        for k in range(1, elements)
    ]
    nodes, bounds = [start, *cuts, end], [low, *cuts, high]
    places, shares = gauss_points(points)
    for k in range(elements):
        width = (bounds[k + 1] - bounds[k])[:, None]
        locations, weights = [bounds[k][:, None] + width * places], [width * shares]
        if k == 0:
            offsets, sizes = _hinge_zone(hinges[0], zones[0])
            locations.insert(0, start[:, None] + offsets)
            weights.insert(0, sizes)
        if k == elements - 1:
            offsets, sizes = _hinge_zone(hinges[1], zones[1])
            locations.append(end[:, None] - offsets[:, ::-1])
            weights.append(sizes[:, ::-1])
        ends = k == 0, k == elements - 1
        yield Rule(nodes[k], nodes[k + 1], np.hstack(locations), np.hstack(weights), ends)


def _hinge_zone(hinge: Array, zone: Array) -> tuple[Array, Array]:
    """Exact for quadratics in a zone four hinges long, and for straight lines in a shorter one."""
    hinge = np.minimum(hinge, zone / 2)
    second = zone**2 / (2 * (zone - hinge))
    return np.stack([0 * zone, second], axis=1), np.stack([hinge, zone - hinge], axis=1)


@cache
def gauss_points(points: int) -> tuple[Array, Array]:
    places, weights = np.polynomial.legendre.leggauss(points)
    return (places + 1) / 2, weights / 2
