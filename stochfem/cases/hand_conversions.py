"""Conversions that a formula makes by hand, for units that have been converted already.

They are known by their value: `a * pi / 180` with `a` in degrees, `W * 9.81` with `W` in kg, or
a 12 between a term in feet and one in inches.
"""

import math
from collections.abc import Iterator
from itertools import combinations

from stochfem.cases.terms import Term, UnitRequirement, is_power_of_ten
from stochfem.inputs.dimensions import PURE, Unit, standard_unit
from stochfem.inputs.errors import quoted
from stochfem.inputs.warning_codes import CodedWarning

_GRAVITY = 9.80665
# A lone number may be rounded, as 1.36 is. Products are many, so they must match more closely.
_ROUNDING = {1: 3.5e-3, 2: 1e-3}


def converted_by_hand(meeting: UnitRequirement, *, follow: bool) -> CodedWarning | None:
    """The doubt where numbers in a term would convert it from the units that the user wrote."""
    for term, numbers, written, wanted in _conversions(meeting, follow=follow):
        if factor := _found(written.to(wanted), numbers):
            reading = "taken as a weight and converted" if written.is_mass else "converted"
            return CodedWarning(
                "odd-unit",
                f"{quoted(str(term.text))} seems to be converted by hand, by a factor of "
                f"{factor:.4g}. But {written} is already {reading} to {wanted}, "
                "so the factor acts twice. Remove it. If it is no conversion, write the variables "
                "in kN, mm, MPa and rad.",
            )
    return None


def _conversions(
    meeting: UnitRequirement, *, follow: bool
) -> Iterator[tuple[Term, tuple[float, ...], Unit, Unit]]:
    """Each that the product makes, with the term and the numbers that may repeat it."""
    term, unit, other = meeting.term, meeting.unit, meeting.other
    assert term.unit is not None
    for side in filter(None, (term, other)):
        for factor in side.written.factors:
            written = Unit((factor,))
            wanted = standard_unit(written.dimension)
            # A 10 beside a length in cm is as likely a coefficient, unless the other side needs it.
            if wanted and (written.dimension == PURE or not is_power_of_ten(written.to(wanted))):
                yield side, side.coefficients, written, wanted
    numbers, wanted = term.coefficients, unit
    if other is not None and other.unit is not None:
        numbers, wanted = numbers + tuple(1 / x for x in other.coefficients), other.written
    # Without `follow`, a power of ten that the formula does need is the user's to write.
    is_needed = not follow and term.unit.to(unit) != 1 and is_power_of_ten(term.written.to(wanted))
    if term.written.dimension == wanted.dimension and not is_needed:
        yield term, numbers, term.written, wanted


def _found(factor: float, numbers: tuple[float, ...]) -> float | None:
    """The number, or product of two, that is a form of `factor`."""
    forms = [*_forms(factor)] if factor != 1 else []
    for count, rounding in _ROUNDING.items():
        for product in map(math.prod, combinations(numbers, count)):
            if any(math.isclose(product, form, rel_tol=rounding) for form in forms):
                return product
    return None


def _forms(factor: float) -> Iterator[float]:
    """How a conversion is commonly written."""
    yield factor
    if is_power_of_ten(factor):
        return
    # To N in place of kN, or to m in place of mm.
    yield from (factor * 1000.0**power for power in (-2, -1, 1, 2))
    for gravity, rounded in ((_GRAVITY, 10), (1 / _GRAVITY, 0.1)):
        if is_power_of_ten(factor / gravity):
            yield from (gravity, factor / gravity * rounded)
    if is_power_of_ten(factor / _GRAVITY):
        yield 10
    if math.isclose(factor, math.pi / 180):
        yield factor / 2  # π / 360
