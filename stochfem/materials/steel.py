"""Reinforcing steel: elastic, then linear kinematic hardening up to `fu`, until it ruptures."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.measure import Measure, Modulus, Strength, Value
from stochfem.inputs.scope import Scope
from stochfem.materials.base import Material

USUAL_ULTIMATE_STRAIN = 0.1
"""Assumed: where a bar with no stated rupture strain reaches `fu`."""
_STEEPEST_HARDENING = 0.5


@dataclass(frozen=True)
class SteelLaw:
    """The stress-strain law of steel for each sample, in MPa.

    `fu` and `rupture_strain` are infinite where not given.
    """

    E: Array
    fy: Array
    hardening: Array
    fu: Array
    rupture_strain: Array

    @property
    def yield_strain(self) -> Array:
        return self.fy / self.E

    def stress(self, strain: Array) -> Array:
        """Under monotonic load, with tension positive. Bars rupture in tension only."""
        size = np.abs(strain)
        hardened = self.fy + self.hardening * self.E * (size - self.yield_strain)
        stress = np.sign(strain) * np.minimum(self.E * size, np.minimum(hardened, self.fu))
        return np.where(strain > self.rupture_strain, 0.0, stress)


class Steel(Material):
    """Reinforcing steel: elastic, then hardening in a straight line, until it ruptures.

    Example:
        >>> import stochfem as sf
        >>> steel = sf.Steel(fy="60 ksi", fu="90 ksi", rupture_strain=0.09)
        >>> round(steel.fy)
        414
    """

    type: Literal["steel"] = "steel"
    fy: Annotated[Value, Measure("MPa", above=0, usual=(150, 2500))]
    """The yield strength."""
    E: Modulus = 200_000.0
    """The modulus of elasticity."""
    hardening: Annotated[Value, Measure(at_least=0, below=1, usual=(0, 0.1))] | None = None
    """The modulus after yield, as a share of `E`. Frames run with at least 0.0001. Default: 0, or
    enough to reach `fu` at the rupture strain (0.1 if none is given).
    """
    fu: Strength | None = None
    """The stress at which hardening stops. Default: no limit."""
    rupture_strain: Annotated[Value, Measure(above=0, at_most=1, usual=(0.01, 0.4))] | None = None
    """The tensile strain at which a bar breaks, averaged over the hinge length. Default: never."""

    def law(self, name: str, scope: Scope) -> SteelLaw:
        fy, modulus = scope(self.fy), scope(self.E)
        fu = scope(np.inf if self.fu is None else self.fu)
        rupture = scope(np.inf if self.rupture_strain is None else self.rupture_strain)
        if scope.strict:
            scope.require(fu >= fy, "it is below fy", "Raise it.", key=f"materials.{name}.fu")
        scope.require(
            rupture > fy / modulus,
            "it is below the yield strain",
            "Raise it.",
            key=f"materials.{name}.rupture_strain",
        )
        # A bar drawn stronger than a fixed fu simply does not harden.
        fu = np.maximum(fu, fy)
        if self.hardening is not None or self.fu is None:
            return SteelLaw(modulus, fy, scope(self.hardening or 0.0), fu, rupture)
        strain = USUAL_ULTIMATE_STRAIN if self.rupture_strain is None else rupture
        hardening = np.clip((fu - fy) / (modulus * strain - fy), 0, _STEEPEST_HARDENING)
        return SteelLaw(modulus, fy, hardening, fu, rupture)
