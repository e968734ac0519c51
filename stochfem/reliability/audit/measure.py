"""An independent measure of Pf over the regions found, only as precise as the verdict needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.reliability.core.budgets import Budget
from stochfem.reliability.core.evaluator import chunk_size
from stochfem.reliability.core.intervals import Average, Probability, binomial
from stochfem.reliability.regions.cover import Regions
from stochfem.reliability.regions.margin import Margin, failing
from stochfem.reliability.regions.mixture import plain_share

_NEGLIGIBLE = 1e-15  # β = 8. Two values of Pf below it are not worth telling apart.
_LEAST_EFFECTIVE = 8  # failing samples, below which their scatter says little


@dataclass(frozen=True)
class Band:
    """The values of Pf that would not contradict an estimate."""

    low: float
    high: float

    def excess(self, found: Probability) -> float:
        """By how many standard errors `found` lies outside. Inside, it is negative."""
        if max(found.pf, self.low) < _NEGLIGIBLE:
            return -math.inf
        if not found.pf:
            return math.inf
        above = math.log(found.pf / self.high) if self.high else math.inf
        below = math.log(self.low / found.pf) if self.low else -math.inf
        error = math.log(found.high / max(found.low, 1e-300)) / 4
        return max(above, below) / max(error, 1e-6)


def measure(
    margin: Margin,
    regions: Regions,
    budget: Budget,
    rng: np.random.Generator,
    enough: Callable[[Probability], bool],
) -> tuple[Probability, float]:
    """Pf by importance sampling, and the share of it for which g is unknown.

    The density is refitted between rounds. The count starts again if that shows a new region.
    """
    proposal, spent = regions.proposal(), 0
    average, unknown = Average(), 0.0
    points: list[Array] = []
    weights: list[Array] = []
    while True:
        size = min(max(budget.audit_round, average.count // 2), chunk_size(regions.dimension))
        u = proposal.draw(rng, size)
        g, terms = margin(u), np.zeros(size)
        terms[failing(g)] = proposal.weights(u[failing(g)])
        average.add(terms)
        spent, unknown = spent + size, unknown + float(terms[np.isnan(g)].sum())
        found = (
            average.probability()
            if average.total
            else binomial(0, average.count * plain_share(proposal))
        )
        telling = average.effective >= _LEAST_EFFECTIVE
        hopeless = not average.total and spent >= budget.most_audit_samples / 4
        if spent >= budget.most_audit_samples or hopeless or (telling and enough(found)):
            return found, unknown / (average.total or 1.0)
        points, weights = [u[terms > 0], *points[:3]], [terms[terms > 0], *weights[:3]]
        known, regions.pf = len(regions.centres), found.pf or regions.pf
        proposal = regions.refitted(np.vstack(points), np.concatenate(weights))
        if len(regions.centres) > known and 2 * spent < budget.most_audit_samples:
            average, unknown = Average(), 0.0
