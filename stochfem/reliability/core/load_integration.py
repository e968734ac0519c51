"""Exact integration over the variables that do not enter the analysis (Ren & Yue 2017, Eq. 27)."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from stochfem.inputs.arrays import Array, Columns
from stochfem.inputs.expression import Expression
from stochfem.probability.marginal import normal_pdf
from stochfem.probability.rules import sobol_normals
from stochfem.reliability.core.design_point import Differences, search
from stochfem.reliability.core.formulas import separate
from stochfem.reliability.core.samples import Samples
from stochfem.reliability.problem import Problem

_SCAN = np.array([-20, -12, -9, -7, *np.arange(-6, 6.1, 0.5), 7, 9, 12, 20])
_BISECTIONS = 14
_LINES_AT_ONCE, _TABLE_ROWS = 50_000, 200


class Chances(NamedTuple):
    """Each sample's probability of failure, with what is undetermined as failed and as safe."""

    failed: Array
    certain: Array


def beyond(start: Array, end: Array) -> Array:
    """The standard normal probability between two values, accurate in both tails."""
    return np.where(start > 0, ndtr(-start) - ndtr(-end), ndtr(end) - ndtr(start))


def along_lines(margin: Callable[[np.ndarray, Array], Array], count: int) -> Array:
    """P(g < 0) for a standard normal t on each of some lines; `margin(lines, t)` has no NaN."""
    lines = np.arange(count)
    g = np.array([margin(lines, np.full(count, t)) for t in _SCAN])
    fails = g < 0
    edges = np.array([-np.inf, *_SCAN, np.inf])
    whole = np.vstack([fails[:1], fails[:-1] & fails[1:], fails[-1:]])
    chance = beyond(edges[:-1], edges[1:]) @ whole
    cell, line = np.nonzero(fails[:-1] != fails[1:])
    low, high, g_low, g_high = _SCAN[cell], _SCAN[cell + 1], g[cell, line], g[cell + 1, line]
    for _ in range(_BISECTIONS if len(line) else 0):
        middle = (low + high) / 2
        value = margin(line, middle)
        right = (value < 0) == (g_low < 0)
        low, g_low = np.where(right, middle, low), np.where(right, value, g_low)
        high, g_high = np.where(right, high, middle), np.where(right, g_high, value)
    with np.errstate(all="ignore"):
        root = low + (high - low) * np.nan_to_num(g_low / (g_low - g_high), nan=0.5)
    part = np.where(g_low < 0, beyond(_SCAN[cell], root), beyond(root, _SCAN[cell + 1]))
    return np.minimum(chance + np.bincount(line, part, count), 1.0)


