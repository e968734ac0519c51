"""A collapse mechanism: its hinges, and its margin by virtual work."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stochfem.analyses.plastic.limit_frame import LimitFrame
from stochfem.analyses.plastic.shape import MemberHinge
from stochfem.inputs.arrays import Array

_NEGLIGIBLE = 1e-7
_TERMS = 5  # of a segment: its two strengths and the free moment's three coefficients


class Hinge(NamedTuple):
    """A plastic hinge, `at` a place in a segment of a member."""

    segment: int
    at: float
    rotation: float
    """Positive where it sags."""


@dataclass(frozen=True)
class Mechanism:
    """A collapse mechanism, given by its hinges."""

    hinges: tuple[Hinge, ...]
    pattern: frozenset[tuple[float, bool]]
    """Where its hinges are and how they turn, whatever their exact places within a segment."""

    @classmethod
    def from_hinges(cls, frame: LimitFrame, row: int, given: Array) -> "Mechanism":
        """From rows of (segment, position, rotation) that hold for one sample.

        The smallest rotation is scaled to 1, as by hand, unless that makes the largest over 4.
        """
        sites: dict[tuple[float, bool], Hinge] = {}
        size = np.abs(given[:, 2])
        for index, at, rotation in given[size > _NEGLIGIBLE * size.max()].tolist():
            segment = frame.segments[int(index)]
            within = 0.0 if at == segment.start[row] else 1.0 if at == segment.end[row] else 0.5
            site = (index + int(frame.member_of[int(index)]) + within, rotation > 0)
            if twin := sites.get(site):
                total = rotation + twin.rotation
                at, rotation = (at * rotation + twin.at * twin.rotation) / total, total
            sites[site] = Hinge(int(index), at, rotation)
        turns = [abs(hinge.rotation) for hinge in sites.values()]
        unit = min(turns) if 4 * min(turns) >= max(turns) else max(turns) / 2
        hinges = (hinge._replace(rotation=hinge.rotation / unit) for hinge in sites.values())
        return cls(tuple(sorted(hinges)), frozenset(sites))

    def movements(self, frame: LimitFrame) -> Array:
        """What each of `frame.loads` works through: joint rotations, then storey drifts."""
        ends = np.zeros(2 * len(frame.members))
        for segment, at, rotation in self.hinges:
            first = 2 * frame.member_of[segment]
            ends[first : first + 2] += rotation * (1 - at), rotation * at
        return frame.statics.carrying @ ends

    def weights(self, frame: LimitFrame) -> Array:
        """Its margin, internal less external work, is `work_terms(frame, ...) @ weights`."""
        parts = np.zeros((len(frame.segments), _TERMS))
        for segment, at, turn in self.hinges:
            parts[segment] += max(turn, 0), max(-turn, 0), -turn, -turn * at, -turn * at**2
        return np.concatenate([parts.ravel(), -self.movements(frame)])

    def located(self, frame: LimitFrame) -> list[MemberHinge]:
        return [
            MemberHinge(frame.members[frame.member_of[segment]].name, at, rotation)
            for segment, at, rotation in self.hinges
        ]


def work_terms(frame: LimitFrame, demand: Array) -> Array:
    """The strengths and loads in which every margin is linear, with the loads times `demand`."""
    terms = [
        term
        for part in frame.segments
        for term in (part.sagging, part.hogging, *(demand * term for term in part[4:]))
    ]
    return np.array([*terms, *(demand * load for load in frame.loads)]).T


def elementary_mechanisms(frame: LimitFrame) -> Iterator[Mechanism]:
    """Each loaded beam and each storey failing alone, either way, in the first sample."""
    storeys: list[list[tuple[float, float, float]]] = [[] for _ in range(frame.frame.storeys)]
    candidates = []
    for index, member in enumerate(frame.members):
        first, last = frame.end_segment[2 * index : 2 * index + 2].tolist()
        start, end = float(frame.segments[first].start[0]), float(frame.segments[last].end[0])
        if member.kind == "column":
            pinned = member.storey == 1 and frame.frame.base == "pinned"
            turn = 1 / (end if pinned else end - start)
            storeys[member.storey - 1] += [] if pinned else [(first, start, -turn)]
            storeys[member.storey - 1] += [(last, end, turn)] if frame.frame.bays else []
        elif member.uniform_loads or member.point_loads:
            for segment in range(first, last + 1):
                left, right = (float(edge[0]) for edge in frame.segments[segment][:2])
                for at in (left, (left + right) / 2)[: 1 + bool(member.uniform_loads)]:
                    if start < at < end:
                        a, b = 1 / (at - start), 1 / (end - at)
                        candidates.append(
                            [(first, start, -a), (segment, at, a + b), (last, end, -b)]
                        )
    for hinges in (*candidates, *storeys):
        for sense in (1.0, -1.0):
            yield Mechanism.from_hinges(frame, 0, np.array(hinges) * (1, 1, sense))
