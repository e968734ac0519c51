import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import ndtr

from stochfem.reliability.core.half_spaces import Components, union
from stochfem.reliability.system.bounds import (
    both_fail,
    ditlevsen_bounds,
    parallel_bounds,
    pnet,
    series_bounds,
)


def density(x):
    return np.exp(-x * x / 2) / np.sqrt(2 * np.pi)


def equally_correlated(beta, rho):
    count = len(beta)
    return Components(
        np.array(beta), np.hstack([np.full((count, 1), rho**0.5), (1 - rho) ** 0.5 * np.eye(count)])
    )


@given(st.floats(-3, 5), st.floats(-3, 5), st.floats(-0.95, 0.95))
def test_joint_failure_is_the_integral_of_the_conditional_normal(first, second, rho):
    def integrand(x):
        return density(x) * ndtr((rho * x - second) / np.sqrt(1 - rho**2))

    exact = quad(integrand, first, 12, epsabs=1e-16)[0]
    found = both_fail(np.array(first), np.array(second), np.array(rho))
    assert found == pytest.approx(exact, rel=1e-6, abs=1e-11)


@given(st.lists(st.floats(0.5, 5), min_size=2, max_size=8), st.floats(0, 0.95))
def test_bounds_and_union_hold_the_integral_over_a_common_factor(beta, rho):
    def each(x):
        return ndtr((rho**0.5 * x - np.array(beta)) / (1 - rho) ** 0.5)

    x = np.linspace(-10, 10, 1001)[:, None]
    weights = 0.02 * density(x[:, 0])
    series, parallel = weights @ (1 - np.prod(1 - each(x), 1)), weights @ np.prod(each(x), 1)
    modes = equally_correlated(beta, rho)
    for (lower, upper), exact in [
        (series_bounds(modes), series),
        (ditlevsen_bounds(modes), series),
        (parallel_bounds(modes), parallel),
    ]:
        assert lower * (1 - 1e-5) <= exact <= upper * (1 + 1e-5)
    sampled = union(modes, np.random.default_rng(0), 0.01, work=4e4)
    assert sampled.pf == pytest.approx(series, rel=0.03)


def test_opposed_modes_pass_the_bound_for_independent_ones():
    opposed = Components(np.array([1.0, 1.0]), np.array([[1.0], [-1.0]]))
    assert series_bounds(opposed)[1] == pytest.approx(2 * ndtr(-1))
    assert parallel_bounds(opposed)[0] == 0


def test_rho0_decides_which_modes_pnet_groups():
    modes = equally_correlated([3.0, 2.0], 0.6)
    assert pnet(modes, 0.5) == (pytest.approx(ndtr(-2)), [1])
    assert pnet(modes, 0.7) == (pytest.approx(1 - ndtr(2) * ndtr(3)), [1, 0])
