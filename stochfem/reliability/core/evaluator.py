"""A problem's batch function, with an account of what was asked of it."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.expression import Expression
from stochfem.probability.space import RandomSpace
from stochfem.reliability.core.conclusion import Unknowns
from stochfem.reliability.problem import Cost, Problem, Samples

Margin: TypeAlias = Callable[[Array], Array]
"""g at points of standard space, of shape (samples, dimension). It is NaN where unknown."""

_MOST_STORED, _MOST_STORED_NUMBERS = 100_000, 1_000_000


class Evaluator:
    """Counts the samples evaluated and the undetermined ones, and keeps the first to store.

    Where `space` is a part of the problem's, the other variables stand at their means.
    """

    def __init__(self, problem: Problem, space: RandomSpace | None = None) -> None:
        self.problem = problem
        self.space = problem.space if space is None else space
        self.evaluations = 0
        self.unknowns = Unknowns()
        self.room = min(_MOST_STORED, _MOST_STORED_NUMBERS // max(self.space.dimension, 1))
        if problem.cost >= Cost.MODERATE:
            self.room = 10 * _MOST_STORED
        self.forget()

    def forget(self) -> None:
        """Store only the samples that follow."""
        self._kept: list[Samples] = []
        self.kept = 0

    def evaluate(self, u: Array) -> Samples:
        if self.space is self.problem.space:
            samples = self.problem.evaluate(u)
        else:
            inputs = self.space.to_physical(u)
            responses = self.problem.analyse(inputs, len(u))
            rest = {
                name: np.full(len(u), marginal.mean)
                for name, marginal in self.problem.space.marginals.items()
                if name not in inputs
            }
            samples = Samples(inputs, responses, self.problem.margins(rest | inputs, responses))
        self.evaluations += len(u)
        self.unknowns.add(samples)
        if self.kept < self.room:
            self._kept.append(samples.first(self.room - self.kept))
            self.kept += len(self._kept[-1])
        return samples

    def margin(self, u: Array) -> Array:
        return self.evaluate(u).g

    def probe(self, u: Array, branch: Expression | None = None) -> Array:
        """g or one branch of it, far out, where a sample with no result says nothing of Pf."""
        problem = replace(self.problem, limit_states={"g": branch}) if branch else self.problem
        self.evaluations += len(u)
        return problem.evaluate(u).g

    def stored(self) -> Samples:
        return self._kept[0] if len(self._kept) == 1 else Samples.concatenate(self._kept)


def subset_note(kept: int, used: int) -> tuple[str, ...]:
    if kept >= used:
        return ()
    return (f"The results file keeps the first {kept:,} of the {used:,} samples behind Pf.",)


def chunk_size(dimension: int) -> int:
    """Few enough samples to stay in the processor's cache, and enough to hide Python's cost."""
    return int(np.clip(2**19 // max(dimension, 1), 1024, 2**14))
