"""Judging the places in a formula where units meet: are there two readings, and which is meant?

A conversion is known by its factors: a power of ten, or some other constant that brings the two
sides closer than they would be without it.
"""

import math
from collections.abc import Iterator

from stochfem.cases.terms import BareFactors, Term, UnitRequirement, mass_remedy
from stochfem.inputs.dimensions import PURE, Unit, standard_unit
from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.warning_codes import CodedWarning

FOLLOW = 'units = "follow"'
# One reading is the likelier where it is this many times closer to the number beside it.
DECISIVE = 3.0
# No term of a sum is meant to be this many times another.
_ABSURD = 100.0
# A bare length is taken to be in m up to the first of these, and in mm from the second.
_MOST_METRES, _FEWEST_MILLIMETRES = 100.0, 20.0


def disparity(first: float, second: float) -> float:
    """How many times one size is the other; NaN where they cannot be compared."""
    small, large = sorted(map(abs, (first, second)))
    return large / small if small > 0 and large > 0 else math.nan


def unconverted(meeting: UnitRequirement) -> CodedWarning | None:
    """Without `follow`: the doubt where a term is in the wrong unit, and nothing converts it."""
    term, unit, other, _ = meeting
    assert term.unit is not None
    factors = _relative_factors(meeting)
    is_open = term.is_open or (other is not None and other.unit is not None and other.is_open)
    if term.unit.dimension != unit.dimension and not is_open:
        raise _mixed(meeting, "Check the units of its variables.")
    if term.unit.dimension[2] != unit.dimension[2] and (about_mass := mass_remedy(term, other)):
        return CodedWarning("odd-unit", f"{_mixed(meeting, '').problem}. {about_mass}")
    readings = list(_with_hidden_unit(term.unit, unit, factors))
    for own, is_plausible in readings:
        factor = own.to(unit)
        if is_plausible if factor == 1 else _converts(meeting, factor, factors, follow=False):
            return None
    if not (likely := [own for own, is_plausible in readings if is_plausible]):
        return None
    own = likely[0]
    factor = own.to(unit)
    remedy = f"Put {FOLLOW} at the top of the study, with a unit on each factor, or " + (
        f"divide it by {1 / factor:g}." if factor < 1 else f"multiply it by {factor:g}."
    )
    if not is_open and (other is None or other.unit is not None):
        raise _mixed(meeting, remedy)
    needs = "its key" if other is None else quoted(str(other.text))
    used, meant = (f"{term.value:.6g}", f"{term.value * factor:.6g}")
    if math.isnan(term.value):
        used, meant = "it stands", f"{factor:g} times that"
    return CodedWarning(
        "odd-unit",
        f"{quoted(str(term.text))} comes out in {own}, but {needs} is likely in {unit}. It is "
        f"used as {used}; in {unit} it would be {meant}. {remedy}",
    )


def converted_twice(meeting: UnitRequirement) -> CodedWarning | None:
    """With `follow`: the doubt where a formula seems to convert its units by hand as well."""
    term, unit, other, _ = meeting
    assert term.unit is not None
    factor = term.unit.to(unit)
    if factor == 1 or term.unit.dimension != unit.dimension:
        return None
    if not _converts(meeting, factor, _relative_factors(meeting), follow=True):
        return None
    texts = " or ".join(quoted(str(t.text)) for t in (term, other) if t and any(t.bare.constants))
    return CodedWarning(
        "odd-unit",
        f"{texts} seems to hold a conversion between {term.unit} and {unit}, which {FOLLOW} makes "
        f"again, by a factor of {factor:g}. Remove the written one. If the number is no "
        "conversion, give it a name in [variables].",
    )


def lopsided(margin: Term, *, follow: bool) -> CodedWarning | None:
    """The doubt where a margin's bare side fits the other far better in another unit."""
    parts = margin.parts()
    stated, bare = ([value for value, is_bare in parts if is_bare == b] for b in (False, True))
    if margin.unit is None or not bare or min(stated, default=0) * max(stated, default=0) <= 0:
        return None

    def imbalance(factor: float) -> float:
        values = [*stated, *(factor * value for value in bare)]
        if any(map(math.isnan, values)):
            return math.nan
        return disparity(sum(v for v in values if v > 0), sum(v for v in values if v < 0))

    rivals = [margin.written, *_lengths(margin.unit)]
    for rival in rivals:
        if rival.dimension != margin.unit.dimension:
            continue
        factor = rival.to(margin.unit)
        if imbalance(1) > DECISIVE * imbalance(factor):
            given, total = abs(sum(bare)), abs(sum(stated))
            return CodedWarning(
                "ambiguous-unit",
                f"the terms with a unit come to {margin.unit.show(total)}, or "
                f"{rival.show(total / factor)}. The {given:.6g} beside them has no unit, and is "
                f"read as {margin.unit.show(given)}, though it may be {rival.show(given)}. "
                + _give_units(follow=follow),
            )
    return None


