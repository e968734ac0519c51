"""Fibres of concrete and steel. Each gives its force and tangent: stress and modulus times area."""

from stochfem.engines.native.language.functions import inlined
from stochfem.engines.native.language.packs import any_lane, broadcast, maximum, minimum, where
from stochfem.engines.native.layout import Bar, Fibre, Piece, Steel
from stochfem.engines.native.structs import Pack, Rows

# What was loading at the last step is taken to go on, whichever way its strain rounded.
MARGIN = 1 - 1e-9


@inlined
def find_piece(fibre: Fibre, strain: Pack, area: Pack, pieces: Rows[Piece]) -> None:
    """Walk along the envelope to the straight piece that holds `strain`, and remember it."""
    low, high, slope, intercept = broadcast(0.0), broadcast(0.0), broadcast(0.0), broadcast(0.0)
    for piece in pieces:
        beyond = strain > high
        if not any_lane(beyond):
            break
        low, high = where(beyond, high, low), where(beyond, piece.end, high)
        slope = where(beyond, piece.slope, slope)
        intercept = where(beyond, piece.intercept, intercept)
    fibre.low, fibre.high, fibre.slope, fibre.intercept = low, high, area * slope, area * intercept


@inlined
def damaging_strain(fibre: Fibre, strain: Pack, rate: float) -> Pack:
    """The strain that sets the damage: the largest so far, approached at `rate`."""
    return fibre.reached + rate * maximum(strain - fibre.reached, 0.0)


@inlined
def concrete(
    fibre: Fibre, strain: Pack, rate: float, area: Pack, pieces: Rows[Piece]
) -> tuple[Pack, Pack]:
    """σ = (1 − D) E ε (Ren & Yue 2017, Eq. 1), where (1 − D) E is a secant of the envelope.

    A fibre resists in one sense only, in which `strain` is positive.
    """
    furthest = damaging_strain(fibre, strain, rate)
    if any_lane((furthest < fibre.low) | (furthest > fibre.high)):
        find_piece(fibre, furthest, area, pieces)
    inverse = 1.0 / furthest
    excess = fibre.intercept * inverse
    secant = where(strain >= 0.0, fibre.slope + excess, 0.0)
    softening = where(strain > MARGIN * fibre.reached, rate * excess * strain * inverse, 0.0)
    return secant * strain, secant - softening


@inlined
def clip(value: Pack, limit: Pack) -> Pack:
    return maximum(minimum(value, limit), -limit)


@inlined
def steel(law: Steel, bar: Bar, strain: Pack) -> tuple[Pack, Pack]:
    """Kinematic hardening up to fu, as two elastic-plastic springs side by side.

    The first yields at fy. The second has the hardening modulus, and yields when the sum is fu.
    """
    first, second = strain - bar.slip, strain - bar.hardening_slip
    force = law.stiffness * clip(first, law.yield_strain)
    force += law.hardening * clip(second, law.ultimate_strain)
    tangent = where(abs(first) < MARGIN * law.yield_strain, law.stiffness, 0.0)
    tangent += where(abs(second) < MARGIN * law.ultimate_strain, law.hardening, 0.0)
    return bar.whole * force, bar.whole * tangent


@inlined
def commit_steel(law: Steel, bar: Bar, strain: Pack) -> None:
    bar.slip = strain - clip(strain - bar.slip, law.yield_strain)
    bar.hardening_slip = strain - clip(strain - bar.hardening_slip, law.ultimate_strain)
    bar.was_whole = bar.whole
