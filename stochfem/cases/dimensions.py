"""Catching sums of unlike units, where the user's variables state their units.

Expressions work on bare numbers, so kN/m × mm² would otherwise be taken from kN·m unnoticed.
Whatever involves a variable without a unit, or a factor such as 1000, is left to the user.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.expression import Call, Expression
from stochfem.inputs.units import display, in_root_units


@dataclass(frozen=True)
class Term:
    """The unit of part of an expression."""

    scale: float
    root: Any
    label: str
    has_literal: bool = False
    """A bare factor may carry a unit of its own, so the dimension is then not certain."""

    @classmethod
    def of(cls, unit: str) -> "Term":
        return cls(*in_root_units(unit), display(unit) or "a pure number")


# A float is a literal, and None is a part whose unit is unknown.
Part = Term | float | None


def unit_of(expression: Expression, known: Mapping[str, Part]) -> Part:
    stack: list[Part] = []
    for step in expression.steps:
        if isinstance(step, Call):
            operands = stack[-step.count :]
            stack[-step.count :] = [_result(step.operation, operands, expression)]
        else:
            stack.append(known.get(step) if isinstance(step, str) else step)
    return stack[0]


def require_alike(first: Part, second: Part, expression: Expression) -> None:
    if not isinstance(first, Term) or not isinstance(second, Term):
        return
    if first.root == second.root:
        if math.isclose(first.scale, second.scale):
            return
        remedy = f"Multiply the first by {first.scale / second.scale:g}, or use bare numbers."
    elif first.has_literal or second.has_literal:
        return
    else:
        remedy = "Check the units of its variables."
    raise InputError(f"{quoted(expression.text)} mixes {first.label} with {second.label}", remedy)


def _result(operation: str, operands: list[Part], expression: Expression) -> Part:
    terms = [operand for operand in operands if isinstance(operand, Term)]
    if operation in ("+", "-", "min", "max", "abs", "negate"):
        for term in terms[1:]:
            require_alike(terms[0], term, expression)
        return terms[0] if terms else None
    if None in operands or operation not in ("*", "/", "**"):
        return None
    left, right = operands
    if operation == "**":
        whole = isinstance(right, float) and right.is_integer() and 0 < right < 5
        return _power(left, int(right)) if whole and isinstance(left, Term) else None  # type: ignore[arg-type]
    if any(isinstance(operand, float) and _converts(operand) for operand in operands) or not terms:
        return None
    factors = [
        _power(operand, power)
        for operand, power in ((left, 1), (right, 1 if operation == "*" else -1))
        if isinstance(operand, Term)
    ]
    if len(factors) == 1:
        return Term(factors[0].scale, factors[0].root, factors[0].label, has_literal=True)
    first, second = factors
    scale = first.scale * second.scale
    if not 1e-60 < scale < 1e60:
        return None
    label = f"{first.label} × {second.label}"
    return Term(scale, first.root * second.root, label, first.has_literal or second.has_literal)


def _power(term: Term, power: int) -> Term:
    if power == 1 or not 1e-60 < term.scale < 1e60:
        return term
    return Term(term.scale**power, term.root**power, f"({term.label})^{power}", term.has_literal)


def _converts(factor: float) -> bool:
    """Whether a literal is large or small enough to hold a conversion of units."""
    return not 0.01 < abs(factor) < 100
