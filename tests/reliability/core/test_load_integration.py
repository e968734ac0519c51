"""Integrating several loads, against exact distribution functions."""

import numpy as np
import pytest
from scipy.special import ndtr

from stochfem.reliability.core.load_integration import LoadIntegral
from stochfem.reliability.problem import Cost
from tests.reliability.problems import build, expected, holds, normal, solve, step, tail, uniform

# The wind governs near the means, and the skewed load far out: ln E is normal.
LOADS = {
    "W": normal(3, 0.5),
    "E": {"dist": "lognormal", "mean": np.exp(-1), "cov": (np.e - 1) ** 0.5},
}


def integral(variables, **keys):
    analysis = {"analysis": lambda X: {"R": X}, "inputs": ["X"], "cost": Cost.MODERATE}
    return LoadIntegral.of(build({"X": normal(8, 0.3), **variables}, **analysis, **keys)[0])


@pytest.mark.parametrize(
    ("variables", "g", "exact"),
    [
        (LOADS, "R - max(W, E)", lambda r: 1 - ndtr(2 * r - 6) * ndtr(np.log(r) + 1.5)),
        (
            {f"q{k}": normal(0, 0.4) for k in range(20)},
            f"R - ({' + '.join(f'q{k}' for k in range(20))})",
            lambda r: ndtr(-r / (0.4 * 20**0.5)),
        ),
        (
            {f"q{k}": normal(3, 1) for k in range(12)},
            f"R - max({', '.join(f'q{k}' for k in range(12))})",
            lambda r: 1 - ndtr(r - 3) ** 12,
        ),
        ({"a": normal(5), "b": normal(5)}, "R - min(a, b)", lambda r: ndtr(5 - r) ** 2),
        (
            {"u": uniform(0, 1), "A": normal(6, 1)},
            f"R - {step('0.001 - u')} * A",
            lambda r: 0.001 * ndtr(6 - r),
        ),
    ],
    ids=["alternatives", "sum of 20", "largest of 12", "both", "occasional"],
)
def test_every_way_for_the_loads_to_fail_is_counted(variables, g, exact):
    load, resistances = integral(variables, limit_state=g), np.array([7.0, 8.0, 9.0])
    chances = load.given(dict.fromkeys(load.terms, resistances), 3)
    assert chances == pytest.approx(exact(resistances), rel=0.05)
    assert 0 < load.relative_error < 0.05


def test_each_limit_state_has_its_own_pf_however_small():
    keys = {"analysis": lambda X: {"R": X}, "inputs": ["X"], "cost": Cost.MODERATE}
    states = {"wind": "R - W", "quake": "R - E"}
    result = solve({"X": normal(6, 0.2), **LOADS}, limit_states=states, **keys)
    wind = tail(3 / 0.29**0.5)
    quake = expected(lambda x: ndtr(-np.log(6 + 0.2 * x) - 1.5))
    parts = [part["pf"] for part in result.fields["limit_states"].values()]
    assert parts == pytest.approx([wind, quake], rel=0.05)
    assert result.method == "quadrature"
    assert holds(result, wind + quake)
