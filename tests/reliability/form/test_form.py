"""FORM and SORM against closed forms."""

import math

import numpy as np
import pytest
from scipy import special

from stochfem.reliability.problem import Cost
from tests.reliability.problems import (
    CHALLENGE,
    TRAPS,
    codes,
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


@pytest.mark.parametrize("method", ["form", "sorm"])
@pytest.mark.parametrize("cost", [Cost.FORMULA, Cost.MODERATE, Cost.COSTLY])
def test_a_parallel_system_has_its_corner_and_the_product_of_its_parts(method, cost):
    result = solve(
        {"a": normal(), "b": normal(), "c": normal()},
        cost=cost,
        analysis=lambda a, b, c: {"y": np.maximum(np.maximum(2.5 - a, 2.5 - b), 40 * (1 - c))},
        limit_state="y",
        method=method,
    )
    assert result.trusted
    assert result.pf == pytest.approx(tail(2.5) ** 2 * tail(1), rel=0.01)
    assert result.fields["design_point"] == pytest.approx({"a": 2.5, "b": 2.5, "c": 1}, abs=0.01)


def test_a_rounded_response_is_noticed_and_stepped_over():
    keys = {"analysis": lambda R: {"y": np.round(R)}, "inputs": ["R"], "cost": Cost.VECTORISED}
    variables = {"R": normal(100, 8), "S": normal(70, 6)}
    result = solve(variables, limit_state="y - S", method="form", **keys)
    assert "rounded-response" in codes(result)
    assert result.beta == pytest.approx(3, abs=0.1)


def test_a_flat_response_is_not_called_an_impossible_failure():
    keys = {"analysis": lambda a: {"y": np.sign(3 - a)}, "cost": Cost.VECTORISED}
    result = solve({"a": normal()}, limit_state="y", method="form", **keys)
    assert not result.trusted
    assert "flat" in result.warnings[0]
    assert "impossible" not in result.warnings[0]
