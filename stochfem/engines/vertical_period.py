"""The vertical period of a damaged frame, by Rayleigh's quotient on a cracked, linear model."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stochfem.inputs.arrays import Array, Mask
from stochfem.structure.concrete_table import ConcreteTable
from stochfem.structure.fibres import FibreSection
from stochfem.structure.mesh import Element, Mesh

_AXIS_ITERATIONS = 6


def vertical_period(
    mesh: Mesh,
    standing: Sequence[Element],
    held: Mask,
    tops: NDArray[np.intp],
    masses: Array,
    valid: Mask,
) -> Array:
    """The period of vibration in the shape that equal forces on `tops` give.

    `held` is by node. Samples that are not `valid` are kept from spoiling the rest.
    """
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import spsolve

    free = ~held.ravel()
    equations = np.where(free, np.cumsum(free) - 1, -1).reshape(-1, 3)
    count = int(free.sum())
    places = np.array([equations[list(element.nodes)].ravel() for element in standing])
    rows, columns = np.broadcast_arrays(places[:, :, None], places[:, None, :])
    kept = (rows >= 0) & (columns >= 0)
    # The samples are the blocks of one sparse matrix.
    offsets = count * np.arange(mesh.size)[:, None]
    entries = np.where(
        valid[:, None], _stiffnesses(mesh, standing)[:, kept], (rows == columns)[kept]
    )
    matrix = csc_array(
        (entries.ravel(), ((rows[kept] + offsets).ravel(), (columns[kept] + offsets).ravel()))
    )
    loads = np.zeros((mesh.size, count))
    loads[:, equations[tops, 1]] = 1.0
    shape = spsolve(matrix, loads.ravel()).reshape(loads.shape)

    moving = ~held[:, 1]
    inertia = (masses[:, moving] * shape[:, equations[moving, 1]] ** 2).sum(axis=1)
    period = 2 * np.pi * np.sqrt(inertia / (loads * shape).sum(axis=1))
    # Rounded, so that a sample's time step does not depend on the others in its batch.
    return period.astype(np.float32).astype(float)


def _stiffnesses(mesh: Mesh, elements: Sequence[Element]) -> Array:
    """The elements' stiffness matrices.

    In the frame's axes, with shape (samples, elements, 6, 6).
    """
    sections = {section: _rigidities(section) for section in {e.section for e in elements}}
    axial, bending = np.stack([sections[element.section] for element in elements], axis=2)
    integrals = [
        [(element.weights * element.locations**power).sum(axis=1) for power in range(3)]
        for element in elements
    ]
    zeroth, first, second = np.transpose(integrals, (1, 2, 0))
    start, end = np.array([element.nodes for element in elements]).T
    dx, dy = mesh.x[:, end] - mesh.x[:, start], mesh.y[:, end] - mesh.y[:, start]
    length = np.hypot(dx, dy)

    basic = np.zeros((*length.shape, 3, 3))
    scale = bending / (length * (zeroth * second - first**2))
    basic[..., 0, 0] = axial / (length * zeroth)
    basic[..., 1, 1] = scale * second
    basic[..., 1, 2] = basic[..., 2, 1] = scale * (first - second)
    basic[..., 2, 2] = scale * (zeroth - 2 * first + second)

    along = np.stack([dx, dy], axis=-1) / length[..., None]
    across = np.stack([-dy, dx], axis=-1)[..., None, :] / length[..., None, None] ** 2
    strains = np.zeros((*length.shape, 3, 6))
    strains[..., 0, :2], strains[..., 0, 3:5] = -along, along
    strains[..., 1:, :2], strains[..., 1:, 3:5] = across, -across
    strains[..., 1, 2] = strains[..., 2, 5] = 1.0
    return strains.swapaxes(-1, -2) @ basic @ strains


def _rigidities(section: FibreSection) -> Array:
    """EA of the whole section, and EI once cracked, as the mean of sagging and hogging."""
    groups = section.groups
    y = np.hstack([group.y for group in groups])
    whole = np.hstack([group.law.E[:, None] * group.area for group in groups])
    cracks = np.hstack([[isinstance(g.law, ConcreteTable)] * g.y.shape[1] for g in groups])
    sides = np.array([1.0, -1.0])[:, None, None]
    axis = np.zeros((2, len(y), 1))
    for _ in range(_AXIS_ITERATIONS):
        active = whole * (~cracks | (sides * (y - axis) > 0))
        axis = (active * y).sum(axis=2, keepdims=True) / active.sum(axis=2, keepdims=True)
    return np.stack([whole.sum(axis=1), (active * (y - axis) ** 2).sum(axis=2).mean(axis=0)])
