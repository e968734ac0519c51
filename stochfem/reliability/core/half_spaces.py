"""Failure modes as half-spaces of standard normal space, and the probability of their union."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from stochfem.inputs.arrays import Array, Mask

MAX_BETA = 37.0
"""Past this a probability underflows."""
_CHUNK = 200_000  # samples times components


@dataclass(frozen=True)
class Components:
    """Linear failure modes. Mode k fails where `alpha[k] @ u > beta[k]`, with unit `alpha[k]`."""

    beta: Array
    alpha: Array

    @property
    def pf(self) -> Array:
        return ndtr(-self.beta)

    @property
    def correlation(self) -> Array:
        matrix = np.clip(self.alpha @ self.alpha.T, -1, 1)
        np.fill_diagonal(matrix, 1.0)
        return matrix

    @property
    def design_points(self) -> Array:
        return self.beta[:, None] * self.alpha

    def fail(self, u: Array) -> Mask:
        """Which modes fail at each point, with shape (samples, modes)."""
        return u @ self.alpha.T > self.beta

    def take(self, rows: Sequence[int] | NDArray[np.intp]) -> "Components":
        return Components(self.beta[rows], self.alpha[rows])

    def __len__(self) -> int:
        return len(self.beta)


class Union(NamedTuple):
    """The probability that any of several modes fails."""

    pf: float
    error: float
    """Its standard error."""
    shares: Array
    """Each mode's part of it, with overlaps divided equally. They sum to 1."""


def union(modes: Components, rng: np.random.Generator, cov: float, work: float = 3e7) -> Union:
    """The probability that any mode fails, by the sampler of Owen, Maximov & Chertkov (2019).

    It draws only failing points, so its error does not grow as they become rare. It stops at a
    coefficient of variation of `cov`, or after `work` checks of a mode.
    """
    pf, rho, count = modes.pf, modes.correlation, len(modes)
    basis = np.linalg.qr(modes.alpha.T, mode="r")
    total = float(pf.sum())
    size = max(int(min(_CHUNK, work) / count), 500)
    limits = np.cumsum(pf / total)[:-1]
    credit, drawn, squares = np.zeros(count), 0, 0.0
    while True:
        chosen = np.searchsorted(limits, (np.arange(size) + rng.random()) / size)
        rows = np.arange(size)
        scores = rng.standard_normal((size, len(basis))) @ basis
        beyond = -ndtri(np.maximum(pf[chosen] * rng.random(size), 1e-308))
        scores += (beyond - scores[rows, chosen])[:, None] * rho[chosen]
        failing = scores > modes.beta
        failing[rows, chosen] = True
        share = 1 / (failing @ np.ones(count))
        credit += np.bincount(chosen, share, count)
        drawn, squares = drawn + size, squares + float(share @ share)
        mean = float(credit.sum()) / drawn
        error = (max(squares / drawn - mean**2, 0.0) / drawn) ** 0.5
        if error <= cov * mean or drawn * count >= work:
            return Union(min(total * mean, 1.0), total * error, credit / credit.sum())
