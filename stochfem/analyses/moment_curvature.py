"""The moment-curvature curve of one section, from the laws that frames use."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from stochfem.analyses.base import Analysis, Axes, Workload
from stochfem.engines.bending import BentSection
from stochfem.engines.push_control import PEAK_DROP
from stochfem.inputs.arrays import Array
from stochfem.inputs.measure import Force, Measure
from stochfem.inputs.scope import Scope
from stochfem.probability.responses import Responses, Status
from stochfem.reliability.problem import Cost
from stochfem.structure.fibres import FibreSection, FibreSectionBuilder
from stochfem.structure.mesh import KILO
from stochfem.structure.model import Model

STEPS = 200
# Curvatures times the section's depth.
_DEFAULT_LIMIT = 0.1
_CRACKED = 0.004
_FIRST_SHARE = 2e-4


class _Loaded(NamedTuple):
    """A fibre section with its axial force and its largest curvature, for a batch of samples."""

    section: FibreSection
    axial: Array
    limit: Array


class MomentCurvature(Analysis):
    """The moment-curvature curve of one section, from the materials that frames use.

    Moments are about the gross centroid, and positive in the sense of the bending. The responses
    include `peak_moment`, `yield_moment`, `yield_curvature` and `ultimate_curvature`.

    Example:
        >>> import stochfem as sf
        >>> sf.MomentCurvature(section="column", axial="1.2 MN").axial
        1200.0
    """

    aliases: ClassVar[Mapping[str, str]] = {"axial_load": "axial"}

    type: Literal["moment-curvature"] = "moment-curvature"
    section: str | None = None
    """The name of the section. Default: the only one."""
    axial: Force = 0.0
    """The axial force, which is held; compression is positive."""
    hogging: bool = False
    """Whether to bend it the other way, with its top in tension."""
    middle: bool = False
    """Whether to use the section's `middle_bars`."""
    max_curvature: Annotated[float, Measure("m^-1", above=0, at_most=10, fixed=True)] | None = None
    """The curvature at which the curve ends. Default: from the depth."""
    fibres: Annotated[int, Field(ge=6, le=400)] = 48
    """The layers of concrete."""

    def response_units(self) -> Mapping[str, str]:
        return {
            "peak_moment": "kN*m",
            "curvature_at_peak": "1/m",
            "yield_moment": "kN*m",
            "yield_curvature": "1/m",
            "ultimate_curvature": "1/m",
        }

    def curve_axes(self) -> Mapping[str, Axes]:
        return {"moment_curvature": Axes("curvature", "1/m", "moment", "kN*m")}

    def workload(self) -> Workload:
        return Workload(Cost.MODERATE, isolated=True, batch=250)

    def prepare(self, model: Model, scope: Scope) -> _Loaded:
        name = model.chosen_section(self.section)
        section = FibreSectionBuilder(model, self.fibres).section(name, scope, middle=self.middle)
        limit = scope(self.max_curvature) if self.max_curvature else _DEFAULT_LIMIT / section.depth
        return _Loaded(section, scope(self.axial) / KILO, limit)

    def evaluate(self, prepared: _Loaded) -> Responses:
        curvature = prepared.limit[:, None] * np.append(0, np.geomspace(_FIRST_SHARE, 1, STEPS))
        moment, yielding, ends, status = self._bend(prepared, curvature)
        steps = np.arange(STEPS + 1)
        curves, values = [], np.zeros((5, len(ends)))
        for row, end in enumerate(ends):
            if status[row] == Status.GRAVITY_COLLAPSE:
                curves.append(np.empty((0, 2)))
                continue
            points = np.stack([curvature[row], moment[row] * KILO], axis=1)
            known = points[: int(end) + 1]
            curve = np.vstack([known, _extrapolated(known, end % 1)]) if end % 1 else known
            yielded = _reaching_one(yielding[row, steps <= end])
            first = (
                curve[-1]
                if yielded > end
                else _extrapolated(points[: int(yielded) + 1], yielded % 1)
            )
            curve = np.insert(curve, np.searchsorted(curve[:, 0], first[0]), first, axis=0)
            peak = curve[curve[:, 1].argmax()]
            values[:, row] = peak[1], peak[0], first[1], first[0], curve[-1, 0]
            curves.append(curve)
        named = dict(zip(self.response_units(), values, strict=True))
        return Responses(named, status, {"moment_curvature": curves})

    def _bend(self, loaded: _Loaded, curvature: Array) -> tuple[Array, Array, Array, np.ndarray]:
        """Each step's moment and share of yield, the step at which each curve ends, and how."""
        sign = -1 if self.hogging else 1
        bent = BentSection(loaded.section, loaded.axial)
        moment, yielding, rupturing = np.zeros((3, *curvature.shape))
        ends = np.full(len(curvature), float(STEPS))
        status = np.full(len(curvature), Status.REACHED_LIMIT, dtype=np.int8)
        active = np.ones(len(curvature), dtype=bool)
        for step in range(STEPS + 1):
            moment[:, step] = sign * bent.bend(sign * curvature[:, step], active)
            yielding[:, step], rupturing[:, step] = bent.yielding(), bent.rupturing()
            peak = moment.max(axis=1)
            cracked = curvature[:, step] * loaded.section.depth >= _CRACKED
            fallen = cracked & (peak > 0) & (moment[:, step] <= PEAK_DROP * peak)
            for row in np.flatnonzero(active & (bent.crushed | fallen | (rupturing[:, step] >= 1))):
                ruptured = _reaching_one(rupturing[row, : step + 1])
                ends[row] = max(min(step - bent.crushed[row], ruptured), 0)
                status[row] = Status.PASSED_PEAK if step else Status.GRAVITY_COLLAPSE
                active[row] = False
            if not active.any():
                break
        return moment, yielding, ends, status


def _reaching_one(shares: Array) -> float:
    """The fractional step at which a share first reaches 1, on the trend that leads up to it."""
    past = int(np.argmax(shares >= 1)) if (shares >= 1).any() else None
    if past is None or past < 2:
        return np.inf if past is None else 0.0
    rise = shares[past - 1] - shares[past - 2]
    return past - 1 + (min((1 - shares[past - 1]) / rise, 0.999) if rise > 0 else 0.0)


def _extrapolated(points: Array, share: float) -> Array:
    """The point a share of a step beyond the last, short of the kink that the next step crosses."""
    return points[-1] + share * (points[-1] - points[max(len(points) - 2, 0)])
