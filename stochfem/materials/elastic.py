"""A linear elastic material, alike in tension and compression."""

from dataclasses import dataclass
from typing import Literal

from stochfem.inputs.arrays import Array
from stochfem.inputs.measure import Modulus
from stochfem.inputs.scope import Scope
from stochfem.materials.base import Material


@dataclass(frozen=True)
class ElasticLaw:
    """A linear stress-strain law, with one modulus for each sample, in MPa."""

    E: Array

    def stress(self, strain: Array) -> Array:
        return self.E * strain


class Elastic(Material):
    """A linear elastic material, alike in tension and compression.

    It can stand for a section's `concrete`, and then needs no bars.

    Example:
        >>> import stochfem as sf
        >>> sf.Elastic(E="30 GPa").E
        30000.0
    """

    type: Literal["elastic"] = "elastic"
    E: Modulus
    """The modulus of elasticity."""

    def law(self, name: str, scope: Scope) -> ElasticLaw:
        return ElasticLaw(scope(self.E))
