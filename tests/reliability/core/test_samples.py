"""Collapse and missing results. Each expected value is a normal tail."""

import numpy as np
import pytest

from stochfem.probability.responses import Responses, Status
from stochfem.reliability.core.samples import evaluate
from stochfem.reliability.problem import Cost
from tests.reliability.problems import build, codes, holds, normal, solve, tail

VARIABLES = {"X": normal(), "S": normal()}


def collapsing(X):
    """Its resistance looks ample even where it has collapsed."""
    status = np.select([X > 1, X < -30], [Status.COLLAPSE, Status.CRASHED]).astype(np.int8)
    return Responses({"R": 10 + 0.1 * X}, status)


def test_a_collapse_fails_every_limit_state_and_no_result_is_neither():
    states = {"first": "R - S", "second": "5 - S"}
    problem, _ = build(VARIABLES, analysis=collapsing, inputs=["X"], limit_states=states)
    for g in evaluate(problem, np.array([[0.0, 0], [2, 0], [-31, 0]])).margins.values():
        assert g[0] > 0 > g[1] and np.isnan(g[2])


@pytest.mark.parametrize(
    "method",
    ["auto", "monte-carlo", "quadrature", "chaospy", "importance", "subset", "active-learning"],
)
def test_every_method_counts_a_collapse(method):
    keys = {"analysis": collapsing, "inputs": ["X"], "cost": Cost.MODERATE}
    result = solve(VARIABLES, limit_state="R - S", method=method, **keys)
    assert holds(result, tail(1))
    assert result.pf == pytest.approx(tail(1), rel=0.1) or "coarse-grid" in codes(result)


def test_an_expansion_does_not_take_a_collapse_for_safe():
    keys = {"analysis": collapsing, "inputs": ["X"], "cost": Cost.MODERATE}
    assert holds(solve(VARIABLES, limit_state="R - S", method="polynomial-chaos", **keys), tail(1))
