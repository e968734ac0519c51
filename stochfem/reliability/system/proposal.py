"""Where a system's samples are drawn: about each mode's design point, and widely besides."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from stochfem.inputs.arrays import Array
from stochfem.reliability.core.half_spaces import Components

# The plain share bounds every weight by its inverse. The wide share looks for unknown modes.
PLAIN, _WIDE, _EVEN, _OUTLIERS = 0.10, 0.15, 0.15, 0.3
_NEGLIGIBLE = 1e-3
_FARTHEST = 20.0


@dataclass(frozen=True)
class Proposal:
    """A mixture of round normal densities in standard space."""

    centres: Array
    spreads: Array
    shares: Array

    @classmethod
    def about(cls, modes: Components, shares: Array) -> "Proposal":
        """`shares` are the modes' parts of Pf. Lesser modes get a little more, to be measured."""
        dimension = modes.alpha.shape[1]
        distance = np.clip(modes.beta, 0, _FARTHEST)
        even = np.minimum(modes.pf / modes.pf.max() / _NEGLIGIBLE, 1.0)
        near = (1 - _EVEN) * shares + _EVEN * even / even.sum()
        wide = np.sqrt(1 + (distance.min() + 0.5) ** 2 / dimension)
        return cls(
            np.vstack([np.zeros((2, dimension)), distance[:, None] * modes.alpha]),
            np.array([1.0, wide, *np.ones(len(modes))]),
            np.array([PLAIN, _WIDE, *(1 - PLAIN - _WIDE) * near]),
        )

    def including(self, points: Array) -> "Proposal":
        """The same, with more centres at failing points that it was too slow to draw."""
        return Proposal(
            np.vstack([self.centres, points]),
            np.append(self.spreads, np.ones(len(points))),
            np.append((1 - _OUTLIERS) * self.shares, np.full(len(points), _OUTLIERS / len(points))),
        )

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        """Points, and the standard normal density over this one at each of them."""
        dimension = self.centres.shape[1]
        chosen = np.searchsorted(np.cumsum(self.shares)[:-1], rng.random(size))
        u = self.centres[chosen] + self.spreads[chosen, None] * rng.normal(size=(size, dimension))
        radius = np.einsum("ij,ij->i", u, u)[:, None]
        distance = radius - 2 * u @ self.centres.T + (self.centres**2).sum(axis=1)
        with np.errstate(divide="ignore"):
            scale = np.log(self.shares) - dimension * np.log(self.spreads)
        return u, np.exp(-logsumexp(scale + (radius - distance / self.spreads**2) / 2, axis=1))
