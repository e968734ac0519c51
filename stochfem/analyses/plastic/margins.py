"""Mechanisms' margins as functions of the random variables, and their design points.

Every margin is a weighted sum of the same strengths and loads, so one set of derivatives serves
them all, and hundreds of design points are found in step.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stochfem.analyses.base import Setting
from stochfem.analyses.plastic.limit_frame import LimitFrame
from stochfem.analyses.plastic.mechanism import work_terms
from stochfem.inputs.arrays import Array, Columns
from stochfem.inputs.expression import Expression
from stochfem.probability.space import RandomSpace
from stochfem.reliability.core.half_spaces import MAX_BETA, Components

_ITERATIONS, _LONGEST_STEP, _TOLERANCE, _FARTHEST = 30, 3.0, 1e-5, 15.0
_CHUNK = 4_000_000  # numbers in a table of work terms


@dataclass(frozen=True)
class Margins:
    """The margins of a frame's mechanisms, as functions of the random variables.

    A mechanism is a row of weights; `slopes` are its margin's rates with the variables.
    """

    setting: Setting
    space: RandomSpace
    demand: Expression
    """The load factor that the frame must reach."""

    def frame(self, inputs: Columns) -> LimitFrame:
        with np.errstate(all="ignore"):
            return LimitFrame.read(self.setting.model, self.setting.scope(inputs))

    def required(self, inputs: Columns, size: int) -> Array:
        return np.broadcast_to(np.maximum(self.demand(inputs), 0.0), size)

    def terms(self, inputs: Columns) -> Array:
        frame = self.frame(inputs)
        return work_terms(frame, self.required(inputs, frame.size))

    def values(self, weights: Array, inputs: Columns) -> Array:
        """Each mechanism's margin in each sample, with shape (samples, mechanisms)."""
        size, step = len(inputs[self.space.names[0]]), max(_CHUNK // weights.shape[1], 1)
        parts = (
            {name: column[start : start + step] for name, column in inputs.items()}
            for start in range(0, size, step)
        )
        return np.vstack([self.terms(part) @ weights.T for part in parts])

    def jacobian(self, u: Array, step: float = 0.01) -> Array:
        """The rate of each work term with each variable at one point: (variables, terms)."""
        count = self.space.dimension
        scores = self.space.correlate(u[None, :])
        here, there = (self._physical(scores + shift)[0] for shift in (0.0, step))
        points = np.vstack([here, np.where(np.eye(count, dtype=bool), there, here)])
        terms = self.terms(dict(zip(self.space.names, points.T, strict=True)))
        change = np.where(there == here, np.inf, there - here)
        return np.nan_to_num((terms[1:] - terms[0]) / change[:, None])

    @cached_property
    def central_jacobian(self) -> Array:
        """Over a long step: exact for linear terms, and not zero for a load such as V²."""
        return self.jacobian(np.zeros(self.space.dimension), 0.5)

    def linearise(self, weights: Array, slopes: Array, start: Array | None = None) -> Components:
        """The iteration of Rackwitz & Fiessler (1978) on the true margins, with fixed `slopes`."""
        u = np.zeros(slopes.shape) if start is None else np.clip(start, -_FARTHEST, _FARTHEST)
        beta, alpha = np.full(len(u), MAX_BETA), np.zeros(u.shape)
        alpha[:, 0] = 1.0
        mixing = self.space.correlate(np.eye(self.space.dimension))
        rows = np.arange(len(u))
        for iteration in range(_ITERATIONS):
            scores = u[rows] @ mixing
            x = self._physical(scores)
            terms = self.terms(dict(zip(self.space.names, x.T, strict=True)))
            margin = np.einsum("ij,ij->i", terms, weights[rows])
            stretch = (self._physical(scores + 1e-4) - self._physical(scores - 1e-4)) / 2e-4
            gradient = (slopes[rows] * stretch) @ mixing.T
            length = np.linalg.norm(gradient, axis=1)
            usable = np.isfinite(margin) & np.isfinite(length) & (length > 1e-9 * np.abs(margin))
            if iteration == 0:
                beta[~usable & (margin < 0)] = -MAX_BETA
            rows, length = rows[usable], length[usable]
            alpha[rows] = -gradient[usable] / length[:, None]
            reach = margin[usable] / length + np.einsum("ij,ij->i", alpha[rows], u[rows])
            beta[rows] = np.clip(reach, -MAX_BETA, MAX_BETA)
            move = np.clip(reach, -_FARTHEST, _FARTHEST)[:, None] * alpha[rows] - u[rows]
            distance = np.linalg.norm(move, axis=1)
            damping = 1.0 if iteration < 8 else 0.5
            u[rows] += damping * move / np.maximum(distance / _LONGEST_STEP, 1)[:, None]
            rows = rows[distance > _TOLERANCE * (1 + 10 * iteration)]
            if len(rows) == 0:
                break
        return Components(beta, alpha)

    def _physical(self, scores: Array) -> Array:
        marginals = enumerate(self.space.marginals.values())
        return np.column_stack([each.from_normal(scores[:, column]) for column, each in marginals])


def margin_text(names: tuple[str, ...], slopes: Array, sizes: Array, constant: float) -> str:
    """A linear margin, in the syntax of a limit state. `sizes` are the variables' magnitudes."""
    least = 1e-8 * (np.abs(slopes * sizes).sum() + abs(constant))
    terms = [
        (slope, f"{abs(slope):.6g}*{name}".removeprefix("1*"))
        for name, slope, size in zip(names, slopes.tolist(), sizes, strict=True)
        if abs(slope * size) > least
    ]
    if abs(constant) > least or not terms:
        terms.append((constant, f"{abs(constant):.6g}"))
    terms.sort(key=lambda term: term[0] < 0)
    return " ".join(f"{'-' if sign < 0 else '+'} {text}" for sign, text in terms).removeprefix("+ ")
