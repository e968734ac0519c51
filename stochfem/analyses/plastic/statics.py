"""The equilibrium of a rectangular frame with axially rigid members.

The unknowns are the two end moments of each member, at the centre lines. A moment is positive where
it stretches a beam's bottom or a column's right face. There is one equation for each joint and one
for each storey's shear; written in moments, neither depends on the geometry.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from stochfem.inputs.arrays import Array
from stochfem.structure.realised_frame import Joint, RealisedFrame


@dataclass(frozen=True, eq=False)
class Statics:
    """The equilibrium equations of a frame, solved for its end moments.

    Every state in equilibrium is `loads @ carrying + r @ self_stress`, for any r.
    """

    redundant: NDArray[np.int64]
    """The end moments that r holds. Member m starts with moment 2 m and ends with 2 m + 1."""
    self_stress: Array
    carrying: Array


def load_terms(frame: RealisedFrame) -> list[Array]:
    """The right-hand sides, in kN·m: each joint's moment, then each storey's shear times height."""
    zero = np.broadcast_to(0.0, frame.y[0].shape)
    moments = {joint: zero for joint in frame.joints if joint[0] > 0}
    pushes = [zero] * frame.storeys
    for load in frame.joint_loads:
        moments[load.joint] = moments[load.joint] + load.moment
        pushes[load.joint[0] - 1] = pushes[load.joint[0] - 1] + load.horizontal
    shears = np.cumsum(pushes[::-1], axis=0)[::-1]
    return [*moments.values(), *(shears * np.diff(frame.y, axis=0))]


@lru_cache(maxsize=8)
def statics(ends: Sequence[tuple[Joint, Joint]], pinned: bool) -> Statics:
    """For members that run between these joints. The equations are in the order of `load_terms`."""
    joints = sorted({joint for pair in ends for joint in pair if joint[0] > 0})
    row_of = {joint: row for row, joint in enumerate(joints)}
    matrix = np.zeros((len(joints) + joints[-1][0], 2 * len(ends)))
    solved_for: dict[int, int] = {}
    released = set()
    for member, (start, end) in enumerate(ends):
        first, second = 2 * member, 2 * member + 1
        matrix[row_of[end], second] = 1
        if start in row_of:
            matrix[row_of[start], first] = -1
        elif pinned:
            released.add(first)
        if start[0] == end[0]:
            solved_for |= {row_of[start]: first, row_of[end]: second}
        else:
            storey = len(joints) + start[0]
            matrix[storey, [first, second]] = -1, 1
            solved_for.setdefault(storey, second)
    # A lone column has no beams to solve for, and is statically determinate.
    dependent = list(solved_for.values() if len(solved_for) == len(matrix) else range(len(matrix)))
    redundant = np.array(sorted(set(range(2 * len(ends))) - {*dependent, *released}), np.int64)
    carrying = np.zeros(matrix.shape)
    carrying[:, dependent] = np.linalg.inv(matrix[:, dependent]).T.round()
    self_stress = -matrix[:, redundant].T @ carrying
    self_stress[np.arange(len(redundant)), redundant] = 1
    return Statics(redundant, self_stress, carrying)
