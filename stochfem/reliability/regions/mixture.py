"""Mixtures of normal densities in standard space, for importance sampling."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from stochfem.inputs.arrays import Array

_NARROWEST = 1e-3
_MOST_CORRELATED = 400  # variables, past which a fit keeps to their own variances


@dataclass(frozen=True)
class Gaussian:
    """A normal density: unit normals stretched along orthonormal `axes`, scaled and shifted."""

    mean: Array
    scale: Array
    axes: Array
    stretch: Array

    @classmethod
    def round(cls, dimension: int, spread: float) -> "Gaussian":
        return cls(
            np.zeros(dimension), np.full(dimension, spread), np.zeros((dimension, 0)), np.zeros(0)
        )

    @classmethod
    def fitted(cls, u: Array, weights: Array, count: float) -> "Gaussian":
        """A little wider than the points, keeping only what `count` independent ones can tell."""
        dimension, weights = u.shape[1], weights / weights.sum()
        mean = weights @ u
        deviations = u - mean
        variance = np.maximum(weights @ deviations**2, _NARROWEST**2)
        usual = np.abs(np.log(variance / np.median(variance))) < 3 * math.sqrt(2 / count)
        variance[usual] = variance[usual].mean() if usual.any() else 0.0
        scale, axes, stretch = np.sqrt(variance), np.zeros((dimension, 0)), np.zeros(0)
        if dimension <= _MOST_CORRELATED:
            deviations *= np.sqrt(weights)[:, None] / scale
            values, vectors = np.linalg.eigh(deviations.T @ deviations)
            # Noise alone spreads the eigenvalues this far (Marchenko and Pastur).
            noise = 1.2 * math.sqrt(dimension / count)
            real = (values > (1 + noise) ** 2) | (values < max(1 - noise, 0) ** 2 - 1e-9)
            axes, stretch = vectors[:, real], np.sqrt(np.maximum(values[real], _NARROWEST**2))
        # Across a limit state the density falls exponentially, so thin directions get more room.
        # Shared out, so that many such directions do not leave the region nearly unsampled.
        room = 1 + 0.4 / math.sqrt(max(np.sum(scale < 0.6) + np.sum(stretch < 0.6), 4) / 4)
        scale = np.where(scale < 0.6, room * scale, scale * (1 + 0.15 / dimension))
        return cls(mean, scale, axes, np.where(stretch < 0.6, room * stretch, stretch))

    def place(self, z: Array) -> Array:
        if len(self.stretch):
            z = z + (z @ self.axes * (self.stretch - 1)) @ self.axes.T
        return z * self.scale + self.mean

    def log_density(self, u: Array) -> Array:
        """Without the constant that every normal density shares."""
        z = (u - self.mean) / self.scale
        distance = np.einsum("ij,ij->i", z, z) + (z @ self.axes) ** 2 @ (self.stretch**-2 - 1)
        return -distance / 2 - np.log(self.scale).sum() - np.log(self.stretch).sum()


@dataclass(frozen=True)
class Mixture:
    """A mixture of unit normals about `centres`, then `shaped` densities, in these `shares`."""

    centres: Array
    shaped: Sequence[Gaussian]
    shares: Array

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        u = rng.standard_normal((size, self.centres.shape[1]))
        return self._moved(u, rng.random(size))

    def placed(self, normals: Array) -> Array:
        """Its points for given standard normals, whose first column chooses the component."""
        return self._moved(normals[:, 1:].copy(), ndtr(normals[:, 0]))

    def _moved(self, u: Array, choices: Array) -> Array:
        chosen = np.searchsorted(np.cumsum(self.shares)[:-1], choices)
        plain = chosen < len(self.centres)
        u[plain] += self.centres[chosen[plain]]
        for index, density in enumerate(self.shaped, len(self.centres)):
            rows = np.flatnonzero(chosen == index)
            u[rows] = density.place(u[rows])
        return u

    def log_ratios(self, u: Array) -> Array:
        """Each component's density over the standard normal, of shape (components, samples)."""
        half = np.einsum("ij,ij->i", u, u) / 2
        about = self.centres @ u.T - np.einsum("ij,ij->i", self.centres, self.centres)[:, None] / 2
        return np.vstack([about, *(density.log_density(u) + half for density in self.shaped)])

    def weights(self, u: Array) -> Array:
        """The standard normal density over this one."""
        ratios = self.log_ratios(u)
        top = ratios.max(axis=0)
        return np.exp(-top) / (self.shares @ np.exp(np.maximum(ratios - top, -200)))

    def likeliest_shares(self, u: Array, weights: Array) -> Array:
        """The shares that best fit weighted points, by expectation and maximisation."""
        ratios, shares = self.log_ratios(u), np.full(len(self.shares), 1 / len(self.shares))
        ratios = np.exp(np.maximum(ratios - ratios.max(axis=0), -200))
        for _ in range(12):
            shares = shares * (ratios @ (weights / (shares @ ratios))) / weights.sum()
        return shares


def defensive_densities(dimension: int) -> list[Gaussian]:
    """The standard density, which bounds every weight, and others that look far and near."""
    step = 1.5 / math.sqrt(dimension)
    spreads = (1.0, 1 + step, 1 + 2 * step, 1 / (1 + step))
    return [Gaussian.round(dimension, spread) for spread in spreads]


def plain_share(mixture: Mixture) -> float:
    """That of the standard density, in a mixture that ends with the defensive ones."""
    return float(mixture.shares[-4])
