"""A mechanism's hinges and displaced shape, as plain data for summaries and plots."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.structure.realised_frame import Joint, Member, RealisedFrame


class MemberHinge(NamedTuple):
    """A plastic hinge, placed by its member's name."""

    member: str
    at: float
    """A share of the member's length, from a beam's left end or a column's foot."""
    rotation: float
    """Positive where it opens at a beam's bottom or a column's right face."""

    def to_data(self) -> dict[str, Any]:
        return {"member": self.member, "at": round(self.at, 6), "rotation": round(self.rotation, 6)}


def displaced_shape(
    frame: RealisedFrame,
    members: Sequence[Member],
    hinges: Sequence[MemberHinge],
    drifts: Array,
    drops: Mapping[Joint, float] | None = None,
) -> dict[str, Array]:
    """Rows of (x, y, dx, dy) in the first sample: the hinges, and lines that NaN rows separate."""
    x, y = np.array(frame.x)[:, 0], np.array(frame.y)[:, 0]
    sway = np.concatenate([[0.0], np.cumsum(drifts * np.diff(y))])

    def at_joint(joint: Joint) -> Array:
        return np.array(
            [x[joint[1] - 1], y[joint[0]], sway[joint[0]], -(drops or {}).get(joint, 0)]
        )

    lines: list[Array] = []
    marks: list[Array] = []
    for member in members:
        own = [hinge for hinge in hinges if hinge.member == member.name]
        # A hinge at a joint is marked a little way along its member, to show whose it is.
        marked = [min(max(hinge.at, 0.07), 0.93) for hinge in own]
        t = np.array([*marked, 0.0, *sorted(hinge.at for hinge in own), 1.0])
        points = np.outer(1 - t, at_joint(member.start)) + np.outer(t, at_joint(member.end))
        for _, at, rotation in own:
            bulge = rotation * member.length[0] * np.minimum(t * (1 - at), at * (1 - t))
            points[:, 2:] += np.outer(bulge, (0, -1) if member.kind == "beam" else (1, 0))
        marks.extend(points[: len(own)])
        lines.extend([*points[len(own) :], np.full(4, np.nan)])
    return {"lines": np.array(lines), "hinges": np.reshape(marks, (-1, 4))}
