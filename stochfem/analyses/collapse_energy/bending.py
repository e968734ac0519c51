"""One member in bending: elastic, but for up to two hinges that hold their strengths.

Its end moments m and the rotations e that they work through obey e = F m + e₀ + Σ θ n, where a
hinge at the share t of the length has the rotation θ and n = (1 − t, t).
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from stochfem.analyses.collapse_energy.damaged_frame import Span
from stochfem.inputs.arrays import Array

Pair: TypeAlias = tuple[Any, Any]
"""A value for each sample at a member's start, and at its end."""

# Three Gauss points integrate the square of a parabola exactly.
_GAUSS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))


class Hinge(NamedTuple):
    """A plastic hinge in a member, for each sample."""

    at: Array
    strength: Array
    sense: Array
    """1 where it sags, −1 where it hogs, and 0 in a sample that lacks it."""


Hinges: TypeAlias = list[Hinge | None]
"""A member's hinge nearer its start, and the one nearer its end."""


class Stiffness(NamedTuple):
    """A member's end moments m as a linear function of its end rotations e: m = held + k e."""

    k11: Any
    k12: Any
    k22: Any
    held: Pair

    def times(self, first: Any, second: Any) -> Pair:
        return self.k11 * first + self.k12 * second, self.k12 * first + self.k22 * second

    def moments(self, rotations: Pair) -> Pair:
        first, second = self.times(*rotations)
        return self.held[0] + first, self.held[1] + second


@dataclass(frozen=True)
class Bending:
    """A member's flexibility in bending, and the effect of its own loads."""

    span: Span
    flexibility: tuple[Array, Array, Array]
    load_rotations: Pair
    """e₀: the end rotations under its own loads, on simple supports."""
    load_work: Any
    """What its loads do through that deflection."""

    @classmethod
    def of(cls, span: Span) -> "Bending":
        unit = span.member.length / span.rigidity
        start, end = _compact(span.segments[0].start), _compact(span.segments[-1].end)
        zeroth, first, second = ((end**k - start**k) / k for k in (1, 2, 3))
        shape = zeroth - 2 * first + second, first - second, second
        whole: Any = 0.0
        towards_end: Any = 0.0
        square: Any = 0.0
        for segment in span.segments if span.is_loaded else ():
            left, right = _compact(segment.start), _compact(segment.end)
            for point, weight in _GAUSS:
                t = left + point * (right - left)
                moment = segment.free_moment(t)
                part = weight * (right - left) * moment
                whole, towards_end = whole + part, towards_end + part * t
                square = square + part * moment
        return cls(
            span,
            (unit * shape[0], unit * shape[1], unit * shape[2]),
            (unit * (whole - towards_end), unit * towards_end),
            unit * square,
        )

    def elastic(self) -> Stiffness:
        f11, f12, f22 = self.flexibility
        inverse = 1 / (f11 * f22 - f12 * f12)
        free = Stiffness(f22 * inverse, -f12 * inverse, f11 * inverse, (0.0, 0.0))
        if not self.span.is_loaded:
            return free
        return free._replace(held=free.times(-self.load_rotations[0], -self.load_rotations[1]))

    def hinged(self, stiffness: Stiffness, hinges: Hinges) -> Stiffness:
        """Each hinge in turn releases the member, as a change of rank one."""
        for at, strength, sense in filter(None, hinges):
            k11, k12, k22, (first, second) = stiffness
            g1, g2 = stiffness.times(1 - at, at)
            share = np.where(sense == 0, 0.0, 1 / (g1 + at * (g2 - g1)))
            lack = sense * strength - self.span.free_moment(at) - first - at * (second - first)
            s1, s2 = share * g1, share * g2
            held = first + s1 * lack, second + s2 * lack
            stiffness = Stiffness(k11 - s1 * g1, k12 - s1 * g2, k22 - s2 * g2, held)
        return stiffness

    def plastic_part(self, rotations: Pair, moments: Pair) -> Pair:
        """What the hinges add to the end rotations."""
        (f11, f12, f22), (first, second) = self.flexibility, moments
        return (
            rotations[0] - self.load_rotations[0] - f11 * first - f12 * second,
            rotations[1] - self.load_rotations[1] - f12 * first - f22 * second,
        )


def hinge_rotations(hinges: Hinges, plastic: Pair) -> Pair:
    """The rotation of each hinge, positive where it sags, from their part of the end rotations."""
    total = plastic[0] + plastic[1]
    first, second = hinges
    if first is None or second is None:
        return total, total
    both = (first.sense != 0) & (second.sense != 0)
    later = (plastic[1] - total * first.at) / np.where(both, second.at - first.at, 1.0)
    return np.where(both, total - later, total), np.where(both, later, total)


def _compact(values: Array) -> Array:
    """One value, where every sample shares it."""
    return values[:1] if values.strides == (0,) else values
