"""What hides between a grid's nodes, or between a load's scanned values. Truths are integrals."""

import numpy as np
import pytest
from scipy.special import ndtr

from stochfem.reliability.problem import Cost
from tests.reliability.problems import codes, expected, normal, solve, tail

SHAPES = {
    "cliff": lambda d: np.where(d > 2.9, -1.0, 3.5),
    "wide band": lambda d: np.where((d > 1.9) & (d < 2.6), 0.0, 3 + 0.1 * d),
    "narrow band": lambda d: np.where((d > 0.45) & (d < 0.75), 0.0, 3 + 0.1 * d),
}


def run(resistance, inputs, cost=Cost.MODERATE, S=None, **keys):
    variables = {name: normal() for name in inputs} | {"S": S or normal()}
    keys = keys if "limit_states" in keys else {"limit_state": "R - S"} | keys
    return solve(
        variables, cost=cost, analysis=lambda **x: {"R": resistance(**x)}, inputs=inputs, **keys
    )


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("inputs", [["d"], ["d", "e"]])
def test_auto_sees_between_the_nodes(shape, inputs):
    result = run(lambda d, e=0: SHAPES[shape](d) + 0.3 * e, inputs)
    spread = 1.09**0.5 if "e" in inputs else 1
    truth = expected(lambda d: ndtr(-SHAPES[shape](d) / spread))
    assert result.trusted
    assert result.pf == pytest.approx(truth, rel=0.1)


def test_a_named_grid_that_steps_over_a_band_is_refuted():
    result = run(SHAPES["narrow band"], ["d"], Cost.COSTLY, method="quadrature")
    assert (result.trusted, codes(result)[0]) == (False, "audit-refutes")


@pytest.mark.parametrize(("cliff", "checked"), [(0, False), (5, True)])
def test_a_slow_grid_of_two_variables_is_checked_only_if_its_nodes_show_a_cliff(cliff, checked):
    def resistance(d, e):
        return 2.5 + 0.3 * (d + e) - cliff * (d > 2.2)

    result = run(resistance, ["d", "e"], Cost.COSTLY, method="quadrature")
    assert (result.checks > 0) == checked
    assert any("did not look between" in note for note in result.notes) != checked


@pytest.mark.parametrize("half_width", [0.1, 0.01])
def test_a_resonance_in_one_load_is_integrated(half_width):
    g = f"R - {half_width} / abs(S - 0.77)"
    result = run(lambda d: 1 + 0 * d, ["d"], limit_state=g, method="monte-carlo", samples=100)
    assert result.pf == pytest.approx(tail(0.77 - half_width) - tail(0.77 + half_width), rel=1e-3)


def test_zeros_among_the_integrated_loads_are_reported():
    states = {"first": "max(R - S, 0)", "second": "R + 1 - S"}
    result = run(lambda d: 3 + 0.1 * d, ["d"], limit_states=states)
    assert (result.trusted, codes(result)[0]) == (False, "zero-margin")


def test_form_is_told_of_a_second_corner():
    g = "min(max(2.5 - a, 2.5 - b), max(2.5 - c, 2.54 - d))"
    result = solve({name: normal() for name in "abcd"}, limit_state=g, method="form")
    assert {"audit-differs", "audit-refutes"} & set(codes(result))
