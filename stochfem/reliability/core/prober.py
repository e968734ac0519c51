"""g and its branches at points chosen to find failure, which say nothing of Pf by their count."""

from dataclasses import replace
from itertools import chain, islice

import numpy as np

from stochfem.inputs.arrays import Array, Columns
from stochfem.inputs.expression import Expression
from stochfem.probability.responses import Responses
from stochfem.probability.space import RandomSpace
from stochfem.reliability.core.budgets import Budget
from stochfem.reliability.core.formulas import branches
from stochfem.reliability.core.samples import Samples, evaluate
from stochfem.reliability.problem import Cost, Problem
from stochfem.reliability.regions.cover import Regions
from stochfem.reliability.regions.margin import Margin

MOST_BRANCHES = 300
_MANY = 4  # variables. In fewer, the axes leave less for wide samples to find.
_MOST_NUMBERS = 30_000_000  # evaluations times variables


class Prober:
    """It runs a slow analysis once for each set of its inputs, and counts only those runs.

    So a probe that moves only a load, or reads another branch, is free.
    """

    def __init__(self, problem: Problem) -> None:
        self.evaluations = 0
        self._respond = problem.respond if problem.cost >= Cost.MODERATE else None
        self.problem = replace(problem, respond=self._recall) if self._respond else problem
        self._probed = replace(self.problem, take_over=None)
        self._names: tuple[str, ...] = ()
        self._rows: dict[bytes, Array] = {}

    def evaluate(self, u: Array, space: RandomSpace | None = None) -> Samples:
        """Samples that count towards a Pf. Variables outside `space` stand at their means."""
        return self._counted(self.problem, u, space)

    def probe(self, u: Array, space: RandomSpace | None = None) -> Samples:
        """Samples that only look for failure.

        One that is left unfinished stays so, and is suspect. Far out, a second engine could spend
        minutes on it.
        """
        return self._counted(self._probed, u, space)

    def margin(self, u: Array) -> Array:
        return self.probe(u).g if len(u) else np.zeros(0)

    def branches(self) -> list[Margin]:
        """Each limit state, then each way through their `min`, `max` and `abs`."""

        def margin_of(branch: Expression) -> Margin:
            problem = replace(self._probed, limit_states={"g": branch})
            return lambda u: self._counted(problem, u).g if len(u) else np.zeros(0)

        whole = self.problem.limit_states.values()
        parts = chain(whole, *map(branches, whole))
        return [margin_of(part) for part in islice(parts, MOST_BRANCHES) if part.names]

    def regions(self, pf: float | None = None) -> Regions:
        """With none found yet."""
        effort = Budget(self.problem.cost).search_effort
        dimension = self.problem.space.dimension
        most = min(effort.most, max(_MOST_NUMBERS // dimension, 12 * dimension))
        probes = effort.probes * min(dimension, _MANY) // _MANY
        effort = replace(effort, most=most, probes=probes)
        return Regions(self.margin, dimension, effort, lambda: self.evaluations, pf)

    def _counted(self, problem: Problem, u: Array, space: RandomSpace | None = None) -> Samples:
        self.evaluations += 0 if self._respond else len(u)
        return evaluate(problem, u, space)

    def _recall(self, inputs: Columns, size: int) -> Responses:
        keys = [row.tobytes() for row in np.column_stack([np.zeros(size), *inputs.values()])]
        new = {key: row for row, key in enumerate(keys) if key not in self._rows}
        if new and self._respond:
            rows = np.array(list(new.values()))
            responses = self._respond({name: x[rows] for name, x in inputs.items()}, len(rows))
            self._names = self._names or tuple(responses.values)
            table = np.column_stack([responses.status, *(responses.values[n] for n in self._names)])
            self._rows.update(zip(new, table.astype(float), strict=True))
            self.evaluations += len(rows)
        status, *columns = np.array([self._rows[key] for key in keys]).T
        return Responses(dict(zip(self._names, columns, strict=True)), status.astype(np.int8))
