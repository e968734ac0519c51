"""Numbers written with a unit, such as "24 in"."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.expression import NUMBER
from stochfem.inputs.spellings import unit_spelt

# The unit of a quantity that no key gives a unit to, such as a variable in a limit state.
DEFAULT_UNITS = ("", "rad", "s", "m/s", "mm", "mm^2", "MPa", "kN", "kN/m", "kN*m", "kN/m^3")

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
        return in_root_units(self.unit)[1] == in_root_units(unit)[1]

    def to(self, unit: str) -> float:
        if not self.fits(unit):
            wanted = f"a unit that converts to {display(unit)}" if unit else "no unit"
            raise InputError(f"{quoted(str(self))} has the wrong unit", f"Give it {wanted}.")
        value = self.magnitude * in_root_units(self.unit)[0] / in_root_units(unit)[0]
        if not math.isfinite(value):
            raise InputError(f"{quoted(str(self))} is too large", "Use a finite number.")
        return float(f"{value:.15g}")

    def default_unit(self) -> str:
        """The product's own unit for this kind of quantity."""
        for unit in DEFAULT_UNITS:
            if self.fits(unit):
                return unit
        raise InputError(
            f"{quoted(str(self))} is not a kind of quantity that has a standard unit here",
            "Write it as a bare number, in units consistent with where it is used.",
        )

    def __str__(self) -> str:
        return f"{self.magnitude:.15g} {self.unit}"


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
        name = unit_spelt(factor[1]) or factor[1]
        name = _PINT_NAMES.get(name, name)
        rebuilt += f"{'/' if separator == '/' else '*'}({name})**{factor[2] or 1}"
    try:
        root = _registry().Quantity(rebuilt).to_root_units()
        return float(root.magnitude), root.units
    except (pint.PintError, ArithmeticError, AttributeError, KeyError, TypeError, ValueError):
        raise unknown from None
