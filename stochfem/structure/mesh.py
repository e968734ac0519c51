"""A frame as force-based fibre elements, for any engine. Units are MN, m and MPa.

One mesh serves a batch: the topology is shared, and every number has a first axis of samples.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from stochfem.inputs.arrays import Array, Mask
from stochfem.structure.fibres import FibreSection, Law
from stochfem.structure.realised_frame import Joint

Geometry: TypeAlias = Literal["linear", "p-delta", "corotational"]
KILO = 1e3
"""kN in a MN, and mm in a m."""


class SpanLoad(NamedTuple):
    """A downward point load, `at` a share of an element; 0 in samples where it is on another."""

    value: Array
    at: Array


@dataclass(frozen=True, eq=False)
class Element:
    """A force-based element, from left to right or from bottom to top. Only beams carry loads.

    `locations` and `weights`, of shape (samples, points), are shares of the length between the
    nodes. A rigid joint zone is a part with no points, so the weights may sum to less than 1.
    """

    member: str
    nodes: tuple[int, int]
    length: Array
    geometry: Geometry
    section: FibreSection
    locations: Array
    weights: Array
    uniform: Array
    """Downward, in MN/m."""
    point_loads: tuple[SpanLoad, ...]
    hinges: tuple[bool, bool]
    """Whether its first point is a hinge, and its last."""

    @property
    def sections(self) -> list[FibreSection]:
        """At each point."""
        between = self.section.coarse or self.section
        first, last = (self.section if hinge else between for hinge in self.hinges)
        return [first, *[between] * (self.weights.shape[1] - 2), last]


@dataclass(frozen=True, eq=False)
class Mesh:
    """A frame's nodes, elements and loads, for a batch of samples.

    Nodes count from 0, the joints first. Each has three freedoms: right, up, anticlockwise.
    """

    x: Array
    """Shape (samples, nodes), as is `y`."""
    y: Array
    fixed: Mask
    """Shape (nodes, 3)."""
    joints: dict[Joint, int]
    elements: tuple[Element, ...]
    nodal_loads: Array
    """Shape (samples, nodes, 3)."""

    @property
    def size(self) -> int:
        return len(self.x)

    @property
    def members(self) -> dict[str, list[int]]:
        """The indices of each member's elements, in order along it."""
        members: dict[str, list[int]] = {}
        for index, element in enumerate(self.elements):
            members.setdefault(element.member, []).append(index)
        return members

    @property
    def sections(self) -> list[FibreSection]:
        return list(dict.fromkeys(each for element in self.elements for each in element.sections))

    @property
    def laws(self) -> list[Law]:
        groups = (group for section in self.sections for group in section.groups)
        return list({id(group.law): group.law for group in groups}.values())

    def tributary_loads(self) -> Array:
        """The downward load that each node gathers by the lever rule, shape (samples, nodes)."""
        loads = -self.nodal_loads[:, :, 1]
        for element in self.elements:
            whole = SpanLoad(element.uniform * element.length, np.array(0.5))
            for value, at in (whole, *element.point_loads):
                loads[:, element.nodes[0]] += value * (1 - at)
                loads[:, element.nodes[1]] += value * at
        return loads
