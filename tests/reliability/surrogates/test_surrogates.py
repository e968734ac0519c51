"""Active learning and polynomial chaos against known values."""

import math

import numpy as np
import pytest

from stochfem.probability.responses import Responses, Status
from stochfem.reliability.problem import Cost
from tests.reliability.problems import (
    CHALLENGE,
    TRAPS,
    holds,
    normal,
    solve,
    tail,
    uniform,
)

KNOWN = CHALLENGE | TRAPS


@pytest.mark.parametrize("seeds", [1, pytest.param(10, marks=pytest.mark.slow)])
def test_active_learning_finds_all_four_branches_in_100_calls(seeds):
    known = KNOWN["four-branch"]
    runs = [known.solve_blind(Cost.COSTLY, method="active-learning", seed=s) for s in range(seeds)]
    good = [abs(run.pf / known.pf - 1) < 0.05 and run.evaluations <= 100 for run in runs]
    assert all(good)


def test_sobol_indices_of_ishigamis_function():
    """a = 7 and b = 0.1, whose indices have a closed form."""
    variables = dict.fromkeys("XYZ", uniform(-math.pi, math.pi))
    g = "sin(X) + 7*sin(Y)**2 + 0.1*Z**4*sin(X) + 5"
    fields = solve(variables, limit_state=g, method="polynomial-chaos").fields
    indices = [(each["first"], each["total"]) for each in fields["sobol"]["g"].values()]
    assert np.ravel(indices) == pytest.approx([0.3139, 0.5576, 0.4424, 0.4424, 0, 0.2437], abs=2e-3)
    assert fields["expansions"]["g"]["validation_error"] < 1e-3


@pytest.mark.slow
def test_active_learning_is_corrected_where_the_response_jumps():
    """Failure is a half-space, but g gives no hint of where it begins."""

    def analysis(a, b, c):
        return {"y": (3 + a - b) * (3 + a - b) * ((a + b + c < 2.5) - 0.5) + 1e-9}

    variables = {name: normal() for name in "abc"}
    keys = {"analysis": analysis, "limit_state": "y", "cost": Cost.COSTLY}
    result = solve(variables, method="active-learning", target_cov=0.005, **keys)
    assert any("corrected" in note for note in result.notes)
    assert result.trusted
    assert holds(result, tail(2.5 / 3**0.5))


def test_a_collapse_that_the_expansion_did_not_foresee_is_named_and_in_its_interval():
    def analysis(x):
        status = np.where(x < -2.6, Status.COLLAPSE, Status.COMPLETED).astype(np.int8)
        return Responses({"R": 1000 + 100 * x}, status)

    keys = {"analysis": analysis, "inputs": ["x"], "cost": Cost.COSTLY, "samples": 16}
    variables = {"x": normal(), "S": normal(500, 50)}
    result = solve(variables, resistance="R", load="S", method="polynomial-chaos", **keys)
    assert not result.trusted
    assert any("collapsed" in warning for warning in result.warnings)
    assert holds(result, tail(2.6))
