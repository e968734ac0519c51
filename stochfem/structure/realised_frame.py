"""A frame's geometry and loads for a batch of samples, in m and kN."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate, product
from typing import Literal, NamedTuple, TypeAlias

from stochfem.inputs.arrays import Array
from stochfem.inputs.scope import Place, Scope
from stochfem.structure.loads import JointLoad, Kind, PointLoad, selected
from stochfem.structure.model import Model
from stochfem.structure.realised_section import realise_shape

Joint: TypeAlias = tuple[int, int]
"""(floor, line). The ground is floor 0, and lines count from 1."""


class Uniform(NamedTuple):
    """A uniform load on a beam, in kN/m, downward."""

    value: Array
    kind: Kind | None


class Point(NamedTuple):
    """A point load on a beam, in kN, downward, `at` a share of its centre-line span."""

    value: Array
    at: Array
    kind: Kind | None
    key: str = ""
    """`at` as it was written: loads with the same key act at one place in every sample."""


class JointForce(NamedTuple):
    """A load on a joint: kN to the right, kN downward and kN·m anticlockwise."""

    joint: Joint
    horizontal: Array
    down: Array
    moment: Array
    kind: Kind | None


@dataclass(frozen=True)
class Member:
    """A beam from left to right, or a column from bottom to top. Only beams carry loads."""

    kind: Literal["beam", "column"]
    storey: int
    """Or a beam's floor."""
    position: int
    """A column's line, or a beam's bay."""
    start: Joint
    end: Joint
    length: Array
    section: str
    place: Place
    scope: Scope
    uniform_loads: list[Uniform] = field(default_factory=list)
    point_loads: list[Point] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.place.member

    @property
    def uniform(self) -> Array:
        """The sum of its uniform loads."""
        return sum((load.value for load in self.uniform_loads), self.scope(0.0))


@dataclass(frozen=True)
class RealisedFrame:
    """A frame's joints, members and loads, with one value of each number for each sample."""

    x: tuple[Array, ...]
    """Of each column line: line 1 is `x[0]`."""
    y: tuple[Array, ...]
    """Of each floor: the ground is `y[0]`."""
    members: dict[str, Member]
    """By name: each storey's columns, then its beams."""
    joint_loads: list[JointForce]
    base: Literal["fixed", "pinned"]

    @property
    def storeys(self) -> int:
        return len(self.y) - 1

    @property
    def bays(self) -> int:
        return len(self.x) - 1

    @property
    def joints(self) -> list[Joint]:
        return list(product(range(self.storeys + 1), range(1, self.bays + 2)))

    def beam(self, floor: int, bay: int) -> Member:
        return self.members[f"beam_{floor}_{bay}"]

    def column(self, storey: int, line: int) -> Member:
        return self.members[f"column_{storey}_{line}"]


def realise_frame(
    model: Model, scope: Scope, factors: Mapping[Kind | None, float] | None = None
) -> RealisedFrame:
    """The frame with its loads, each times the factor of its kind (by default 1).

    Self-weight is a dead load: along a beam, and half at each end of a column.
    """
    spec = model.require_frame()
    bays, heights = [scope(bay) for bay in spec.bays], [scope(each) for each in spec.storeys]
    x, y = (tuple(accumulate(sizes, initial=scope(0.0))) for sizes in (bays, heights))
    frame = RealisedFrame(x, y, {}, [], spec.base)

    def add(kind: Literal["beam", "column"], start: Joint, end: Joint, section: str) -> None:
        storey, position = end[0], start[1]
        length = bays[position - 1] if kind == "beam" else heights[storey - 1]
        place = Place(
            f"{kind}_{storey}_{position}",
            storey,
            float(x[start[1] - 1][0] + x[end[1] - 1][0]) / 2,
            float(y[start[0]][0] + y[end[0]][0]) / 2,
        )
        frame.members[place.member] = Member(
            kind, storey, position, start, end, length, section, place, scope.at(place)
        )

    for floor in range(1, len(y)):
        for line in range(1, len(x) + 1):
            add("column", (floor - 1, line), (floor, line), spec.column_section(floor, line))
        for bay in range(1, len(x)):
            add("beam", (floor, bay), (floor, bay + 1), spec.beam_section(floor, bay))
    _add_loads(frame, model, factors or {})
    _add_self_weight(frame, model, (factors or {}).get("dead", 1.0))
    return frame


def _add_loads(frame: RealisedFrame, model: Model, factors: Mapping[Kind | None, float]) -> None:
    for load in model.loads.values():
        factor = factors.get(load.kind, 1.0)
        floors = selected(load.floor, frame.storeys)
        if isinstance(load, JointLoad):
            for joint in product(floors, selected(load.line, frame.bays + 1)):
                # A joint's per-member draws are those of the column below it.
                scope = frame.column(*joint).scope
                horizontal, down, moment = (
                    factor * scope(part or 0.0)
                    for part in (load.horizontal, load.down, load.moment)
                )
                frame.joint_loads.append(JointForce(joint, horizontal, down, moment, load.kind))
            continue
        for floor, bay in product(floors, selected(load.bay, frame.bays)):
            beam = frame.beam(floor, bay)
            value = factor * beam.scope(load.value)
            if isinstance(load, PointLoad):
                beam.point_loads.append(Point(value, beam.scope(load.at), load.kind, str(load.at)))
            else:
                beam.uniform_loads.append(Uniform(value, load.kind))


def _add_self_weight(frame: RealisedFrame, model: Model, factor: float) -> None:
    unit_weight = model.require_frame().unit_weight
    if unit_weight is None:
        return
    for member in frame.members.values():
        scope = member.scope
        area = realise_shape(model, member.section, scope).area * 1e-6
        weight = factor * scope(unit_weight) * area
        if member.kind == "beam":
            member.uniform_loads.append(Uniform(weight, "dead"))
            continue
        half, none = weight * member.length / 2, scope(0.0)
        for joint in (member.start, member.end):
            if joint[0] > 0:
                frame.joint_loads.append(JointForce(joint, none, half, none, "dead"))
