"""What an engine needs, beside the mesh, to push a batch of frames sideways."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stochfem.engines.push_control import Push
from stochfem.inputs.arrays import Array
from stochfem.materials.steel import SteelLaw
from stochfem.structure.concrete_table import ConcreteTable
from stochfem.structure.fibres import FibreSection, Law
from stochfem.structure.mesh import Mesh

Pattern: TypeAlias = Literal["triangular", "uniform", "roof"]

_TOLERANCE = 5e-4
_LEAST_STEPS = 25
_CRACKING_DRIFT = 0.01
_ITERATIONS_PER_STEP = 100
_SERVICE_STRAIN = 0.002
_EXTREME_STRAIN = 1.0


class PushResult(NamedTuple):
    """An engine's answer for one sample."""

    status: int
    curve: Array
    """Roof displacement (m) and load (MN) of the states that count, shape (points, 2)."""
    log: str = ""


@dataclass(frozen=True, eq=False)
class PushPlan:
    """The settings of a batch of pushovers.

    The arrays are the fields of `Push`, for each sample.
    """

    nodes: NDArray[np.intp]
    """The windward joint of each floor, from the first. The last is the one controlled."""
    forces: Array
    """The horizontal force on each for a load of 1, shape (samples, floors), before `sign`."""
    sign: float
    """1 for a push to the right, −1 to the left."""
    height: Array
    target: Array
    step: Array
    tolerance: Array
    ceiling: Array
    settled: Array
    budget: int

    def of(self, row: int) -> Push:
        columns = self.target, self.step, self.tolerance, self.ceiling, self.settled
        target, step, tolerance, ceiling, settled = (float(column[row]) for column in columns)
        return Push(target, step, tolerance, ceiling, settled, self.budget)


def plan_push(
    mesh: Mesh, pattern: Pattern, sign: float, max_drift: float, drift_step: float
) -> PushPlan:
    floors, lines = max(mesh.joints)
    line = 1 if sign > 0 else lines
    nodes = np.array([mesh.joints[floor, line] for floor in range(1, floors + 1)])
    levels = mesh.y[:, nodes]
    height = levels[:, -1]
    forces = {
        "triangular": levels / height[:, None],
        "uniform": np.ones_like(levels),
        "roof": 1.0 * (levels == height[:, None]),
    }[pattern]
    steps = max(max_drift / drift_step, _LEAST_STEPS)
    cracks = any(isinstance(law, ConcreteTable) and law.tension for law in mesh.laws)
    return PushPlan(
        nodes,
        forces,
        sign,
        height,
        target=max_drift * height,
        step=max_drift * height / steps,
        tolerance=force_tolerance(mesh),
        ceiling=_load_ceiling(mesh, forces),
        settled=_CRACKING_DRIFT * height * cracks,
        budget=round(_ITERATIONS_PER_STEP * (steps + 100) * (3 if cracks else 1)),
    )


def force_tolerance(mesh: Mesh) -> Array:
    """The unbalance that passes for equilibrium: a tiny share of the weakest member's shear."""
    sections = {element.section for element in mesh.elements}
    moments = {section: _moment_bound(section, _SERVICE_STRAIN) for section in sections}
    shears = [
        moments[mesh.elements[indices[0]].section] / sum(mesh.elements[i].length for i in indices)
        for indices in mesh.members.values()
    ]
    return _TOLERANCE * np.min(shears, axis=0)


def _load_ceiling(mesh: Mesh, forces: Array) -> Array:
    """Twice the load that sways the ground storey with every fibre at its greatest stress."""
    shear = np.abs(mesh.nodal_loads[:, :, 0]).sum(axis=1)
    shear += np.maximum(-mesh.tributary_loads(), 0).sum(axis=1)
    for name, indices in mesh.members.items():
        if name.startswith("column_1_"):
            elements = [mesh.elements[index] for index in indices]
            clear = sum(element.length * element.weights.sum(axis=1) for element in elements)
            shear += 2 * _moment_bound(elements[0].section, _EXTREME_STRAIN) / clear
    return 2 * shear / forces.sum(axis=1)


def _moment_bound(section: FibreSection, strain: float) -> Array:
    bounds = [
        _stress_bound(group.law, strain) * (np.abs(group.y) * group.area).sum(axis=1)
        for group in section.groups
    ]
    return np.sum(bounds, axis=0)


def _stress_bound(law: Law, strain: float) -> Array:
    """At least the greatest stress up to `strain`; for concrete, half, as one side is cracked."""
    if isinstance(law, ConcreteTable):
        sides = [side.stress.max(axis=1) for side in (law.compression, law.tension) if side]
        return np.minimum(np.sum(sides, axis=0), law.E * strain) / 2
    if isinstance(law, SteelLaw):
        return np.minimum(law.fy + law.hardening * law.E * strain, law.fu)
    return law.E * strain
