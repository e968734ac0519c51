"""The three performance functions of Huang, Li & Sengupta (2014). Units: m, kN and rad."""

from typing import Any, NamedTuple

import numpy as np

from stochfem.analyses.collapse_energy.damaged_frame import DamagedFrame
from stochfem.analyses.collapse_energy.weakest import State, WeakestMechanism
from stochfem.inputs.arrays import Array

_LEAST_ROTATION_RATE = 1e-9  # rad/m


class Performance(NamedTuple):
    """The margins of strength, deformation and shear, with the terms that they come from."""

    z1: Array
    z2: Array
    z3: Array
    strength: Array
    """R_m."""
    yield_displacement: Array
    """y_e."""
    displacement_capacity: Array
    """y_u."""
    external_work: Array
    state: State


def performance(frame: DamagedFrame) -> Performance:
    weakest = WeakestMechanism(frame)
    origin, initial_moments, elastic = weakest.initial()
    state = weakest.final(elastic)
    z1 = state.lift - frame.weight

    # Eqs. 13, 19 and 25: the last hinge to form, and the first to reach its capacity.
    strength: Any = 0.0
    formed: Any = 0.0
    spent: Any = np.inf
    for span, hinge, start, rate in state.hinges:
        strength = strength + hinge.strength * rate
        turns = rate > _LEAST_ROTATION_RATE
        formed = np.maximum(formed, np.where(turns, -start / rate - origin, 0.0))
        reach = (span.rotation_capacity - start) / rate - origin
        spent = np.minimum(spent, np.where(turns, reach, np.inf))
    spent = np.maximum(spent, 0.0)

    # Eqs. 26 to 36, for any load: the chords, the elastic curves, and the hinges inside the spans.
    work, falling = frame.weight * spent, frame.weight
    for index, before in initial_moments.items():
        member = weakest.bending[index]
        changes = zip(member.load_rotations, before, state.moments[index], strict=True)
        work = work + member.load_work + sum(e * (new - old) for e, old, new in changes)
    for span, hinge, start, rate in state.hinges:
        if span.tilt is not None:
            moment = hinge.sense * span.free_moment(hinge.at)
            work = work + moment * (start + rate * (origin + spent))
            falling = falling + moment * rate

    # Eq. 12. Loads outside the damaged bays use up part of the strength of a mechanism that sways.
    resistance = z1 + falling
    under_curve = np.where(spent >= formed, spent - formed / 2, spent**2 / (2 * formed))
    z2 = resistance * under_curve - work
    return Performance(z1, z2, _shear_margin(frame, state), strength, formed, spent, work, state)


def _shear_margin(frame: DamagedFrame, state: State) -> Array:
    """Eq. 6, over every member."""
    least: Any = np.inf
    for span, (first, second) in zip(frame.spans, state.moments, strict=True):
        slope = second - first
        steepest = 0.0 if span.is_loaded else np.abs(slope)
        for part in span.segments if span.is_loaded else ():
            for t in (part.start, part.end):
                here = np.abs(slope + part.linear + 2 * t * part.square)
                steepest = np.maximum(steepest, here * (part.end > part.start))
        least = np.minimum(least, span.shear_strength - steepest / span.member.length)
    return least
