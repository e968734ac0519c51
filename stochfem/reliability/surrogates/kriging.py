"""A Gaussian process through the samples of a costly response."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from stochfem.inputs.arrays import Array

_MOST_LENGTHS = 20  # variables that each get a correlation length of their own
_CHUNK = 4096


class Kriging:
    """A Gaussian process: a plane, noise, and Matérn 5/2, which bears kinks better than most."""

    def __init__(self, dimension: int) -> None:
        length = 3.0 * np.sqrt(dimension)
        lengths = np.full(dimension, length) if 1 < dimension <= _MOST_LENGTHS else length
        self._fresh = self._kernel = (
            kernels.ConstantKernel(1.0, (1e-6, 1e3))
            * kernels.Matern(lengths, (0.3, 10 * length), nu=2.5)
            + kernels.ConstantKernel(0.1, (1e-6, 1e2)) * kernels.DotProduct(3.0, "fixed")
            + kernels.WhiteKernel(1e-5, (1e-8, 0.1))
        )
        self._fits = 0

    def fit(self, u: Array, y: Array) -> None:
        """It starts from the last fit, and now and then afresh too, in case that was a poor one."""
        starts = [self._kernel] + [self._fresh] * (self._fits % 3 == 1)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            fits = [GaussianProcessRegressor(k, normalize_y=True).fit(u, y) for k in starts]
        self._process = max(fits, key=lambda fit: fit.log_marginal_likelihood_value_)
        self._kernel, self._fits = self._process.kernel_, self._fits + 1

    def mean(self, u: Array) -> Array:
        return self._process.predict(u) if len(u) else np.zeros(0)

    def predict(self, u: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Predicted variances smaller than 0")
            parts = [
                self._process.predict(u[at : at + _CHUNK], return_std=True)
                for at in range(0, len(u), _CHUNK)
            ]
        mean, std = np.concatenate(parts, axis=1)
        return mean, np.maximum(std, 1e-300)

    def most_informative(self, points: Array, count: int) -> Array:
        """Those of the points whose values would best settle the rest, taken together."""
        covariance = self._process.predict(points, return_cov=True)[1]
        variance, chosen = np.maximum(covariance.diagonal(), 1e-300), list[int]()
        for _ in range(min(count, len(points))):
            left = np.maximum(covariance.diagonal(), 1e-9 * variance)
            gain = covariance**2 @ (1 / variance) / left
            gain[chosen] = -1.0
            chosen.append(best := int(np.argmax(gain)))
            covariance = covariance - np.outer(covariance[best], covariance[best]) / left[best]
        return points[chosen]
