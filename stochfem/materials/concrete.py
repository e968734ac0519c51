"""Concrete without random damage: the bundle's law, set by its strength."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import model_validator

from stochfem.inputs.arrays import Array
from stochfem.inputs.errors import InputError
from stochfem.inputs.measure import Measure, Modulus, Value
from stochfem.inputs.scope import Scope
from stochfem.inputs.spec import Spec
from stochfem.materials.base import Material
from stochfem.materials.bundle_law import BundleLaw

# The mean of the fits to the curves of Karsan & Jirsa (1969) and Kupfer et al. (1969).
DEFAULT_SIGMA0 = 0.78
# Assumed: a narrower bundle, which softens as quickly as cracked concrete does.
TENSION_SIGMA0 = 0.5
MODULUS_AT_10_MPA = 21_500.0

CompressiveStrength = Annotated[Value, Measure("MPa", above=0, usual=(5, 200))]
TensileStrength = Annotated[Value, Measure("MPa", above=0, usual=(0.3, 15))]
Dispersion = Annotated[Value, Measure(at_least=0.01, at_most=3)]

CONCRETE_ALIASES = {"ec": "E", "modulus": "E", "f'c": "fc", "fcm": "fc", "strength": "fc"}


def initial_modulus(fc: Any) -> Any:
    """The tangent modulus at the origin, in MPa (fib Model Code 2010, Eq. 5.1-21)."""
    return MODULUS_AT_10_MPA * (fc / 10) ** (1 / 3)


def with_tension_table(given: Any) -> Any:
    """Read `ft = 3` as `tension = { ft = 3 }`, and `tension = false` as no tension."""
    if not isinstance(given, Mapping):
        return given
    table = dict(given)
    written = {str(key).lower(): key for key in table}
    tension = table.pop(written.get("tension"), None)
    if tension is True and "ft" not in written:
        raise InputError("it needs a strength", "Write tension = { ft = 3.0 }.", key="tension")
    if "ft" in written and tension is not False:
        if isinstance(tension, Spec):
            tension = tension.to_data()
        rest = tension if isinstance(tension, Mapping) else {}
        tension = {**rest, "ft": table[written["ft"]]}
    table.pop(written.get("ft"), None)
    return table if tension is None or tension is False else table | {"tension": tension}


class Tension(Spec):
    """The tension branch of a `concrete` material."""

    ft: TensileStrength
    """The tensile strength."""
    sigma0: Dispersion = TENSION_SIGMA0
    """The standard deviation of ln(rupture strain) in tension. The default is assumed."""


class Concrete(Material):
    """Concrete with one stress-strain curve, set by its strength.

    The curve is the fibre bundle's, with no scatter of its own; `fc` may be a random variable.

    Example:
        >>> import stochfem as sf
        >>> concrete = sf.Concrete(fc="4000 psi", ft=2.6)
        >>> round(concrete.fc, 1), concrete.tension.ft
        (27.6, 2.6)
    """

    type: Literal["concrete"] = "concrete"
    fc: CompressiveStrength
    """The compressive strength, which is the peak stress."""
    E: Modulus | None = None
    """The tangent modulus at the origin. Default: 21500 (fc / 10)^⅓."""
    sigma0: Dispersion = DEFAULT_SIGMA0
    """The standard deviation of ln(rupture strain); a larger one softens more slowly. The default
    is from two measured curves.
    """
    tension: Tension | None = None
    """The branch in tension. Default: no tension."""

    aliases: ClassVar[Mapping[str, str]] = CONCRETE_ALIASES
    shorthands: ClassVar[Mapping[str, str]] = {"ft": "tension.ft"}

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, given: Any) -> Any:
        return with_tension_table(given)

    def strength(self, name: str, scope: Scope) -> Array:
        """Each sample's compressive strength, in MPa."""
        return scope(self.fc)

    def modulus(self, name: str, scope: Scope) -> Array:
        """Each sample's tangent modulus at the origin, in MPa."""
        return initial_modulus(scope(self.fc)) if self.E is None else scope(self.E)

    def law(self, name: str, scope: Scope) -> BundleLaw:
        E = self.modulus(name, scope)
        tension = None
        if cracking := self.tension:
            tension = BundleLaw.from_strength(E, scope(cracking.ft), scope(cracking.sigma0) ** 2)
        return BundleLaw.from_strength(E, scope(self.fc), scope(self.sigma0) ** 2, tension)
