"""Ren & Yue (2017), section 5.1: the two-variable model against Eq. 3 and the field itself."""

import numpy as np
import pytest
from scipy import integrate, stats

from stochfem.materials.bundle_law import BundleLaw, simulated_law
from stochfem.materials.fibre_bundle import FibreBundle
from stochfem.structure.concrete_table import tabulate
from tests.manual import stated

KEYS = {"E": 28_000, "mu0": 4.5, "sigma0": 0.5, "correlation_length": 0.1}
STRAIN = np.linspace(30e-6, 250e-6, 23)


@pytest.fixture(scope="module")
def damage():
    return FibreBundle(**KEYS).damage()


def test_moments_follow_eq_3(damage):
    mean = np.abs(damage.mean(STRAIN) - damage.exact_mean(STRAIN)).max()
    std = np.abs(damage.std(STRAIN) - damage.exact_std(STRAIN)).max()
    assert [mean, std] == stated("mean within 0.0083, standard deviation within 0.0082")


def test_eq_3_against_scipys_bivariate_normal(damage):
    level = (np.log(70) - 4.5) / 0.5

    def joint(r):
        rho = np.exp(-r / 0.1)
        return 2 * (1 - r) * stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf([level, level])

    second = integrate.quad(joint, 0, 1, points=[0.01, 0.1], epsabs=1e-6)[0]
    assert damage.exact_mean(70e-6) == pytest.approx(stats.norm.cdf(level))
    assert damage.exact_std(70e-6) ** 2 == pytest.approx(second - stats.norm.cdf(level) ** 2, 1e-3)


def test_omega2_is_a_variance(damage):
    """Eq. 11 as printed divides by ω₂, and would give 0.029 where the exact mean is 0.1198."""
    assert damage.exact_mean(50e-6) == pytest.approx(0.1198, abs=1e-4)
    assert damage.mean(50e-6) == pytest.approx(0.1198, abs=0.006)


def test_eqs_14_to_16():
    phi1, phi2 = (2 * L - 2 * L**2 * (1 - np.exp(-1 / L)) for L in (0.1, 0.05))
    first, second = FibreBundle(**KEYS).variables("c", {}).values()
    assert (first.dist, second.dist) == ("normal", "gamma")
    assert (first.mean, first.std**2) == pytest.approx((4.5, phi1 * 0.25))
    assert (second.mean / second.std) ** 2 == pytest.approx((1 - phi1) ** 2 / 2 / (phi2 - phi1**2))
    assert second.std**2 / second.mean == pytest.approx(2 * (phi2 - phi1**2) * 0.25 / (1 - phi1))


def test_eqs_22_to_25_against_sampled_omegas(damage):
    random = np.random.default_rng(1)
    omega1 = random.normal(4.5, 0.5 * 0.18**0.5, 200_000)
    omega2 = random.gamma(5.371, 0.03817, omega1.size)
    sampled = stats.norm.cdf((np.log(70) - omega1) / np.sqrt(omega2))
    for order in (1, 2, 3, 4, 7):
        assert damage.moment(70e-6, order) == pytest.approx(np.mean(sampled**order), rel=0.02)
    assert damage.moment(70e-6, 3, central=True) == pytest.approx(stats.moment(sampled, 3), 0.03)
    levels = np.array([0.05, 0.3, 0.7])
    assert damage.cdf(levels, 70e-6) == pytest.approx(
        (sampled <= levels[:, None]).mean(1), abs=4e-3
    )
    slope = (damage.cdf(levels + 1e-6, 70e-6) - damage.cdf(levels - 1e-6, 70e-6)) / 2e-6
    assert damage.pdf(levels, 70e-6) == pytest.approx(slope, rel=1e-5)


def test_the_distribution_at_its_edges(damage):
    assert damage.cdf([-1, 0, 1, 2], 70e-6) == pytest.approx([0, 0, 1, 1])
    assert damage.pdf([-1, 0, 1, 2], 70e-6) == pytest.approx(0)
    assert (damage.mean(0), damage.exact_std(0), damage.cdf(0, 0)) == pytest.approx((0, 0, 1))


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"dimensions": 2, "correlation_length": 0.3},
        {"correlation_order": 2},
        {"correlation_of": "strain", "sigma0": 1.2},
        {"rupture_strain": "normal", "mu0": 100, "sigma0": 40},
    ],
    ids=str,
)
def test_the_simulated_field_follows_eq_3(keys):
    damage = FibreBundle(**KEYS | keys).damage()
    simulated = damage.simulate(STRAIN, 4000, seed=2, fibres=225)
    assert simulated.mean(axis=0) == pytest.approx(damage.exact_mean(STRAIN), abs=0.012)
    assert simulated.std(axis=0) == pytest.approx(damage.exact_std(STRAIN), abs=0.008)


def test_what_two_variables_lose_of_a_bundles_strength(damage):
    """The same fields, as 1,024 brittle fibres, as the engines' table, and as (ω₁, ω₂) alone."""
    fields = 7 + 0.5 * damage.field.realise(np.random.default_rng(0).standard_normal((2000, 1024)))
    E = np.full(len(fields), 28_000.0)
    counted = (0.028 * np.exp(np.sort(fields)) * (1 - np.arange(1024) / 1024)).max(axis=1)
    tabulated = tabulate(simulated_law(E, fields, "lognormal")).compression.stress.max(axis=1)
    reduced = BundleLaw(E, fields.mean(axis=1), fields.var(axis=1)).strength
    assert tabulated.mean() == pytest.approx(counted.mean(), rel=0.01)
    assert [100 * (1 - reduced.mean() / counted.mean())] == stated("1.3% lower")
    assert reduced.std() / reduced.mean() == pytest.approx(counted.std() / counted.mean(), abs=0.01)
