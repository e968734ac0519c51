"""Distributions and correlation, against SciPy and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import stochfem
from stochfem.inputs.errors import InputError
from stochfem.probability.nataf import standard_correlation
from stochfem.probability.space import RandomSpace
from stochfem.probability.variable import Variable

BY_MOMENTS = ["normal", "lognormal", "gumbel", "gamma", "weibull"]
SCORES = np.linspace(-8, 8, 33)


def marginal(dist, **keys):
    return Variable(dist=dist, **keys).marginal()


@given(st.sampled_from(BY_MOMENTS), st.floats(0.01, 1e4), st.floats(0.02, 0.8))
def test_a_distribution_has_the_moments_it_was_given(dist, mean, cov):
    u, weights = np.polynomial.hermite_e.hermegauss(40)
    x, weights = marginal(dist, mean=mean, cov=cov).from_normal(u), weights / weights.sum()
    assert weights @ x == pytest.approx(mean, rel=1e-6)
    assert math.sqrt(weights @ (x - mean) ** 2) == pytest.approx(cov * mean, rel=1e-5)


@given(st.sampled_from(BY_MOMENTS), st.floats(0.02, 0.8))
def test_transforms_stay_accurate_to_beta_8(dist, cov):
    variable = marginal(dist, mean=30, cov=cov)
    assert variable.to_normal(variable.from_normal(SCORES)) == pytest.approx(SCORES, abs=1e-6)


@pytest.mark.parametrize(
    ("keys", "twin"),
    [
        ({"dist": "exponential", "mean": 2}, stats.expon(scale=2)),
        ({"dist": "gamma", "mean": 8, "cov": 0.5}, stats.gamma(4, scale=2)),
        ({"dist": "gumbel", "mean": np.euler_gamma, "std": math.pi / 6**0.5}, stats.gumbel_r()),
        ({"dist": "normal", "mean": 0, "std": 1, "lower": -1}, stats.truncnorm(-1, np.inf)),
    ],
)
def test_both_tails_agree_with_scipy(keys, twin):
    variable, chances = Variable(**keys).marginal(), stats.norm.sf([1, 4, 7.5])
    assert variable.from_normal(np.array([1, 4, 7.5])) == pytest.approx(twin.isf(chances), rel=1e-4)
    assert variable.from_normal(np.array([-1, -4])) == pytest.approx(twin.ppf(chances[:2]))


def test_a_truncated_density_is_scipys():
    variable, x = marginal("normal", mean=5, std=2, lower=3, upper=8), np.linspace(2.2, 9.2, 8)
    assert variable.pdf(x) == pytest.approx(stats.truncnorm(-1, 1.5, 5, 2).pdf(x))


@pytest.mark.parametrize("order", [1, -1])
def test_nataf_for_a_normal_and_a_lognormal_has_its_closed_form(order):
    """ρ₀ = ρ V / √ln(1 + V²) (Liu & Der Kiureghian 1986)."""
    pair = [marginal("normal", mean=5, std=1), marginal("lognormal", mean=1, cov=0.8)][::order]
    assert standard_correlation(*pair, 0.5) == pytest.approx(0.5 * 0.8 / math.log(1.64) ** 0.5)


def test_nataf_gives_the_stated_correlation():
    marginals = {
        "x": marginal("lognormal", mean=1, cov=0.6),
        "y": marginal("gumbel", mean=5, std=1),
    }
    u = np.random.default_rng(0).standard_normal((400_000, 2))
    drawn = RandomSpace(marginals, [("x", "y", -0.6)]).to_physical(u)
    assert np.corrcoef(drawn["x"], drawn["y"])[0, 1] == pytest.approx(-0.6, abs=0.005)


@pytest.mark.parametrize(
    "pairs",
    [[("x", "y", -0.9)], [("x", "y", 0.9), ("y", "z", 0.9), ("x", "z", -0.3)]],
    ids=["beyond the bound of −0.5", "not positive definite"],
)
def test_a_correlation_that_cannot_be_attained_is_refused(pairs):
    with pytest.raises(InputError, match="correlation"):
        RandomSpace(dict.fromkeys("xyz", marginal("lognormal", mean=1, cov=1)), pairs)


def test_scipy_and_chaospy_distributions_serve_as_variables():
    import chaospy

    for given_load in (stats.t(5), chaospy.Logistic()):
        reliability = {"limit_state": "4 - S", "method": "form"}
        study = stochfem.Study(variables={"S": given_load}, reliability=reliability)
        pf = study.run().summary()["cases"][0]["pf"]
        assert pf == pytest.approx(1 - given_load.cdf(4), rel=1e-4)
