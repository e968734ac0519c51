"""The searches for a region's centre, against the geometry of planes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from stochfem.inputs.expression import Expression
from stochfem.reliability.core.budgets import Budget
from stochfem.reliability.core.formulas import branches
from stochfem.reliability.problem import Cost
from stochfem.reliability.regions.corner import orthant_index
from stochfem.reliability.regions.nearest import nearest_failure
from tests.reliability.problems import expected

EFFORT = Budget(Cost.FORMULA).search_effort


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(2, 20), st.floats(2, 6))
def test_the_sign_alone_leads_to_the_nearest_point_of_a_plane(seed, dimension, beta):
    rng = np.random.default_rng(seed)
    alpha = np.zeros(dimension)
    alpha[:4] = rng.uniform(0.3, 1, 4)[:dimension]
    alpha /= np.linalg.norm(alpha)
    start = 2 * np.abs(rng.standard_normal(dimension))
    start += (beta + 0.5 - alpha @ start) * alpha
    centre = nearest_failure(lambda u: np.sign(beta - u @ alpha), start, EFFORT)
    assert alpha @ centre >= beta
    assert np.linalg.norm(centre) == pytest.approx(beta, rel=0.03)


def test_the_sign_alone_leads_to_a_corner():
    start = np.array([6.0, 2.5, -3.0, 1.0])
    centre = nearest_failure(lambda u: np.sign(np.maximum(3 - u[:, 0], 2 - u[:, 1])), start, EFFORT)
    assert centre == pytest.approx([3, 2, 0, 0], abs=0.2)


@pytest.mark.parametrize("rho", [0.0, 0.3, 0.8])
def test_the_region_beyond_equally_correlated_planes_has_its_one_dimensional_integral(rho):
    alphas = np.column_stack([np.full(3, rho**0.5), (1 - rho) ** 0.5 * np.eye(3)])
    exact = expected(lambda x: ndtr((rho**0.5 * x - 3) / (1 - rho) ** 0.5) ** 3)
    assert ndtr(-orthant_index(alphas, np.full(3, 3.0))) == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize(
    ("formula", "parts"),
    [
        ("a - b", []),
        ("a - 2 * max(b, c)", ["a - 2 * b", "a - 2 * c"]),
        ("min(a, min(b, c) - 1)", ["a", "b - 1", "c - 1"]),
        ("min(a, 3 - abs(b))", ["a", "3 - b", "3 - -b", "3 - abs(b)"]),
        (
            "min(a, b) - max(c, 1)",
            ["a - max(c, 1)", "b - max(c, 1)", "min(a, b) - c", "min(a, b) - 1"],
        ),
    ],
)
def test_each_argument_of_a_min_or_max_is_a_branch(formula, parts):
    found = [branch.steps for branch in branches(Expression.parse(formula))]
    assert found == [Expression.parse(part).steps for part in parts]
