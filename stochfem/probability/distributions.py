"""The named distributions, each from the mean and scatter of the physical quantity."""

import math
from abc import abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special
from scipy.special import log_ndtr, ndtr

from stochfem.inputs.arrays import Array
from stochfem.probability.marginal import FARTHEST, Marginal, normal_pdf

_quiet = np.errstate(all="ignore")


def _minus_log_cdf(u: Any) -> Array:
    """−ln Φ(u), which is a unit exponential variable."""
    return -log_ndtr(np.minimum(u, FARTHEST))


class Normal(Marginal):
    """The normal distribution."""

    def __init__(self, mean: float, std: float) -> None:
        self.mean, self.std = mean, std

    def from_normal(self, u: Any) -> Array:
        return np.multiply(u, self.std) + self.mean

    def to_normal(self, x: Any) -> Array:
        return np.subtract(x, self.mean) / self.std

    def cdf(self, x: Any) -> Array:
        return ndtr(self.to_normal(x))

    def sf(self, x: Any) -> Array:
        return ndtr(-self.to_normal(x))

    def pdf(self, x: Any) -> Array:
        return normal_pdf(self.to_normal(x)) / self.std


class Lognormal(Marginal):
    """The lognormal distribution, from the mean and scatter of the quantity, not its logarithm."""

    def __init__(self, mean: float, std: float) -> None:
        self.mean, self.std = mean, std
        self.sigma_ln = math.sqrt(math.log1p((std / mean) ** 2))
        self.mu_ln = math.log(mean) - self.sigma_ln**2 / 2

    def from_normal(self, u: Any) -> Array:
        return np.exp(np.multiply(u, self.sigma_ln) + self.mu_ln)

    @_quiet
    def to_normal(self, x: Any) -> Array:
        return (np.log(np.maximum(x, 0.0)) - self.mu_ln) / self.sigma_ln

    def cdf(self, x: Any) -> Array:
        return ndtr(self.to_normal(x))

    def sf(self, x: Any) -> Array:
        return ndtr(-self.to_normal(x))

    @_quiet
    def pdf(self, x: Any) -> Array:
        return np.where(np.greater(x, 0), normal_pdf(self.to_normal(x)) / x / self.sigma_ln, 0.0)


class _Maximum(Marginal):
    """The largest of many events: F = exp(−n), where n is the expected count above x."""

    @abstractmethod
    def _count(self, x: Any) -> Array: ...

    @_quiet
    def cdf(self, x: Any) -> Array:
        return np.exp(-self._count(x))

    @_quiet
    def sf(self, x: Any) -> Array:
        return -np.expm1(-self._count(x))


class Gumbel(_Maximum):
    """Extreme value type I, of largest values."""

    def __init__(self, mean: float, std: float) -> None:
        self.mean, self.std = mean, std
        self.scale = std * math.sqrt(6) / math.pi
        self.mode = mean - np.euler_gamma * self.scale

    def _count(self, x: Any) -> Array:
        return np.exp(np.minimum(np.subtract(self.mode, x) / self.scale, 700))

    def from_normal(self, u: Any) -> Array:
        return self.mode - self.scale * np.log(_minus_log_cdf(u))

    def pdf(self, x: Any) -> Array:
        return self._count(x) * self.cdf(x) / self.scale


class Davenport(_Maximum):
    """Davenport's distribution, F = exp(−a exp(−x²/2b²)), x ≥ 0 (Ren & Yue 2017, Eq. 33)."""

    def __init__(self, a: float, b: float) -> None:
        self.a, self.b = a, b

    def _count(self, x: Any) -> Array:
        return np.where(np.less(x, 0), np.inf, self.a * np.exp(-0.5 * np.divide(x, self.b) ** 2))

    def from_normal(self, u: Any) -> Array:
        return self.b * np.sqrt(2 * np.maximum(math.log(self.a) - np.log(_minus_log_cdf(u)), 0))

    def pdf(self, x: Any) -> Array:
        x = np.maximum(x, 0.0)
        return x / self.b**2 * self._count(x) * self.cdf(x)


class Weibull(Marginal):
    """The two-parameter distribution of smallest values. A CoV of 1 makes it exponential."""

    def __init__(self, mean: float, std: float) -> None:
        self.mean, self.std = mean, std
        self.shape = 1.0 if std == mean else _weibull_shape(std / mean)
        self.scale = mean / math.gamma(1 + 1 / self.shape)

    @_quiet
    def _hazard(self, x: Any) -> Array:
        return (np.maximum(x, 0.0) / self.scale) ** self.shape

    def from_normal(self, u: Any) -> Array:
        return self.scale * _minus_log_cdf(np.negative(u)) ** (1 / self.shape)

    def cdf(self, x: Any) -> Array:
        return -np.expm1(-self._hazard(x))

    def sf(self, x: Any) -> Array:
        return np.exp(-self._hazard(x))

    @_quiet
    def pdf(self, x: Any) -> Array:
        density = self.shape * self._hazard(x) / x * self.sf(x)
        return np.where(np.greater(x, 0) & (self.sf(x) > 0), density, 0.0)


