"""The search for failure that comes before importance sampling.

It is the audit's own search. Where samples are cheap enough, subset simulation also follows g
down, and its failing samples give the density its first shape.
"""

from dataclasses import dataclass, replace

import numpy as np

from stochfem.probability.streams import Streams
from stochfem.reliability.core.budgets import Budget
from stochfem.reliability.core.evaluator import Evaluator
from stochfem.reliability.core.prober import Prober
from stochfem.reliability.core.samples import Samples
from stochfem.reliability.estimate import Coverage
from stochfem.reliability.options import Reliability
from stochfem.reliability.problem import Cost, Problem
from stochfem.reliability.regions.cover import Regions, fit
from stochfem.reliability.regions.design_point import search
from stochfem.reliability.regions.levels import CHAIN, run_levels
from stochfem.reliability.regions.margin import Margin
from stochfem.reliability.regions.mixture import Gaussian, Mixture
from stochfem.reliability.regions.probes import follow_branches, probe
from stochfem.reliability.sampling.subset import first_run

_REPEATS = 3.0  # samples of a chain that tell as much as one independent sample
_MOST_FOLLOWED = 8


@dataclass(frozen=True)
class Survey:
    """The failure regions found, and a first sampling density that covers them."""

    regions: Regions
    proposal: Mixture
    plain: Samples
    """Samples of the variables' own distribution."""


def level_size(problem: Problem) -> int:
    dimension = problem.space.dimension
    size = Budget(problem.cost).survey_samples
    return min(size, max(1_000_000 // dimension, 2000)) // CHAIN * CHAIN


def survey(
    evaluator: Evaluator, options: Reliability, rng: np.random.Generator, known: Coverage
) -> Survey:
    """`known` is what an earlier audit has found already."""
    problem, budget = evaluator.problem, Budget(evaluator.problem.cost)
    prober, size = Prober(problem), level_size(problem)
    regions, branches = prober.regions(), prober.branches()
    differences = budget.rough_differences(options.step)
    points = follow_branches(regions, branches, differences)
    for centre in known.centres:
        regions.add_centre(centre)
    if len(problem.limit_states) > 1:
        unit = Gaussian.round(regions.dimension, 1.0)
        regions.per_limit_state += [replace(unit, mean=max(p.beta, 0) * p.alpha) for p in points]

    failing = np.zeros((0, regions.dimension))
    if problem.cost == Cost.COSTLY:
        plain = evaluator.evaluate(
            Streams(options.seed, problem.space.names).draw(budget.pilot_samples)
        )
    else:
        level, plain = first_run(evaluator, size, rng)
        failing, regions.pf = rng.permutation(level.u[level.failed]), level.measure(level.failed)[0]
    if not known.probed:
        probe(regions, branches, rng)
    regions.cover(failing)
    if 1 < len(problem.limit_states) <= _MOST_FOLLOWED and problem.cost < Cost.MODERATE:
        for margin in branches[: len(problem.limit_states)]:
            _follow_down(margin, regions, size // 4, rng)
    nearest = min(regions.centres, key=np.linalg.norm, default=np.zeros(0))
    if nearest.any() and all(p.beta > np.linalg.norm(nearest) + 0.1 for p in regions.design_points):
        # The summary's factors are to be those of the likeliest way to fail, or none.
        point = search(regions.margin, nearest, differences)
        near = point.converged and np.linalg.norm(point.u - nearest) < 1
        regions.design_points = [point] if near else []
    return Survey(regions, regions.proposal(failing, repeats=_REPEATS), plain)


def _follow_down(margin: Margin, regions: Regions, size: int, rng: np.random.Generator) -> None:
    """Subset simulation of one limit state, which is measured however little it adds to Pf."""
    u = rng.standard_normal((size, regions.dimension))
    level = run_levels(margin, u, margin(u), rng)
    failing = rng.permutation(level.u[level.failed])
    regions.cover(failing[:200])
    if density := fit(failing, np.ones(len(failing)), _REPEATS):
        regions.per_limit_state.append(density)
