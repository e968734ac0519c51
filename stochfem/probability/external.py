"""Distributions from SciPy and chaospy, given as Python objects."""

from typing import Any

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.errors import InputError, quoted
from stochfem.probability.marginal import Marginal

# The names of each function in SciPy's frozen distributions, its newer classes, and chaospy.
_NAMES = {
    "cdf": ("cdf",),
    "pdf": ("pdf",),
    "sf": ("sf", "ccdf"),
    "ppf": ("ppf", "icdf", "inv"),
    "isf": ("isf", "iccdf"),
}
# A distribution with no upper-tail function resolves 1 − q well only down to here.
_RESOLVED = 1e-9


class ExternalDistribution(Marginal):
    """Any continuous scalar distribution that has a CDF, its inverse and a density."""

    def __init__(self, source: Any) -> None:
        self._functions = {
            role: next((getattr(source, name) for name in names if hasattr(source, name)), None)
            for role, names in _NAMES.items()
        }
        try:
            if hasattr(source, "__len__") and len(source) != 1:
                raise ValueError
            quartiles = self.ppf(np.array([0.25, 0.5, 0.75]))
            usable = bool(np.all(np.diff(quartiles) > 0) and np.all(self.pdf(quartiles) >= 0))
            usable = usable and np.allclose(self.cdf(quartiles), [0.25, 0.5, 0.75], atol=1e-4)
        except (TypeError, ValueError, AssertionError):
            usable = False
        if not usable:
            raise InputError(
                f"{quoted(source)} is not a continuous distribution of one variable",
                "Give one with its parameters, such as scipy.stats.beta(2, 5).",
                key="distribution",
            )

    def _call(self, role: str, values: Any) -> Array:
        function: Any = self._functions[role]
        flat = np.ravel(values).astype(float)
        return np.asarray(function(flat), dtype=float).reshape(np.shape(values))

    def cdf(self, x: Any) -> Array:
        return self._call("cdf", x)

    def pdf(self, x: Any) -> Array:
        return self._call("pdf", x)

    def ppf(self, p: Any) -> Array:
        return self._call("ppf", p)

    def sf(self, x: Any) -> Array:
        return self._call("sf", x) if self._functions["sf"] else 1 - self.cdf(x)

    def isf(self, q: Any) -> Array:
        if self._functions["isf"]:
            return self._call("isf", q)
        # 1 − q is rounded, so interpolate in ln q between the two probabilities that exist.
        q = np.asarray(q, dtype=float)
        spacing = 2.0**-53
        inner = np.maximum(np.floor(q / spacing), 1) * spacing
        x = self.ppf(1 - inner)
        if np.all(q > _RESOLVED):
            return x
        share = np.log(np.maximum(q, 1e-300) / inner) / np.log1p(spacing / inner)
        return np.where(q > _RESOLVED, x, x + share * (self.ppf(1 - inner - spacing) - x))
