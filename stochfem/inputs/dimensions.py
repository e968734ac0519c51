"""The algebra of units: products and powers, each with its size and its dimension."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from stochfem.inputs.spellings import is_mass
from stochfem.inputs.units import STANDARD_UNITS, Dimension, display, in_base_units, unit_for

PURE: Dimension = (0, 0, 0)


class Factor(NamedTuple):
    """A named unit, raised to a power."""

    name: str
    power: float


@dataclass(frozen=True)
class Unit:
    """A product of named units. An angle in radians is a pure number."""

    factors: tuple[Factor, ...] = ()

    @classmethod
    def named(cls, name: str) -> "Unit":
        """The unit with this spelling. An unknown one raises `InputError`."""
        in_base_units(name)
        return cls(() if name in ("", "rad") else (Factor(name, 1),))

    @property
    def decades(self) -> float:
        """The logarithm of its size in newtons, metres and seconds, which cannot overflow."""
        return sum(power * math.log10(in_base_units(name)[0]) for name, power in self.factors)

    @property
    def dimension(self) -> Dimension:
        force, length, time = (
            round(sum(power * in_base_units(name)[1][axis] for name, power in self.factors), 6)
            for axis in range(3)
        )
        return force, length, time

    @property
    def is_length(self) -> bool:
        """Whether it is a power of a length, which the product gives in m or in mm."""
        force, length, time = self.dimension
        return bool(length) and not (force or time)

    @property
    def is_mass(self) -> bool:
        """Whether a factor of it is spelt as a mass, which stands for its weight."""
        return any(is_mass(name) for name, _ in self.factors)

    def show(self, value: float) -> str:
        """A number in this unit, for a message."""
        return f"{value:.6g} {self}" if self.factors else f"{value:.6g}"

    def to(self, other: "Unit") -> float:
        """The factor that turns a number in this unit into one in `other`."""
        decades = min(max(self.decades - other.decades, -300), 300)
        return float(f"{10**decades:.13g}")

    def __mul__(self, other: "Unit") -> "Unit":
        powers: dict[str, float] = defaultdict(float)
        for name, power in (*self.factors, *other.factors):
            powers[name] += power
        return Unit(tuple(Factor(name, p) for name, p in powers.items() if abs(p) > 1e-9))

    def __pow__(self, exponent: float) -> "Unit":
        return Unit() * Unit(tuple(Factor(name, p * exponent) for name, p in self.factors))

    def __truediv__(self, other: "Unit") -> "Unit":
        return self * other**-1

    def __str__(self) -> str:
        def shown(name: str, power: float) -> str:
            is_compound = not name.isalpha() and (power != 1 or "/" in name)
            name = f"({name})" if is_compound and self.factors != ((name, 1),) else name
            return display(name if abs(power) == 1 else f"{name}^{abs(power):.3g}")

        above = "·".join(shown(*factor) for factor in self.factors if factor.power > 0)
        below = "".join(f"/{shown(*factor)}" for factor in self.factors if factor.power < 0)
        return (above or "1") + below if self.factors else "a pure number"


@lru_cache(maxsize=256)
def standard_unit(dimension: Dimension) -> Unit | None:
    """The product's unit for a dimension, or a whole power of one; None where it has none."""
    if dimension == PURE:
        return Unit()
    for power in (1, -1, 2, -2, 3, -3, 4, -4, 6):
        for name, (_, own) in STANDARD_UNITS.items():
            if tuple(power * each for each in own) == dimension:
                return Unit.named(name) ** power
    if all(each == int(each) for each in dimension) and max(map(abs, dimension)) < 10:
        return Unit.named(unit_for(dimension))
    return None
