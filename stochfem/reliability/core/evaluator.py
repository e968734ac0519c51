"""A problem's batch function, with an account of what was asked of it."""

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.probability.space import RandomSpace
from stochfem.reliability.core.samples import Samples, evaluate
from stochfem.reliability.core.undetermined import Unknowns
from stochfem.reliability.problem import Cost, Problem

_MOST_STORED, _MOST_STORED_NUMBERS = 100_000, 1_000_000


class Evaluator:
    """The evaluator of g for a method. It counts the samples, and keeps the first ones to store.

    Where `space` is a part of the problem's, the other variables stand at their means.
    """

    def __init__(self, problem: Problem, space: RandomSpace | None = None) -> None:
        self.problem = problem
        self.space = problem.space if space is None else space
        self.evaluations = 0
        self.unknowns = Unknowns()
        self.capacity = min(_MOST_STORED, _MOST_STORED_NUMBERS // max(self.space.dimension, 1))
        if problem.cost >= Cost.MODERATE:
            self.capacity = 10 * _MOST_STORED
        self.forget()

    def forget(self) -> None:
        """Store only the samples that follow."""
        self._kept: list[Samples] = []
        self.kept = 0

    def evaluate(self, u: Array) -> Samples:
        samples = evaluate(self.problem, u, self.space)
        self.evaluations += len(u)
        self.unknowns.add(samples)
        if self.kept < self.capacity:
            self._kept.append(samples.first(self.capacity - self.kept))
            self.kept += len(self._kept[-1])
        return samples

    def margin(self, u: Array) -> Array:
        return self.evaluate(u).g

    def stored(self) -> Samples:
        return self._kept[0] if len(self._kept) == 1 else Samples.concatenate(self._kept)


def subset_note(kept: int, used: int) -> tuple[str, ...]:
    if kept >= used:
        return ()
    return (f"The results file keeps the first {kept:,} of the {used:,} samples behind Pf.",)


def chunk_size(dimension: int) -> int:
    """Few enough samples to stay in the processor's cache, and enough to hide Python's cost."""
    return int(np.clip(2**19 // max(dimension, 1), 1024, 2**14))
