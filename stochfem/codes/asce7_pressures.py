"""Snow and wind pressures of ASCE 7-10, in kPa."""

from typing import Annotated, Literal

import numpy as np

from stochfem.codes.pressures import Pressure, PressureFormula, Slope
from stochfem.inputs.arrays import Array
from stochfem.inputs.measure import Length, Measure, Number, Positive, Value
from stochfem.inputs.scope import Scope

_PSF, _FOOT = 0.04788025898, 0.3048
# Table 26.9-1 (α, and zg in ft), and the height in ft below which Table 28.3-1 is constant.
_EXPOSURES = {"B": (7.0, 1200, 30), "C": (9.5, 900, 15), "D": (11.5, 700, 15)}


class AsceSnow(PressureFormula):
    """The balanced snow load on a roof, by ASCE 7-10 Eqs. 7.3-1 and 7.4-1 and §7.3.4."""

    type: Literal["asce7-snow"] = "asce7-snow"
    ground: Pressure
    """The ground snow load, pg."""
    slope: Slope = 0.0
    """The roof's slope, such as "20 deg"."""
    exposure_factor: Positive = 1.0
    """The exposure factor, Ce."""
    thermal_factor: Positive = 1.0
    """The thermal factor, Ct."""
    importance: Positive = 1.0
    """The importance factor, Is."""
    slippery: bool = False
    """Whether the roof is slippery and unobstructed."""

    def terms(self, scope: Scope) -> dict[str, Array]:
        ground, importance = scope(self.ground), scope(self.importance)
        thermal, slope = scope(self.thermal_factor), np.degrees(scope(self.slope))
        flat = 0.7 * scope(self.exposure_factor) * thermal * importance * ground
        # Figure 7-2: the slope at which snow starts to slide, for Ct of 1.0, 1.1 and 1.2.
        sliding = np.interp(
            thermal, (1, 1.1, 1.2), (5, 10, 15) if self.slippery else (30, 37.5, 45)
        )
        slope_factor = np.clip((70 - slope) / (70 - sliding), 0, 1)
        minimum = np.where(slope < 15 - 1e-9, importance * np.minimum(ground, 20 * _PSF), 0.0)
        return {
            "pressure": np.maximum(slope_factor * flat, minimum),
            "pf": flat,
            "Cs": slope_factor,
            "pm": minimum,
        }


class AsceWind(PressureFormula):
    """Wind on a low-rise building, by ASCE 7-10's envelope procedure (Eqs. 28.3-1, 28.4-1)."""

    type: Literal["asce7-wind"] = "asce7-wind"
    speed: Annotated[Value, Measure("m/s", above=0, usual=(15, 95))]
    """The basic wind speed, V."""
    height: Length
    """The mean height of the roof."""
    exposure: Literal["B", "C", "D"]
    """The exposure category."""
    external: Number
    """The external pressure coefficient, GCpf."""
    internal: Number = 0.0
    """The internal pressure coefficient, GCpi."""
    topography: Positive = 1.0
    """The topographic factor, Kzt."""
    directionality: Positive = 0.85
    """The directionality factor, Kd."""

    def terms(self, scope: Scope) -> dict[str, Array]:
        alpha, gradient, lowest = _EXPOSURES[self.exposure]
        height = scope(self.height) / _FOOT
        if np.any(height > 60 + 1e-9):
            scope.warn(
                "outside-code-range",
                "ASCE 7's envelope procedure covers mean roof heights up to 18.3 m (60 ft).",
            )
        exposure = 2.01 * (np.clip(height, lowest, gradient) / gradient) ** (2 / alpha)
        factors = exposure * scope(self.topography) * scope(self.directionality)
        velocity = 0.613e-3 * factors * scope(self.speed) ** 2
        net = scope(self.external) - scope(self.internal)
        return {"pressure": velocity * net, "Kz": exposure, "qh": velocity}
