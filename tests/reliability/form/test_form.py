"""FORM and SORM against closed forms."""

import math

import numpy as np
import pytest
from scipy import special

from stochfem.reliability.problem import Cost
from tests.reliability.problems import (
    CHALLENGE,
    TRAPS,
    normal,
    solve,
    tail,
)

KNOWN = CHALLENGE | TRAPS


def test_form_finds_the_four_design_points():
    result = KNOWN["four-branch"].solve(method="form")
    betas = [point["beta"] for point in result.fields["design_points"]]
    assert betas == pytest.approx([3, 3, 3.5, 3.5], abs=1e-3)
    assert "4 design points" in " ".join(result.warnings)


def test_form_steps_over_noise():
    def noisy(R):
        return {"y": R + 0.002 * np.sin(1e6 * R)}

    variables = {"R": normal(10), "S": normal(5)}
    keys = {"analysis": noisy, "inputs": ["R"], "cost": Cost.COSTLY, "method": "form"}
    assert solve(variables, limit_state="y - S", **keys).beta == pytest.approx(5 / 2**0.5, abs=0.02)


def test_sorm_mends_forms_error_on_a_parabola():
    known = KNOWN["RP22"]
    assert known.solve(method="form").pf == pytest.approx(tail(2.5), rel=1e-4)
    assert known.solve(method="sorm").pf == pytest.approx(known.pf, rel=0.03)


def test_sorm_finds_the_curvatures_of_a_turned_paraboloid():
    """The Hessian [[0.2, 0.1], [0.1, 0.2]] has the eigenvalues 0.1 and 0.3."""
    g = "3 - Z + 0.1*X**2 + 0.1*X*Y + 0.1*Y**2"
    result = solve(dict.fromkeys("XYZ", normal()), limit_state=g, method="sorm")
    assert result.fields["curvatures"] == pytest.approx([0.1, 0.3], abs=1e-3)
    x, weights = np.polynomial.hermite_e.hermegauss(40)
    rise = 0.05 * x[:, None] ** 2 + 0.15 * x**2
    exact = weights @ special.ndtr(-3 - rise) @ weights / (2 * math.pi)
    assert result.pf == pytest.approx(exact, rel=0.02)
