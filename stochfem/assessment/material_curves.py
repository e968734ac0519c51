"""The stress-strain curves of a case's samples, kept for the report."""

from typing import Any

import numpy as np

from stochfem.cases.case import Case
from stochfem.inputs.arrays import Array, Columns, Mask
from stochfem.inputs.scope import Definitions, Scope
from stochfem.materials.bundle_law import BundleLaw

MOST_CURVES = 120
POINTS = 90
_LARGEST_STRAIN = 0.02


def material_curves(case: Case, inputs: Columns, weights: Array | None) -> dict[str, Any]:
    """For each concrete that the analysis loads, its law at the means and in some samples.

    Analyses without curves of their own use only a strength, not the law.
    """
    if case.job is None or not case.job.analysis.curve_axes():
        return {}
    size = len(next(iter(inputs.values()), ()))
    rows = np.unique(np.linspace(0, size - 1, min(size, MOST_CURVES)).astype(int))
    # The means come first. A variable that is drawn at many places is shown at the first.
    values = {name: np.full(len(rows) + 1, m.mean) for name, m in case.names.marginals.items()}
    drawn = {draw.variable: column for column, draw in reversed([*case.draws.items()])}
    for name, column in drawn.items():
        if column in inputs:
            values[name][1:] = inputs[column][rows]
    shares = np.ones(len(rows)) if weights is None else np.nan_to_num(weights[rows])

    definitions = Definitions(case.names.definitions().formulas)
    used = {section.concrete for section in case.setting.model.sections.values()}
    curves = {}
    for name, material in case.setting.model.materials.items():
        scope = Scope(values, definitions, size=len(rows) + 1)
        with np.errstate(all="ignore"):
            if name in used and isinstance(law := material.law(name, scope), BundleLaw):
                curves[name] = _curves(law, ~scope.invalid, shares)
    return curves


def _curves(law: BundleLaw, valid: Mask, shares: Array) -> dict[str, Array]:
    end = min(1.5 * law[0].strain_at(np.array([0.97]))[0], _LARGEST_STRAIN)
    strain = end * np.linspace(0, 1, POINTS) ** 1.5
    if law.tension is not None:
        cracked = min(law.tension[0].strain_at(np.array([0.999]))[0], end / 4)
        strain = np.concatenate([np.linspace(-cracked, 0, POINTS // 3, endpoint=False), strain])
    stress = law.stress(strain[None])
    differs = valid[1:] & (stress[1:] != stress[0]).any(axis=1)
    samples = stress[1:][differs].astype(np.float32)
    return {"strain": strain, "mean": stress[0], "samples": samples, "weights": shares[differs]}
