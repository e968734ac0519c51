"""The search for failure that comes before importance sampling.

Three searches fail in different ways, so all are made. Subset simulation follows g down; gradient
searches follow each branch of it; and samples drawn far and wide need g to lead nowhere.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.expression import Expression
from stochfem.reliability.core.budgets import Budget
from stochfem.reliability.core.design_point import Differences, search
from stochfem.reliability.core.evaluator import Evaluator, Margin
from stochfem.reliability.core.formulas import branches
from stochfem.reliability.core.intervals import Probability
from stochfem.reliability.core.samples import Samples
from stochfem.reliability.form.first_order import find_modes
from stochfem.reliability.options import Reliability
from stochfem.reliability.problem import Cost, Problem
from stochfem.reliability.sampling.levels import CHAIN, run_levels
from stochfem.reliability.sampling.mixture import Gaussian, Mixture
from stochfem.reliability.sampling.regions import Regions, fit
from stochfem.reliability.sampling.subset import first_run, pooled

_SPREADS = (1.5, 2.0, 3.0, 4.5)
_REPEATS = 3.0  # samples of a chain that tell as much as one independent sample
_MOST_FOLLOWED = 8


@dataclass(frozen=True)
class Survey:
    """The failure regions found, and a first sampling density that covers them."""

    regions: Regions
    proposal: Mixture
    plain: Samples | None = None
    """Samples of the variables' own distribution."""
    check: Probability | None = None
    """Pf by subset simulation."""


def level_size(problem: Problem) -> int:
    dimension = problem.space.dimension
    size = Budget(problem.cost).survey_samples
    return min(size, max(1_000_000 // dimension, 2000)) // CHAIN * CHAIN


def survey(evaluator: Evaluator, options: Reliability, rng: np.random.Generator) -> Survey:
    problem, dimension = evaluator.problem, evaluator.space.dimension
    differences = replace(Differences.suited_to(problem.cost, options.step), iterations=25)
    allowed = Budget(problem.cost).survey_search_samples // (5 * dimension)
    regions = Regions(evaluator.margin, dimension, differences, min(allowed, 300))
    if problem.cost == Cost.COSTLY:
        for mode in find_modes(evaluator, options).values():
            for point in mode.points:
                regions.add(point)
        return Survey(regions, regions.proposal(np.zeros((0, dimension)), np.zeros(0)))

    size = level_size(problem)
    level, plain = first_run(evaluator, size, rng)
    check = pooled([level.measure(level.failed)], size)
    _follow_branches(evaluator, regions, size, rng)
    failing = rng.permutation(level.u[level.failed])
    regions.cover(failing[:3000], check.pf)
    for spread in _SPREADS:
        u = spread * rng.standard_normal(
            (size // 2 if problem.cost < Cost.MODERATE else size // 4, dimension)
        )
        outliers = u[~(evaluator.probe(u) >= 0)]
        regions.cover(outliers[np.argsort(np.linalg.norm(outliers, axis=1))][:3000], check.pf)
    return Survey(regions, regions.proposal(failing, np.ones(len(failing)), _REPEATS), plain, check)


def _follow_branches(
    evaluator: Evaluator, regions: Regions, size: int, rng: np.random.Generator
) -> None:
    """A branch that is steep, or large near the origin, is hidden in the least of them."""
    margins = list(_branch_margins(evaluator))
    origin = np.zeros(regions.dimension)
    for margin in margins[: max(regions.searches, 1)]:
        point = search(margin, origin, regions.differences)
        regions.add(point)
        if len(margins) == 1:
            return
        if point.converged and len(evaluator.problem.limit_states) > 1:
            unit = Gaussian.round(regions.dimension, 1.0)
            regions.per_limit_state.append(replace(unit, mean=max(point.beta, 0) * point.alpha))
        if len(margins) <= _MOST_FOLLOWED and evaluator.problem.cost < Cost.MODERATE:
            u = rng.standard_normal((size // 4, regions.dimension))
            level = run_levels(margin, u, margin(u), rng)
            failing = rng.permutation(level.u[level.failed])
            regions.cover(failing[:200], level.measure(level.failed)[0])
            if density := fit(failing, np.ones(len(failing)), _REPEATS):
                regions.per_limit_state.append(density)


def _branch_margins(evaluator: Evaluator) -> Iterator[Margin]:
    def margin_of(branch: Expression) -> Margin:
        def margin(u: Array) -> Array:
            return evaluator.probe(u, branch)

        return margin

    for limit_state in evaluator.problem.limit_states.values():
        yield from (margin_of(branch) for branch in branches(limit_state) if branch.names)
