"""The scatter of a member's resistance and load, from one plain sample."""

from typing import Any, NamedTuple

import numpy as np

from stochfem.analyses.base import Setting
from stochfem.analyses.member.member import Member
from stochfem.inputs.arrays import Array
from stochfem.probability.fitting import rank_distributions
from stochfem.probability.responses import undetermined
from stochfem.probability.streams import Streams
from stochfem.reliability.core.samples import evaluate
from stochfem.reliability.core.scatter import distribution
from stochfem.reliability.problem import Problem

SAMPLES = 16_000
_PLOTTED_LOADS = 400


class Statistics(NamedTuple):
    """The statistics of resistance and load: the summary's fields, and data for plots."""

    fields: dict[str, Any]
    moments: dict[str, tuple[float, float]]
    data: dict[str, Any]


def of(member: Member, setting: Setting, problem: Problem, seed: int) -> Statistics:
    samples = evaluate(problem, _balanced(Streams(seed, problem.space.names).draw(SAMPLES // 2)))
    known = ~undetermined(samples.responses.status)
    if known.sum() < 100:
        return Statistics({}, dict.fromkeys(member.response_units(), (np.nan, np.nan)), {})
    values = {name: column[known] for name, column in samples.responses.values.items()}
    moments = {name: (float(x.mean()), float(x.std())) for name, x in values.items()}
    margins = [moments[name] for name in member.limit_states().values()]
    fields = {
        "resistance": _resistance(values["resistance"], member.nominal_resistance(setting)),
        "mean_std_index": min((mean / std for mean, std in margins if std > 0), default=None),
    }
    data: dict[str, Any] = {
        role: {
            "name": name,
            "mean": moments[name][0],
            "std": moments[name][1],
            **(distribution(np.sort(values[name]), known.sum()) or {}),
        }
        for role, name in (("resistance", "resistance"), ("load", "load_effect"))
    }
    if member.is_column:
        loads = np.column_stack([values["moment_effect"], values["axial_effect"]])
        data["interaction_scatter"] = {
            "diagrams": member.scattered_diagrams(setting, samples.inputs),
            "loads": loads[:_PLOTTED_LOADS],
        }
    return Statistics(fields, moments, data)


def _balanced(u: Array) -> Array:
    """The points and their mirror images, with exactly the identity as their covariance.

    That takes most of the sampling error out of means and standard deviations.
    """
    factor = np.linalg.cholesky(u.T @ u / len(u))
    whitened = np.linalg.solve(factor, u.T).T
    return np.vstack([whitened, -whitened])


def _resistance(values: Array, nominal: float) -> dict[str, Any]:
    mean, std = float(values.mean()), float(values.std())
    fields: dict[str, Any] = {
        "nominal": nominal,
        "mean": mean,
        "std": std,
        "bias": mean / nominal if nominal else None,
        "cov": std / mean if mean else None,
        "fractile_5": float(np.quantile(values, 0.05)),
    }
    if std > 1e-9 * abs(mean):
        fields["dist"] = rank_distributions(values)[0].dist
    return fields
