"""The second-order reliability method: Breitung's formula as Hohenbichler and Rackwitz mend it."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from stochfem.inputs.arrays import Array
from stochfem.inputs.errors import InputError
from stochfem.inputs.warning_codes import CodedWarning
from stochfem.reliability.core.evaluator import Evaluator
from stochfem.reliability.estimate import Estimate
from stochfem.reliability.form.first_order import Mode, find_modes, summarise
from stochfem.reliability.options import Reliability
from stochfem.reliability.problem import Problem
from stochfem.reliability.regions.design_point import DesignPoint

MAX_DIMENSION = 200
_LARGE_CORRECTION = 3.0


def curvatures(mode: Mode, point: DesignPoint, step: float) -> Array:
    """The principal curvatures; positive where the limit state bends into failure."""
    tangents = np.linalg.svd(point.alpha[None])[2][1:]
    if point.corner_index is not None:
        return np.zeros(len(tangents))
    first, second = np.triu_indices(len(tangents), 1)
    offsets = step * np.vstack([tangents, tangents[first] + tangents[second]])
    if not len(offsets):
        return np.zeros(0)
    g = mode.margin(point.u + np.vstack([offsets, -offsets])).reshape(2, -1)
    bends = (g.sum(axis=0) - 2 * point.g) / step**2
    own = bends[: len(tangents)]
    hessian = np.diag(own)
    hessian[second, first] = (bends[len(tangents) :] - own[first] - own[second]) / 2
    if not np.isfinite(hessian).all():
        return np.full(len(tangents), np.nan)
    return np.linalg.eigvalsh(hessian) / np.linalg.norm(point.gradient)


def corrected(beta: float, bends: Array) -> float:
    """The second-order index, or NaN where the formula does not hold."""
    side, tail = math.copysign(1.0, beta), float(log_ndtr(-abs(beta)))
    terms = 1 + side * math.exp(-(beta**2) / 2 - tail) / math.sqrt(2 * math.pi) * bends
    if not np.all(terms > 0.01):
        return math.nan
    return -side * float(ndtri_exp(tail - np.log(terms).sum() / 2))


def estimate(problem: Problem, options: Reliability) -> Estimate:
    if problem.space.dimension > MAX_DIMENSION:
        raise InputError(
            f"sorm takes at most {MAX_DIMENSION} random inputs, not {problem.space.dimension}",
            "Use auto.",
            key="reliability.method",
        )
    evaluator = Evaluator(problem)
    modes = find_modes(evaluator, options)
    pairs = [(mode, point) for mode in modes.values() for point in mode.points]
    pairs.sort(key=lambda pair: pair[1].beta)
    steps = [min(max(5 * mode.differences.step, 0.01), 1.0) for mode, _ in pairs]
    bends = [curvatures(*pair, step) for pair, step in zip(pairs, steps, strict=True)]
    indices = {id(p): corrected(p.index, k) for (_, p), k in zip(pairs, bends, strict=True)}
    first = summarise("sorm", evaluator, modes, options)
    if first.beta is None:
        refusal = CodedWarning(
            "no-design-point", "SORM needs a FORM that converged, so it gives no estimate."
        )
        return replace(first, warnings=(*first.warnings, refusal))
    if any(map(math.isnan, indices.values())):
        refusal = CodedWarning(
            "curved-limit-state",
            "SORM gives no estimate: the limit state bends round the origin too tightly, or has "
            "no value beside its design point. Use method = auto.",
        )
        warnings = (*first.warnings, refusal)
        return replace(first, pf=None, beta=None, trusted=False, warnings=warnings)

    mode, point = pairs[0]
    # A paraboloid has the same curvature at any scale; a kink or a flat nose has not.
    wider = corrected(point.index, curvatures(mode, point, 1.0)) if steps[0] < 0.4 else None
    logs = log_ndtr(-np.abs([indices[id(point)], point.index, wider or indices[id(point)]]))
    doubts = []
    if abs(logs[0] - logs[1]) > math.log(_LARGE_CORRECTION) or not abs(logs[0] - logs[2]) < 0.2:
        doubts.append(
            CodedWarning(
                "curved-limit-state",
                "The limit state is too strongly or unevenly curved for SORM to be accurate. "
                "Check with method = auto.",
            )
        )
    second = summarise("sorm", evaluator, modes, options, lambda p: indices[id(p)], doubts)
    more = {"form": {"pf": first.pf, "beta": first.beta}, "curvatures": bends[0].tolist()}
    return replace(second, fields={**second.fields, **more})
