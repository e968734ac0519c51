"""Correcting a surrogate that has not settled, by running samples where it is in doubt.

The surrogate is then only a control variate, so Pf is unbiased however the response jumps. The idea
is that of Dubourg, Sudret & Deheeger (2013).
"""

import math

import numpy as np

from stochfem.inputs.arrays import Array, Mask
from stochfem.reliability.core.intervals import Probability, from_error
from stochfem.reliability.core.load_integration import Chances
from stochfem.reliability.surrogates.surrogate import ModelledQuantity, Pool

_EVERYWHERE = 0.15  # the share of the samples that go where the surrogate has no doubt too


class Correction:
    """True samples at points of a pool, each drawn as often as its weight times its `doubt`."""

    def __init__(
        self,
        quantity: ModelledQuantity,
        pool: Pool,
        doubt: Array,
        count: int,
        rng: np.random.Generator,
    ) -> None:
        mass = pool.weights * doubt + 1e-300
        odds = (1 - _EVERYWHERE) * mass / mass.sum() + _EVERYWHERE / len(mass)
        self._pool, self._load = pool, quantity.load
        self._rows = rng.choice(len(odds), count, p=odds)
        self._weights = pool.weights[self._rows] / odds[self._rows] / len(odds)
        self.samples = quantity.evaluator.evaluate(pool.u[self._rows])

    def chances(self, limit_state: str | None = None) -> Chances:
        if self._load:
            return self._load.chances(self.samples, limit_state)
        g = self.samples.margins[limit_state] if limit_state else self.samples.g
        return Chances((~(g >= 0)).astype(float), (g < 0).astype(float))

    def probability(self, predicted: Array | Mask, true: Array) -> Probability:
        """Pf from the chances `predicted` over the pool, and the `true` ones of the samples."""
        modelled = self._pool.weights * predicted
        misses = self._weights * (true - predicted[self._rows])
        variance = modelled.var() / len(modelled) + misses.var(ddof=1) / len(misses)
        return from_error(
            float(modelled.mean() + misses.mean()), math.sqrt(variance), len(misses) / 10
        )