def bare_term(meeting: UnitRequirement, *, follow: bool) -> CodedWarning | None:
    """The doubt where a bare term is not read in the unit that its neighbour was written in."""
    term, unit, bare, is_deducted = meeting
    assert term.unit is not None
    if bare is None or bare.unit is not None or math.isnan(bare.value):
        return None
    # Beside a written conversion, the unit is the user's own affair.
    if not follow and (term.unit.to(unit) != 1 or abs(term.bare.tens.net) >= 3):
        return None
    size = abs(term.value) * term.unit.to(unit)
    share = abs(bare.value) / size if size else math.nan
    for rival in _rivals(term.written, unit, abs(bare.value)):
        factor = rival.to(unit)
        if factor > 1:
            is_absurd = share * factor > (DECISIVE if is_deducted and share < 1 else _ABSURD)
        else:
            is_absurd = share * factor < 1 / _ABSURD and share < DECISIVE
        if factor != 1 and not is_absurd:
            return CodedWarning(
                "ambiguous-unit",
                f"{quoted(str(bare.text))} has no unit, and beside {quoted(str(term.text))} it may "
                f"be {unit.show(bare.value)} or {rival.show(bare.value)}. The first is used. "
                + _give_units(follow=follow),
            )
    return None


def _give_units(*, follow: bool) -> str:
    start = "Give" if follow else f"Put {FOLLOW} at the top of the study, and give"
    return f"{start} each such number a name and a unit in [variables]."


def _rivals(written: Unit, unit: Unit, size: float) -> list[Unit]:
    """The other units that a bare term may be in, beside one that was `written` so."""
    if written.dimension != unit.dimension:
        return []
    parts = [Unit.named(name) for name, _ in written.factors]
    if unit.dimension == PURE:
        # The 1 in `1 - loss` is a ratio and π / 2 is in radians, but 90 is neither.
        return [written] if len(parts) == 1 and size > 2 * math.pi else []
    forces = [part for part in parts if part.dimension[0]]
    if forces and all(part.to(standard_unit(part.dimension) or Unit()) == 1 for part in forces):
        return []  # nobody means kN·ft
    if unit.is_length and any(part.to(Unit.named("mm")) == 304.8 for part in parts):
        return [written, Unit.named("in") ** unit.dimension[1]]
    return [written]


def _relative_factors(meeting: UnitRequirement) -> BareFactors:
    """The term's bare factors, over those of the term beside it."""
    term, other = meeting.term, meeting.other
    if other is None:
        return term.bare
    if other.unit is not None:
        return term.bare.times(other.bare, -1)
    # In `M * 1000` the number may convert; alone, as in `200e3`, it is the quantity itself.
    if not other.bare_names:
        return term.bare
    numbers = other.bare.numbers
    return term.bare.times(BareFactors(other.bare.tens, numbers, numbers), -1)


def _converts(
    meeting: UnitRequirement, factor: float, factors: BareFactors, *, follow: bool
) -> bool:
    """Whether the bare `factors` account for the `factor` that the units call for."""
    needed, side = abs(math.log10(factor)), int(factor > 1)
    if (factors.tens.net if side else -factors.tens.net) >= needed - 1e-9:
        return True
    term, other = meeting.term, meeting.other
    size = math.nan if other is None else other.value
    if math.isnan(as_written := disparity(term.value, size)):
        return (factors.numbers if follow else factors.constants)[side] >= needed - 1e-9
    # With `follow` a small factor is more often a small ratio, so the evidence must be stronger.
    closer = as_written * (DECISIVE**3 if follow else 1) < disparity(term.value * factor, size)
    return closer and factors.constants[side] >= needed - 1


def _with_hidden_unit(own: Unit, wanted: Unit, bare: BareFactors) -> Iterator[tuple[Unit, bool]]:
    """`own` times each unit that bare factors may hide, and whether their size suits that one."""
    if own.dimension == wanted.dimension:
        yield own, True
        return
    hidden = wanted / own
    if not hidden.is_length:
        if (standard := standard_unit(hidden.dimension)) is not None:
            yield own * standard, True
        return
    power = hidden.dimension[1]
    size = bare.means.net * math.copysign(1, power)
    metres, millimetres = _lengths(hidden)
    yield own * millimetres, size >= math.log10(_FEWEST_MILLIMETRES)
    yield own * metres, size < abs(power) * math.log10(_MOST_METRES)


def _lengths(unit: Unit) -> list[Unit]:
    return [Unit.named(name) ** unit.dimension[1] for name in ("m", "mm") if unit.is_length]


def _mixed(meeting: UnitRequirement, remedy: str) -> InputError:
    term, unit, other, _ = meeting
    remedy = mass_remedy(term, other) or remedy
    text = quoted(str(term.text))
    if other is None:
        wanted = "a pure number" if unit.dimension == PURE else f"one in {unit}"
        return InputError(f"{text} is in {term.unit}, but its key takes {wanted}", remedy)
    return InputError(f"it mixes {unit} with {term.unit}, in {text}", remedy)
