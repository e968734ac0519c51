"""The stated errors of the simulation methods against their true scatter."""

import numpy as np
import pytest

from tests.reliability.problems import (
    CHALLENGE,
    TRAPS,
    normal,
    solve,
    tail,
)

KNOWN = CHALLENGE | TRAPS


def test_monte_carlo_stops_at_its_target():
    result = KNOWN["RP22"].solve(method="monte-carlo", target_cov=0.05)
    assert 0.04 < result.fields["cov"] <= 0.05
    assert result.evaluations == pytest.approx(1 / (0.05**2 * KNOWN["RP22"].pf), rel=0.4)


@pytest.mark.parametrize("method", ["monte-carlo", "importance", "subset", "chaospy"])
def test_a_seed_repeats_and_another_differs(method):
    first, again, other = (
        KNOWN["RP22"].solve(method=method, samples=4000, seed=seed).pf for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize(("method", "samples"), [("subset", 1000), ("monte-carlo", 20_000)])
def test_the_stated_cov_is_the_scatter_between_seeds(method, samples):
    """With 40 seeds, the scatter itself is known to about 12%."""
    variables, g = {"X": normal(), "Y": normal()}, "4.2 - X - Y"
    runs = [
        solve(variables, limit_state=g, method=method, samples=samples, seed=s) for s in range(40)
    ]
    scatter = np.std([run.pf for run in runs], ddof=1) / tail(4.2 / 2**0.5)
    assert np.mean([run.fields["cov"] for run in runs]) == pytest.approx(scatter, rel=0.35)
