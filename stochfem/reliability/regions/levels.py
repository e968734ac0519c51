"""One run of subset simulation (Au & Beck 2001), with preconditioned Crank–Nicolson chains."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stochfem.inputs.arrays import Array, Mask
from stochfem.reliability.regions.margin import Margin

CHAIN = 10
"""The length of a chain. One sample in this many seeds the next level."""
_ACCEPTANCE = 0.4
_LEAST_PROBABILITY = 1e-20
_MOST_LEVELS = 30


@dataclass(frozen=True)
class Level:
    """The last level of a run."""

    u: Array
    g: Array
    """NaN where unknown, which counts as failed."""
    ancestors: NDArray[np.intp]
    """For each sample, the one of the first level that it descends from."""
    probability: float
    """That of the region that the level fills."""
    thresholds: tuple[tuple[float, float], ...]
    """Each intermediate value of g, with the probability below it."""

    @property
    def failed(self) -> Mask:
        return ~(self.g >= 0)

    def measure(self, event: Mask) -> tuple[float, float, float]:
        """An event's probability, its variance, and the variance's degrees of freedom.

        The families of the first level's samples are nearly independent, so their scatter holds
        the correlation within chains and between levels, which the usual formula leaves out.
        """
        if not event.any():
            return 0.0, 0.0, 1.0
        pf = self.probability * float(event.mean())
        shares = np.bincount(self.ancestors[event]) / event.sum()
        squares = float(shares @ shares)
        variance = pf**2 * max(squares - 1 / len(event), 0.0) / max(1 - squares, 0.1)
        return pf, variance, max(1 / squares - 1, 1.0)


def run_levels(margin: Margin, u: Array, g: Array, rng: np.random.Generator) -> Level:
    """Go down from plain samples `u` until a tenth of a level fails, or g falls no further."""
    ancestors, probability, scale = np.arange(len(u)), 1.0, 0.6
    chains = max(len(u) // CHAIN, 1)
    thresholds: list[tuple[float, float]] = []
    while len(thresholds) < _MOST_LEVELS and probability > _LEAST_PROBABILITY:
        ranked = np.where(np.isnan(g), -np.inf, g)
        threshold = np.partition(ranked, chains)[chains]
        if threshold == ranked.min():
            threshold = ranked[ranked > threshold].min(initial=np.inf)
        seeds = np.flatnonzero(ranked < threshold)
        if (ranked < 0).sum() >= chains or len(seeds) == len(g) or threshold == np.inf:
            break
        probability *= len(seeds) / len(g)
        thresholds.append((float(threshold), probability))
        seeds = np.resize(rng.permutation(seeds), chains)
        u, g, scale = _markov_chains(margin, u[seeds], g[seeds], threshold, scale, rng)
        ancestors = np.tile(ancestors[seeds], CHAIN)
    return Level(u, g, ancestors, probability, tuple(thresholds))


def _markov_chains(
    margin: Margin, u: Array, g: Array, threshold: float, scale: float, rng: np.random.Generator
) -> tuple[Array, Array, float]:
    """Chains that stay below the threshold, with steps tuned to be accepted often enough."""
    spread = np.clip(u.std(axis=0), 0.05, 1.0) if len(u) >= 30 else np.ones(u.shape[1])
    points, values = np.empty((CHAIN, *u.shape)), np.empty((CHAIN, len(u)))
    for step in range(CHAIN):
        sigma = np.minimum(scale * spread, 1.0)
        trial = np.sqrt(1 - sigma**2) * u + sigma * rng.standard_normal(u.shape)
        value = margin(trial)
        accepted = ~(value >= threshold)
        points[step] = u = np.where(accepted[:, None], trial, u)
        values[step] = g = np.where(accepted, value, g)
        scale = min(scale * math.exp((accepted.mean() - _ACCEPTANCE) / math.sqrt(step + 1)), 3.0)
    return points.reshape(-1, u.shape[1]), values.ravel(), scale