def _weibull_shape(cov: float) -> float:
    if cov < 1e-5:
        return math.pi / math.sqrt(6) / cov
    from scipy.optimize import brentq  # here, to keep start-up quick

    def excess(log_shape: float) -> float:
        inverse = math.exp(-log_shape)
        return math.lgamma(1 + 2 * inverse) - 2 * math.lgamma(1 + inverse) - math.log1p(cov**2)

    low, high = math.log(0.02), math.log(1e6)
    return math.exp(brentq(excess, low, high, xtol=1e-15) if excess(low) > 0 else low)


class Uniform(Marginal):
    """The uniform distribution between two bounds."""

    def __init__(self, lower: float, upper: float) -> None:
        self.lower, self.upper, self.width = lower, upper, upper - lower
        self.mean, self.std = (lower + upper) / 2, self.width / math.sqrt(12)

    def from_normal(self, u: Any) -> Array:
        tail = self.width * ndtr(-np.abs(u))
        return np.where(np.less(u, 0), self.lower + tail, self.upper - tail)

    def cdf(self, x: Any) -> Array:
        return np.clip(np.subtract(x, self.lower) / self.width, 0, 1)

    def sf(self, x: Any) -> Array:
        return np.clip(np.subtract(self.upper, x) / self.width, 0, 1)

    def pdf(self, x: Any) -> Array:
        return (np.greater_equal(x, self.lower) & np.less_equal(x, self.upper)) / self.width

    def gauss(self, points: int) -> tuple[Array, Array]:
        nodes, weights = np.polynomial.legendre.leggauss(points)
        return special.ndtri((nodes + 1) / 2), weights / 2


class Gamma(Marginal):
    """The gamma distribution."""

    def __init__(self, mean: float, std: float) -> None:
        self.mean, self.std = mean, std
        self.shape, self.scale = (mean / std) ** 2, std**2 / mean

    def ppf(self, p: Any) -> Array:
        return self.scale * special.gammaincinv(self.shape, p)

    def isf(self, q: Any) -> Array:
        return self.scale * special.gammainccinv(self.shape, q)

    def from_normal(self, u: Any) -> Array:
        cubics = _gamma_table(self.shape)
        if cubics is None or np.ndim(u) == 0:
            return super().from_normal(u)
        position = (np.clip(u, -_REACH, _REACH) + _REACH) * _KNOTS_PER_UNIT
        cell = np.minimum(position.astype(np.intp), cubics.shape[1] - 1)
        t = position - cell
        c0, c1, c2, c3 = (row.take(cell, mode="clip") for row in cubics)
        x = self.scale * np.exp(c0 + t * (c1 + t * (c2 + t * c3)))
        if (beyond := np.abs(u) > _REACH).any():
            x[beyond] = super().from_normal(np.asarray(u)[beyond])
        return x

    def cdf(self, x: Any) -> Array:
        return special.gammainc(self.shape, np.maximum(x, 0.0) / self.scale)

    def sf(self, x: Any) -> Array:
        return special.gammaincc(self.shape, np.maximum(x, 0.0) / self.scale)

    @_quiet
    def pdf(self, x: Any) -> Array:
        y = np.divide(x, self.scale)
        log_density = (self.shape - 1) * np.log(y) - y - math.lgamma(self.shape)
        return np.where(y > 0, np.exp(log_density) / self.scale, 0.0)

    def gauss(self, points: int) -> tuple[Array, Array]:
        """Gauss–Laguerre, by Golub and Welsch's eigenproblem, which holds for any shape."""
        k = np.arange(points)
        beside = np.sqrt(k[1:] * (k[1:] + self.shape - 1))
        nodes, vectors = np.linalg.eigh(np.diag(2.0 * k + self.shape) + np.diag(beside, -1))
        return self.to_normal(self.scale * nodes), vectors[0] ** 2


_REACH, _KNOTS_PER_UNIT = 9, 64


@lru_cache(maxsize=256)
def _gamma_table(shape: float) -> Array | None:
    """Hermite cubics of ln x in u, good to 1e-10 and far quicker than inverting the CDF.

    The knots are evenly spaced, so a cell needs no search. SciPy's `CubicHermiteSpline` searches,
    and takes four times as long on a large sample.
    """
    if not 0.2 <= shape <= 1e5:
        return None
    u = np.linspace(-_REACH, _REACH, 2 * _REACH * _KNOTS_PER_UNIT + 1)
    unit = Gamma(shape, math.sqrt(shape))
    x = Marginal.from_normal(unit, u)
    y, slope = np.log(x), normal_pdf(u) / (unit.pdf(x) * x * _KNOTS_PER_UNIT)
    rise, start, end = np.diff(y), slope[:-1], slope[1:]
    return np.array([y[:-1], start, 3 * rise - 2 * start - end, start + end - 2 * rise])
