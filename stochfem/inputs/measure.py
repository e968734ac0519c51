"""The kinds of number that a key can hold: each has a unit, a valid range and a usual range."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic_core import core_schema

from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.expression import Expression
from stochfem.inputs.units import Quantity, display

Value: TypeAlias = float | Expression


@dataclass(frozen=True)
class Measure:
    """The unit and range of a key that takes a number, a number with a unit, or an expression.

    `above`, `at_least`, `below` and `at_most` bound what is valid. A size outside `usual` is
    valid but draws a warning, as a likely slip of units. A `fixed` key takes no expression.
    With `unit=None` the unit is settled later, and a `Quantity` is kept as written.
    """

    unit: str | None = ""
    above: float = -math.inf
    at_least: float = -math.inf
    below: float = math.inf
    at_most: float = math.inf
    usual: tuple[float, float] = (0.0, math.inf)
    fixed: bool = False

    def read(self, given: object) -> float | Expression | Quantity:
        if isinstance(given, Expression | Quantity):
            given = str(given)
        if isinstance(given, str):
            if quantity := Quantity.parse(given):
                if self.unit is None:
                    quantity.default_unit()
                    return quantity
                return self.checked(quantity.to(self.unit))
            expression = Expression.parse(given, self)
            if not expression.names:
                return self.checked(float(expression({})))
            if self.fixed:
                raise InputError(f"{quoted(given)} is not a number", "This key takes a number.")
            return expression
        if isinstance(given, bool) or not isinstance(given, Real):
            raise InputError(
                f"{quoted(given)} is not a number",
                'Give a number, a number with its unit ("24 in") or an expression.',
            )
        try:
            return self.checked(float(given))
        except OverflowError:
            raise InputError("the number is too large", "Use a finite number.") from None

    def admits(self, value: Any) -> Any:
        """Whether each value is valid. NaN and infinity never are."""
        return np.logical_and(
            (value > self.above) & (value >= self.at_least),
            (value < self.below) & (value <= self.at_most),
        )

    def checked(self, value: float) -> float:
        if not self.admits(value):
            raise InputError(f"{self.show(value)} is out of range", f"It must be {self._range()}.")
        return value

    def is_usual(self, value: float) -> bool:
        return value == 0 or self.usual[0] <= abs(value) <= self.usual[1]

    def show(self, value: float) -> str:
        return f"{value:g} {display(self.unit or '')}".rstrip()

    def _range(self) -> str:
        bounds = {
            "more than": self.above,
            "at least": self.at_least,
            "less than": self.below,
            "at most": self.at_most,
        }
        stated = [f"{words} {bound:g}" for words, bound in bounds.items() if math.isfinite(bound)]
        return " and ".join(stated) or "finite"

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": ["number", "string"]} | ({"x-unit": self.unit} if self.unit else {})


@dataclass(frozen=True)
class _AlwaysExpression:
    """Annotates a key that is an expression even where the user gives a bare number."""

    def read(self, given: object) -> Expression:
        value = Measure(None).read(given)
        if isinstance(value, Quantity):
            # The text keeps the unit, for the formulas that it is compared with.
            return Expression(str(value), (value.to(value.default_unit()),))
        return value if isinstance(value, Expression) else Expression.parse(repr(value))

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": ["number", "string"]}


Formula: TypeAlias = Annotated[Expression, _AlwaysExpression()]

Number: TypeAlias = Annotated[Value, Measure()]
Positive: TypeAlias = Annotated[Value, Measure(above=0)]
Share: TypeAlias = Annotated[Value, Measure(at_least=0, at_most=1)]
Length: TypeAlias = Annotated[Value, Measure("m", above=0, usual=(0.2, 60))]
Size: TypeAlias = Annotated[Value, Measure("mm", above=0, usual=(40, 10_000))]
Detail: TypeAlias = Annotated[Value, Measure("mm", above=0, usual=(2, 10_000))]
Area: TypeAlias = Annotated[Value, Measure("mm^2", at_least=0, usual=(10, 1e6))]
Strength: TypeAlias = Annotated[Value, Measure("MPa", above=0, usual=(1, 2500))]
Modulus: TypeAlias = Annotated[Value, Measure("MPa", above=0, usual=(3000, 500_000))]
Force: TypeAlias = Annotated[Value, Measure("kN", usual=(0, 100_000))]
LineLoad: TypeAlias = Annotated[Value, Measure("kN/m", usual=(0, 2000))]
Moment: TypeAlias = Annotated[Value, Measure("kN*m", usual=(0, 200_000))]
Rotation: TypeAlias = Annotated[Value, Measure("rad", above=0, usual=(0, 0.6))]
Seconds: TypeAlias = Annotated[Value, Measure("s", at_least=0)]
