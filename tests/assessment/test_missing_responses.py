"""A NaN matters only in a response that a limit state reads."""

import math

import numpy as np
import pytest
from scipy import stats

import stochfem


def responses(x, y):
    return {"margin": 2 - x + 0 * y, "root": np.sqrt(y) + 1}


def study(limit_state, method, samples=None, **analysis):
    normal = stochfem.Variable(dist="normal", mean=0, std=1)
    return stochfem.Study(
        variables={"x": normal, "y": normal},
        analysis=stochfem.PythonFunction(function=responses, vectorised=True, **analysis),
        reliability={"limit_state": limit_state, "method": method}
        | ({"samples": samples} if samples else {}),
    )


@pytest.mark.parametrize(
    "method",
    [
        *("auto", "form", "sorm", "monte-carlo", "importance", "subset"),
        *("quadrature", "polynomial-chaos", "active-learning"),
    ],
)
def test_an_unread_nan_changes_nothing(method):
    case = study("margin", method).run().summary()["cases"][0]
    assert case["pf"] == pytest.approx(stats.norm.sf(2), rel=0.15)
    assert case["unconverged"] == 0 and case["trusted"]


@pytest.mark.slow
def test_stored_samples_follow_the_limit_state(tmp_path):
    def run(limit_state):
        made = study(limit_state, "monte-carlo", 40, cost="moderate")
        return made.run(tmp_path, workers=1, report=False).cases[0]

    unread = run("margin")
    assert unread.summary["unconverged"] == 0 and not (tmp_path / "failures.log").exists()
    assert math.isfinite(unread.summary["responses"]["margin"]["mean"])
    read = run("max(margin, root)")
    missing = int((read.inputs["y"] < 0).sum())
    assert (read.summary["computed"], read.summary["unconverged"]) == (0, missing)
    assert (tmp_path / "failures.log").read_text().count("== case 0") == missing
    assert not read.summary["trusted"]
    assert run("margin").summary["pf"] == unread.summary["pf"]
