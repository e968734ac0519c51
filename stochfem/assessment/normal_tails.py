"""Noticing a Pf that comes from a normal strength's tail below zero, which no material has."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from stochfem.cases.case import Case
from stochfem.inputs.arrays import Mask
from stochfem.inputs.warning_codes import CodedWarning
from stochfem.probability.distributions import Normal
from stochfem.reliability.core.samples import Samples
from stochfem.reliability.estimate import Estimate
from stochfem.reliability.problem import Cost, Problem

NOTABLE_SHARE = 0.02
"""Of Pf. Values just above zero add several times as much again."""
_NEAR_ZERO = 0.3


def with_tail_warnings(case: Case, problem: Problem, estimate: Estimate) -> Estimate:
    pf = estimate.pf
    if not pf or pf > 0.2:
        return estimate
    below = {
        name: float(marginal.cdf(0.0))
        for name, marginal in problem.space.marginals.items()
        if type(marginal) is Normal and marginal.mean > 2 * marginal.std
    }
    suspects = [name for name, chance in below.items() if chance * len(below) > NOTABLE_SHARE * pf]
    if not suspects:
        return estimate
    chances: dict[str, float] = defaultdict(float)
    for name, fails in zip(suspects, _fail_near_zero(suspects, problem, estimate), strict=True):
        chances[case.draws[name].variable] += below[name] * fails
    warnings = [
        CodedWarning(
            "normal-tail",
            f"{name} is normal, so it is negative with a probability of {chance:.2g}. That "
            "unphysical tail controls much of Pf. If it is a strength or a size, use dist = "
            '"lognormal".',
        )
        for name, chance in chances.items()
        if chance > NOTABLE_SHARE * pf
    ]
    return replace(estimate, warnings=(*warnings, *estimate.warnings))


def _fail_near_zero(names: list[str], problem: Problem, estimate: Estimate) -> Mask:
    """Whether low values of each fail: a load's do not. A slow analysis is not run to see."""
    means = problem.space.means
    if problem.cost < Cost.MODERATE:
        kept = 1 - np.eye(len(names))
        inputs = {name: np.full(len(names), mean) for name, mean in means.items()}
        inputs |= {name: means[name] * (row + 1e-6) for name, row in zip(names, kept, strict=True)}
        return ~(Samples.of(problem, inputs, problem.analyse(inputs, len(names))).g >= 0)

    def fails(name: str) -> bool:
        edge, samples = _NEAR_ZERO * means[name], estimate.samples
        if estimate.fields.get("design_point", {}).get(name, edge) < edge:
            return True
        if samples is None or name not in samples.inputs:
            return False
        low = samples.g[samples.inputs[name] < edge]
        return bool(np.count_nonzero(~(low >= 0)) > len(low) / 2)

    return np.array([fails(name) for name in names])
