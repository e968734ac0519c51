"""The classical bounds and approximations for a system of linearised failure modes."""

import numpy as np
from scipy.special import ndtr, owens_t

from stochfem.inputs.arrays import Array
from stochfem.reliability.core.half_spaces import Components

_UNCORRELATED = -1e-9


def _any_of(pf: Array) -> float:
    """For independent events."""
    with np.errstate(divide="ignore"):
        return -float(np.expm1(np.log1p(-pf).sum()))


def series_bounds(modes: Components) -> tuple[float, float]:
    """Cornell's (1967) bounds. Independence is the worst case only with no negative correlation."""
    pf = modes.pf
    positive = modes.correlation.min() >= _UNCORRELATED
    return float(pf.max()), max(_any_of(pf) if positive else min(pf.sum(), 1.0), float(pf.max()))


def parallel_bounds(modes: Components) -> tuple[float, float]:
    """Bounds on the probability that every mode fails."""
    pf = modes.pf
    positive = modes.correlation.min() >= _UNCORRELATED
    return float(pf.prod() if positive else max(1 - (1 - pf).sum(), 0.0)), float(pf.min())


def both_fail(first: Array, second: Array, rho: Array) -> Array:
    """P(X > first, Y > second) for standard normals, by Owen's (1956) T function."""
    h, k = (np.where(np.abs(beta) < 1e-12, 1e-12, beta) for beta in (first, second))
    rho = np.clip(rho, -1 + 1e-16, 1 - 1e-16)
    root = np.sqrt((1 - rho) * (1 + rho))
    joint = (ndtr(-h) + ndtr(-k) - (h * k < 0)) / 2
    joint -= owens_t(h, (k - rho * h) / (h * root)) + owens_t(k, (h - rho * k) / (k * root))
    return np.clip(joint, 0, ndtr(-np.maximum(h, k)))


def ditlevsen_bounds(modes: Components) -> tuple[float, float]:
    """Ditlevsen's (1979) bounds, with the modes in order of rising β."""
    modes = modes.take(np.argsort(modes.beta, kind="stable"))
    pf, (later, earlier) = modes.pf, np.tril_indices(len(modes), -1)
    joint = np.zeros((len(modes), len(modes)))
    joint[later, earlier] = both_fail(
        modes.beta[later], modes.beta[earlier], modes.correlation[later, earlier]
    )
    lower = np.maximum(pf - joint.sum(axis=1), 0).sum()
    return min(float(lower), 1.0), min(float((pf - joint.max(axis=1)).sum()), 1.0)


def pnet(modes: Components, rho0: float) -> tuple[float, list[int]]:
    """PNET (Ang & Ma 1981), and the modes that represent its groups.

    The likeliest mode stands for all that correlate with it by `rho0` or more, and so on among the
    rest. The groups are taken as independent.
    """
    rho, left = modes.correlation, np.argsort(modes.beta, kind="stable")
    representatives = []
    while len(left):
        representatives.append(int(left[0]))
        left = left[1:][rho[left[0], left[1:]] < rho0 - 1e-12]
    return _any_of(modes.pf[representatives]), representatives
