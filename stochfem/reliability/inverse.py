"""Inverse reliability: the value of one number that gives a target β."""

import math
from collections.abc import Callable
from itertools import pairwise

from stochfem.reliability.core.intervals import beta_of
from stochfem.reliability.estimate import Estimate

_MOST_TRIALS = 40
_TOLERANCE = 1e-5
_BEYOND = 40.0  # stands for the infinite β of a Pf of 0 or 1


def _index(estimate: Estimate) -> float | None:
    if estimate.beta is not None or estimate.pf is None:
        return estimate.beta
    return _BEYOND if estimate.pf == 0 else -_BEYOND


def _noise(estimate: Estimate) -> float:
    """A miss in β that is small beside the estimate's own error."""
    low, high = map(beta_of, estimate.interval or (None, None))
    return _TOLERANCE if low is None or high is None else min((low - high) / 8, 0.02) + _TOLERANCE


def solve_target(
    estimate_at: Callable[[float], Estimate], start: float, beta: float
) -> tuple[float | None, Estimate]:
    """The value, or None if none is found, and the estimate that came nearest.

    Secant steps look for a change of sign, and then keep within it. A value with no estimate,
    such as a negative size, is approached by halves. SciPy's solvers need a bracket, and a
    function that is defined throughout and free of noise.
    """
    tried: dict[float, float] = {}
    floor, ceiling = -math.inf, math.inf
    value, best, nearest, least = start, start, estimate_at(start), math.inf
    for trial in range(_MOST_TRIALS):
        estimate = estimate_at(value) if trial else nearest
        index = _index(estimate)
        if index is None:
            if not tried:
                break
            floor, ceiling = (value, ceiling) if value < best else (floor, value)
        else:
            tried[value] = index - beta
            if abs(index - beta) < least:
                best, nearest, least = value, estimate, abs(index - beta)
            if least <= _noise(nearest):
                return best, nearest
        value = _next(tried, trial)
        if not floor < value < ceiling:
            edge = floor if value <= floor else ceiling
            value = (edge + min(tried, key=lambda known: abs(known - edge))) / 2
        if min(abs(value - known) for known in tried) <= 1e-7 * abs(value):
            break
    # Noise or a small jump in β may keep the last digits from settling.
    straddled = bool(tried) and min(tried.values()) < 0 < max(tried.values())
    return (best if straddled and least < max(8 * _noise(nearest), 0.01) else None), nearest


def _next(tried: dict[float, float], trial: int) -> float:
    values = sorted(tried)
    if len(values) == 1:
        return values[0] + (0.05 * abs(values[0]) or 0.1)
    a, b = sorted(tried, key=lambda value: abs(tried[value]))[:2]
    sloped = tried[a] != tried[b] and abs(tried[b]) < _BEYOND / 2
    secant = a - tried[a] * (b - a) / (tried[b] - tried[a]) if sloped else math.nan
    for low, high in pairwise(values):
        if tried[low] * tried[high] < 0:
            return secant if low < secant < high and trial % 4 != 3 else (low + high) / 2
    span, rise = values[-1] - values[0], abs(tried[values[-1]]) - abs(tried[values[0]])
    upward = rise < 0 or (rise == 0 and trial % 2 == 0)
    edge, sign = (values[-1], 1) if upward else (values[0], -1)
    ahead = sign * (secant - edge)
    return edge + sign * (min(ahead, 6 * span) if ahead > 0 else 2 * span)
