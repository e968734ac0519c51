"""Numbers written with a unit, such as "24 in"."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.expression import NUMBER
from stochfem.inputs.spellings import unit_spelt

Dimension: TypeAlias = tuple[float, float, float]
"""The powers of force, length and time."""

# The unit of a quantity that no key gives a unit to, such as a variable in a limit state, with its
# size in newtons, metres and seconds.
STANDARD_UNITS: dict[str, tuple[float, Dimension]] = {
    "": (1, (0, 0, 0)),
    "rad": (1, (0, 0, 0)),
    "s": (1, (0, 0, 1)),
    "m/s": (1, (0, 1, -1)),
    "mm": (1e-3, (0, 1, 0)),
    "mm^2": (1e-6, (0, 2, 0)),
    "MPa": (1e6, (1, -2, 0)),
    "kN": (1e3, (1, 0, 0)),
    "kN/m": (1e3, (1, -1, 0)),
    "kN*m": (1e3, (1, 1, 0)),
    "kN/m^3": (1e3, (1, -3, 0)),
}
DEFAULT_UNITS = tuple(STANDARD_UNITS)
# Sizes that are known without Pint, which takes half a second to start.
_KNOWN_UNITS = STANDARD_UNITS | {"m": (1, (0, 1, 0)), "1/m": (1, (0, -1, 0))}

_QUANTITY = re.compile(
    rf"\s*([+-]?(?>{NUMBER}))\s*((?:[^\W\d]|[°%‰\u3380-\u33df]|(?<=\s)1/(?=[^\W\d])).*?)\s*",
    re.DOTALL,
)
_FEET_AND_INCHES = re.compile(
    r"""\s*(?:([0-9.]+) ?(?:ft|['′’]))?[ -]*(?:([0-9.]+) ?(?:in\.?|["″”]))?\s*"""
)
_FACTOR = re.compile(r"([A-Za-zµμ°%‰_]+)(?:\^?(-?[1-9]))?")
_TYPESET = str.maketrans({"²": "^2", "³": "^3", "⁴": "^4", "·": "*", "⋅": "*", "−": "-"})
_LONGEST = 60
_PINT_NAMES = {"°": "degree", "%": "percent", "‰": "permille"}


@dataclass(frozen=True)
class Quantity:
    """A number and the unit that the user gave it."""

    magnitude: float
    unit: str

    @classmethod
    def parse(cls, text: str) -> "Quantity | None":
        """The quantity in `text`, or None where it is not a number followed by a word."""
        if len(text) > _LONGEST:
            return None
        if (match := _FEET_AND_INCHES.fullmatch(text)) and all(
            re.fullmatch(NUMBER, part) for part in match.groups("0")
        ):
            feet, inches = map(float, match.groups("0"))
            if match[1]:
                return cls(feet + inches / 12, "ft")
            if match[2] and "-" not in text:
                return cls(inches, "in")
        match = _QUANTITY.fullmatch(text.replace("−", "-"))
        return cls(float(match[1]), match[2]) if match else None

    def fits(self, unit: str) -> bool:
        if {self.unit, unit} <= _KNOWN_UNITS.keys():
            are_alike = (self.unit == "rad") == (unit == "rad")
            return are_alike and _KNOWN_UNITS[self.unit][1] == _KNOWN_UNITS[unit][1]
        return in_root_units(self.unit)[1] == in_root_units(unit)[1]

    def to(self, unit: str) -> float:
        if not self.fits(unit):
            wanted = f"a unit that converts to {display(unit)}" if unit else "no unit"
            raise InputError(f"{quoted(str(self))} has the wrong unit", f"Give it {wanted}.")
        if self.unit == unit and math.isfinite(self.magnitude):
            return float(f"{self.magnitude:.15g}")
        value = self.magnitude * in_root_units(self.unit)[0] / in_root_units(unit)[0]
        if not math.isfinite(value):
            raise InputError(f"{quoted(str(self))} is too large", "Use a finite number.")
        return float(f"{value:.15g}")

    def default_unit(self) -> str:
        """The product's own unit for this kind of quantity."""
        for unit in DEFAULT_UNITS:
            if self.fits(unit):
                return unit
        if unit_spelt(self.unit) and self.fits(unit := unit_for(in_base_units(self.unit)[1])):
            return unit
        raise InputError(
            f"{quoted(str(self))} is not a kind of quantity that has a standard unit here",
            "Write it as a bare number, in units consistent with where it is used.",
        )

    def __str__(self) -> str:
        return f"{self.magnitude:.15g} {self.unit}"


def unit_for(dimension: Dimension) -> str:
    """The unit of a rarer kind of quantity: mm³ and mm⁴ for a section, else in kN, m and s."""
    force, length, time = dimension
    if length > 0 and not (force or time):
        return f"mm^{length:g}"
    powers = {"kN": force, "m": length, "s": time}
    above, below = (
        [
            name if p * sign == 1 else f"{name}^{p * sign:g}"
            for name, p in powers.items()
            if p * sign > 0
        ]
        for sign in (1, -1)
    )
    return "/".join(["*".join(above) or "1", *below])


@cache
def in_base_units(unit: str) -> tuple[float, Dimension]:
    """The size of a unit in newtons, metres and seconds, and its dimension."""
    if unit in _KNOWN_UNITS:
        return _KNOWN_UNITS[unit]
    size, root = in_root_units(unit)
    powers = dict(root.dimensionality)
    mass, length, time = (powers.pop(f"[{name}]", 0) for name in ("mass", "length", "time"))
    if powers or not 0 < size < math.inf:
        raise InputError(f"{quoted(unit)} is not a unit of mechanics", "Use a bare number.")
    return size / 1000**mass, (mass, length - mass, time + 2 * mass)


def display(unit: str) -> str:
    """A unit as it is printed."""
    return unit.replace("*", "·").replace("^2", "²").replace("^3", "³").replace("^4", "⁴")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def in_root_units(unit: str) -> tuple[float, Any]:
    """The size of a unit in root units, and those units. Angles stay apart from pure numbers."""
    import pint

    # Pint evaluates arithmetic, so it gets only what is rebuilt here from names and small powers.
    text = (unit_spelt(unit) or unit).translate(_TYPESET).replace("**", "^").strip()
    parts = re.split(r"\s*(/|[*. ]|(?<!\^)-)\s*", text) if text else []
    unknown = InputError(
        f"{quoted(unit)} is not a unit",
        'Write a number and its unit, such as "24 in", or a product with *, such as "2 * d".',
    )
    rebuilt = "1"
    for separator, word in zip(["*", *parts[1::2]], parts[::2], strict=False):
        if word == "1" and rebuilt == "1":
            continue
        factor = _FACTOR.fullmatch(word)
        if not factor:
            raise unknown
        if factor[1].lower() in ("ton", "tons"):
            raise InputError(
                f"{quoted(unit)} may be in metric, short or long tons",
                'Write "tonf" for the metric ton, or use kip or kN.',
            )
        if factor[1] == "K":
            raise InputError(
                f"{quoted(unit)} may be in kelvins or in kips",
                'Write "kip" for a force. Give a temperature as a bare number.',
            )
        name = unit_spelt(factor[1]) or factor[1]
        name = _PINT_NAMES.get(name, name)
        rebuilt += f"{'/' if separator == '/' else '*'}({name})**{factor[2] or 1}"
    try:
        root = _registry().Quantity(rebuilt).to_root_units()
        return float(root.magnitude), root.units
    except (pint.PintError, ArithmeticError, AttributeError, KeyError, TypeError, ValueError):
        raise unknown from None
