"""The generator's truths against sampling and closed forms, and its forms against each other."""

from functools import cache

import numpy as np
import pytest
from scipy import integrate, special, stats

import stochfem
from stochfem.cases.case import expand
from stochfem.studyfile.schema import StudySpec
from tests.generated.modes import Margin, probability
from tests.generated.quantities import Constant, Largest, Product, Smallest, Sum, Variable, frozen
from tests.generated.studies import KINDS, generate, limit_states, python_function

generated = cache(generate)


def margin(study, columns):
    """The study's formula, evaluated by Python."""
    values = python_function(limit_states(study.reliability), study.variables)(**columns)
    return np.min([*values.values()], axis=0)


def physical(study, u):
    """Through a fine table, since the gamma's quantile function is slow."""
    grid = np.linspace(-8, 8, 3201)
    columns = {}
    for (name, keys), scores in zip(study.variables.items(), u.T, strict=True):
        law, tail = frozen(keys), special.ndtr(-abs(grid))
        columns[name] = np.interp(scores, grid, np.where(grid < 0, law.ppf(tail), law.isf(tail)))
    return columns


def by_monte_carlo(study, size):
    rng = np.random.default_rng(study.seed)
    columns = {name: frozen(keys).rvs(size, rng) for name, keys in study.variables.items()}
    return np.mean(margin(study, columns) < 0), np.sqrt(study.pf / size)


def by_wide_sampling(study, size):
    """Importance sampling from a centred normal density that reaches the study's β."""
    count = len(study.variables)
    std = max(1, study.beta / count**0.5)
    u = std * np.random.default_rng(study.seed).standard_normal((size, count))
    weights = std**count * np.exp(-np.sum(u**2, axis=1) / 2 * (1 - std**-2))
    terms = weights * (margin(study, physical(study, u)) < 0)
    return terms.mean(), terms.std() / size**0.5


def variable(dist, mean, cov):
    return Variable("x", {"dist": dist, "mean": mean, "cov": cov})


def pf_of(*sides):
    return probability([Margin(*sides)], [1.0], None)


def test_far_tails_match_closed_forms():
    # Gammas of one scale add to a gamma, and lognormals multiply to a lognormal.
    total = Sum([variable("gamma", 4, 0.5) for _ in range(40)])
    assert pf_of(Constant(240), total) == pytest.approx(stats.gamma(160).sf(240), rel=1e-3)
    covs = np.array([0.05, 0.1, 1.0])
    factor, strength, load = map(variable, ["lognormal"] * 3, [1, 80, 1], covs)
    variances = np.log1p(covs**2)
    beta = (np.log(80) + variances @ [-0.5, -0.5, 0.5]) / np.sqrt(variances.sum())
    assert pf_of(Product([factor, strength]), load) == pytest.approx(special.ndtr(-beta), rel=1e-3)


def test_weakest_link_under_alternative_loads_matches_adaptive_quadrature():
    keys = [
        ("weibull", 900, 0.08),
        ("normal", 120, 0.1),
        ("gumbel", 70, 0.2),
        ("lognormal", 20, 0.9),
    ]
    link, dead, live, snow = (frozen({"dist": d, "mean": m, "cov": c}) for d, m, c in keys)
    scores, weights = special.roots_hermitenorm(40)

    def integrand(r):
        room = r - dead.mean() - dead.std() * scores
        exceeded = (1 - live.cdf(room) * snow.cdf(room)) @ weights / weights.sum()
        return 30 * link.pdf(r) * link.sf(r) ** 29 * exceeded

    expected = integrate.quad(integrand, 0, 1100, epsabs=0, epsrel=1e-5)[0]
    link_, dead_, live_, snow_ = (variable(*each) for each in keys)
    found = pf_of(Smallest([link_] * 30), Sum([dead_, Largest([live_, snow_])]))
    assert found == pytest.approx(expected, rel=1e-3)


def test_truths_match_monte_carlo_at_low_beta():
    studies = [study for study in map(generated, range(16)) if study.beta < 3]
    assert len(studies) >= 3
    for study in studies:
        pf, error = by_monte_carlo(study, 200_000)
        assert abs(pf - study.pf) < 4 * error, study.description


@pytest.mark.slow
def test_truths_of_every_kind_match_sampling():
    kinds, scores = set(), {by_monte_carlo: [], by_wide_sampling: []}
    for study in map(generated, range(300)):
        if study.beta < 3 or (study.beta > 4 and len(study.variables) <= 5):
            route = by_monte_carlo if study.beta < 3 else by_wide_sampling
            pf, error = route(study, 500_000)
            assert abs(pf - study.pf) < 4 * error, study.description
            scores[route].append((pf - study.pf) / error)
            kinds.update(study.ingredients)
    assert kinds >= KINDS.keys()
    for each in scores.values():
        assert len(each) >= 10 and abs(np.sum(each)) < 3 * len(each) ** 0.5


@pytest.mark.slow
def test_studies_span_the_stated_ranges():
    studies = [*map(generated, range(300))]
    betas, sizes = np.array([(study.beta, len(study.variables)) for study in studies]).T
    drawn = [np.random.default_rng(study.seed).uniform(2, 5.5) for study in studies]
    # Modes are sized one by one, so those that share a load overlap, and β is a little higher.
    apart = ["shared load" not in study.ingredients for study in studies]
    assert (betas - drawn)[apart] == pytest.approx(0, abs=0.03)
    assert betas.min() > 1.95 and betas.max() < 5.6
    assert (sizes.min(), sizes.max()) == (2, 50) and np.median(sizes) < 15
    assert 0.4 < np.mean(["loads outside" in study.ingredients for study in studies]) < 0.6


@pytest.mark.parametrize("seed", range(8))
def test_every_form_is_the_same_study(seed, tmp_path):
    study = generated(seed)
    columns = physical(study, 2 * np.random.default_rng(0).normal(size=(50, len(study.variables))))
    expected = margin(study, columns)
    for cost in ("formula", "costly"):
        (case,) = expand(StudySpec(**study.tables(cost, tmp_path)))
        problem, _, function = study.build(cost)
        assert (case.problem.cost, case.problem.analysis_inputs) == (
            problem.cost,
            problem.analysis_inputs,
        )
        responses = problem.analyse(columns, 50)
        from_file = case.job(columns, 50) if case.job else responses
        for each, given in [(problem, responses), (case.problem, from_file)]:
            found = np.min([g(columns | given.values) for g in each.limit_states.values()], axis=0)
            assert found == pytest.approx(expected, rel=1e-9)
    problem.analyse(columns, 50)
    assert function.calls == 50


def test_a_generated_study_runs():
    study = generated(3)
    tables = study.tables(method="monte-carlo", samples=100_000)
    (case,) = stochfem.Study(**tables).run(report=False).summary()["cases"]
    assert case["pf"] == pytest.approx(study.pf, abs=4 * np.sqrt(study.pf / 100_000))