class LoadIntegral:
    """The integral over the loads: the chance of failure given a sample of the other variables.

    One variable is integrated exactly, between the roots of g. Several are integrated so along
    the direction that matters most, and by a fine rule across it.
    """

    def __init__(self, problem: Problem, names: Sequence[str]) -> None:
        self.space = problem.space.part(names)
        self.rest = problem.space.part(set(problem.space.names) - set(self.space.names))
        self.terms, self.limit_states = separate(problem.limit_states, self.space.names)
        self.relative_error = 0.0
        """Of the rule across the lines, from the difference between its halves."""
        self._direction = np.ones(1) if self.space.dimension == 1 else None
        self._tables: dict[tuple[str | None, float], tuple[Array, Array]] = {}

    @classmethod
    def of(cls, problem: Problem) -> "LoadIntegral | None":
        """Over what the analysis does not read or, with no analysis, over the stated load."""
        if problem.respond is not None:
            tied = problem.space.tied_to(problem.analysis_inputs)
        elif problem.resistance is not None:
            tied = problem.space.tied_to(problem.resistance.names)
        else:
            return None
        names = [name for name in problem.space.names if name not in tied]
        return cls(problem, names) if names else None

    @property
    def note(self) -> str:
        names = self.space.names
        listed = ", ".join(names[:6]) + (", …" if len(names) > 6 else "")
        return f"{listed} {'was' if len(names) == 1 else 'were'} integrated, not sampled."

    def terms_of(self, samples: Samples) -> dict[str, Array]:
        """All that the limit states take from each sample. Usually it is one resistance."""
        values = samples.values
        return {name: np.asarray(term(values), dtype=float) for name, term in self.terms.items()}

    def chances(self, samples: Samples, limit_state: str | None = None) -> Chances:
        terms = self.terms_of(samples)
        failed = self.given(terms, len(samples), limit_state)
        certain = self.given(terms, len(samples), limit_state, 1.0) if self._met_nan else failed
        return Chances(
            samples.by_ending(failed, collapse=1.0, no_result=1.0),
            samples.by_ending(certain, collapse=1.0, no_result=0.0),
        )

    def given(
        self, terms: Columns, size: int, limit_state: str | None = None, for_nan: float = -1.0
    ) -> Array:
        """The chance that one limit state fails, or any. `for_nan` stands for an unknown g."""
        self._met_nan = False
        chosen = self.limit_states
        expressions = [chosen[limit_state]] if limit_state else list(chosen.values())
        lines = len(self._across[1])
        if len(terms) != 1 or size * lines <= _LINES_AT_ONCE or size <= 2 * _TABLE_ROWS:
            return self._integrate(expressions, terms, size, for_nan)
        ((name, values),) = terms.items()
        if (limit_state, for_nan) not in self._tables:
            finite = (
                np.nan_to_num(values[np.isfinite(values)]) if np.isfinite(values).any() else [0]
            )
            nodes = np.union1d(
                np.quantile(finite, ndtr(np.linspace(-4.5, 4.5, _TABLE_ROWS))),
                np.linspace(np.min(finite), np.max(finite), _TABLE_ROWS),
            )
            chance = self._integrate(expressions, {name: nodes}, len(nodes), for_nan)
            if self._met_nan:
                return self._integrate(expressions, terms, size, for_nan)
            self._tables[limit_state, for_nan] = nodes, np.log(np.maximum(chance, 1e-320))
        nodes, logs = self._tables[limit_state, for_nan]
        chance = np.exp(np.interp(values, nodes, logs, left=np.nan, right=np.nan))
        chance[chance < 1e-310] = 0.0
        if (outside := np.isnan(chance)).any():
            distinct, rows = np.unique(values[outside], return_inverse=True)
            extra = self._integrate(expressions, {name: distinct}, len(distinct), for_nan)
            chance[outside] = extra[rows]
        return chance

    @cached_property
    def _across(self) -> tuple[Array, Array]:
        """Points and weights. The odd ones and the even ones are each a rule of their own."""
        if self.space.dimension == 1:
            return np.zeros((1, 0)), np.ones(1)
        if self.space.dimension == 2:
            nodes = np.linspace(-7.0, 7.0, 96)
            return nodes[:, None], normal_pdf(nodes) / normal_pdf(nodes).sum()
        halves = [sobol_normals(256, self.space.dimension - 1, 0, f"load {k}") for k in (1, 2)]
        return np.stack(halves, axis=1).reshape(512, -1), np.full(512, 1 / 512)

    def _margin(self, expressions: Sequence[Expression], terms: Columns, u: Array) -> Array:
        values = {**terms, **self.space.to_physical(u)}
        return np.broadcast_to(reduce(np.minimum, [g(values) for g in expressions]), len(u))

    def _aim(self, terms: Mapping[str, Array]) -> Array:
        """Towards the design point of the loads, for a middling sample."""
        known = {name: column[np.isfinite(column)] for name, column in terms.items()}
        middle = {
            name: np.median(x if len(x) else [0.0], keepdims=True) for name, x in known.items()
        }
        expressions, dimension = list(self.limit_states.values()), self.space.dimension
        point = search(
            lambda u: self._margin(expressions, middle, u), np.zeros(dimension), Differences()
        )
        return point.alpha if point.alpha.any() else np.full(dimension, dimension**-0.5)

    def _integrate(
        self, expressions: Sequence[Expression], terms: Columns, size: int, for_nan: float
    ) -> Array:
        if self._direction is None:
            self._direction = self._aim(terms)
        direction, (across, weights) = self._direction, self._across
        offsets, count = across @ np.linalg.svd(direction[None])[2][1:], len(weights)

        def chances(first: int, last: int) -> Array:
            def margin(lines: Array, t: Array) -> Array:
                rows, line = np.divmod(lines, count)
                given = {name: column[first + rows] for name, column in terms.items()}
                g = self._margin(expressions, given, offsets[line] + t[:, None] * direction)
                unknown = np.isnan(g)
                self._met_nan |= bool(unknown.any())
                return np.where(unknown, for_nan, g)

            return along_lines(margin, (last - first) * count).reshape(-1, count)

        step = max(_LINES_AT_ONCE // count, 1)
        parts = [chances(at, min(at + step, size)) * weights for at in range(0, size, step)]
        halves = np.vstack([[part[:, k::2].sum(axis=1) for k in (0, 1)] for part in parts][:1])
        chance = np.concatenate([part.sum(axis=1) for part in parts])
        if count > 1 and (telling := halves.sum(axis=0) > 1e-12).any():
            odd, even = halves[:, telling]
            difference = float(np.median(np.abs(odd - even) / (odd + even)))
            self.relative_error = max(self.relative_error, 2 * difference)
        return np.minimum(chance, 1.0)
