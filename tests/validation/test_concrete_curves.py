"""The compression curves of Karsan & Jirsa (1969) and Kupfer et al. (1969), second-hand."""

import numpy as np
import pytest

from stochfem.materials.calibration import calibrate
from stochfem.materials.concrete import DEFAULT_SIGMA0
from tests.manual import stated


@pytest.fixture(scope="module")
def fits(reference_data):
    return calibrate(reference_data / "reference" / "concrete-curves.csv").curves


def test_each_is_fitted_within_two_per_cent(fits):
    assert [fit.curve.name for fit in fits] == ["Karsan-Jirsa 1969", "Kupfer 1969"]
    assert [100 * fit.error for fit in fits] == stated("RMS errors of 1.8% and 1.5%")
    assert not any(fit.warnings() for fit in fits)


def test_the_default_spread_is_their_mean(fits):
    spreads = [np.sqrt(fit.law.omega2[0]) for fit in fits]
    assert np.mean(spreads) == pytest.approx(DEFAULT_SIGMA0, abs=0.005)
