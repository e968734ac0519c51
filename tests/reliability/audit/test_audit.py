"""The audit, on problems where a method is sure of a wrong Pf. Each truth is a closed form."""

import numpy as np
import pytest
from scipy import stats

from stochfem.reliability.problem import Cost
from tests.reliability.problems import codes, either, holds, normal, solve, tail, uniform

FOUR = {f"x{k}": normal() for k in range(1, 5)}
TEN = {f"x{k}": normal() for k in range(1, 11)}
STEEP = {
    "variables": {"MR": normal(300, 20), "M": normal(210, 15), "drift": normal(0.01, 0.002)},
    "limit_state": "min(MR - M, 0.020 - drift)",
}
OCCASIONAL = {
    "variables": {"u": uniform(0, 1), "R": normal(100, 8), "D": normal(48, 6), "A": normal(50, 10)},
    "limit_state": "R - D - max(0, 0.01 - u) / abs(0.01 - u) * A",
}
OCCASIONAL_PF = 0.99 * tail(5.2) + 0.01 * tail(2 / 200**0.5)


def brittle(x1, x2, x3, x4, **_):
    return {"margin": 5 - x1 - 4 * (x2 + x3 + x4 > 7)}


BRITTLE_PF = tail(5) + tail(7 / 3**0.5) * (tail(1) - tail(5))


def refuted(result):
    return not result.trusted and codes(result)[0] == "audit-refutes"


def test_a_surrogate_that_misses_a_steep_mode_is_refuted():
    result = solve(**STEEP, method="polynomial-chaos", seed=1)
    assert refuted(result)
    assert result.fields["audit"]["pf"] == pytest.approx(either(tail(3.6), tail(5)), rel=0.2)
    assert "near MR = 24" in result.warnings[0]
    assert "method = auto" in result.warnings[0]


@pytest.mark.parametrize("method", ["form", "sorm"])
def test_a_design_point_that_hides_an_occasional_load_is_refuted(method):
    result = solve(**OCCASIONAL, method=method)
    assert result.pf == pytest.approx(tail(5.2), rel=1e-3)
    assert refuted(result)
    assert result.fields["audit"]["pf"] == pytest.approx(OCCASIONAL_PF, rel=0.2)


def test_auto_finds_the_occasional_load():
    assert solve(**OCCASIONAL).pf == pytest.approx(OCCASIONAL_PF, rel=0.05)


def test_an_estimate_that_is_too_high_is_refuted():
    variables = {"a": normal(), "b": normal()}
    assert refuted(solve(variables, limit_state="1e5 - a / b", method="quadrature"))


@pytest.mark.parametrize("method", ["form", "sorm", "importance", "subset", "quadrature", "system"])
def test_a_right_estimate_passes_unchanged_with_its_checks_counted_apart(method):
    calls = []

    def analysis(a, b):
        calls.append(len(a))
        return {"y": 5 - a - b}

    keys = {"cost": Cost.VECTORISED, "analysis": analysis, "limit_state": "y", "method": method}
    result = solve({"a": normal(), "b": normal()}, **keys)
    assert result.trusted
    assert result.pf == pytest.approx(tail(5 / 2**0.5), rel=0.15)
    assert result.fields["audit"]["outcome"] == "passed"
    assert result.checks > 0
    assert result.evaluations + result.checks == sum(calls)


def test_a_count_of_plain_samples_needs_no_checks():
    result = solve({"a": normal()}, limit_state="2 - a", method="monte-carlo", samples=5000)
    assert (result.trusted, result.checks) == (True, 0)


def test_an_interval_that_spans_more_than_a_factor_of_ten_is_not_trusted():
    keys = {"limit_state": "4.37 - a - b", "method": "subset", "samples": 100}
    result = solve({"a": normal(), "b": normal()}, **keys)
    assert (result.trusted, codes(result)[0]) == (False, "wide-interval")


def test_an_upper_bound_stays_trusted():
    result = solve({"a": normal()}, limit_state="6 - a", method="monte-carlo", samples=1000)
    assert (result.pf, result.trusted, codes(result)) == (0, True, ["no-failures"])


@pytest.mark.parametrize("cost", [Cost.VECTORISED, Cost.MODERATE, Cost.COSTLY])
def test_auto_finds_a_cliff_on_a_sum_of_three_inputs(cost):
    result = solve(TEN, cost=cost, analysis=brittle, limit_state="margin")
    assert result.trusted
    assert result.pf == pytest.approx(BRITTLE_PF, rel=0.3 if cost == Cost.COSTLY else 0.08)


def test_a_slow_analysis_is_told_what_was_not_excluded():
    keys = {"analysis": lambda x1, **_: {"y": 5 - x1}, "limit_state": "y", "method": "form"}
    result = solve(FOUR, cost=Cost.COSTLY, **keys)
    assert (result.trusted, codes(result)) == (True, ["not-excluded"])
    assert result.checks < 350


@pytest.mark.parametrize("seed", range(3))
def test_thirty_equal_modes_are_all_counted(seed):
    link = {"dist": "weibull", "mean": 1, "cov": 0.2}
    # Shape and scale for that mean and CoV, from the gamma function.
    weakest = 1 - stats.weibull_min(5.79740, scale=1.079975).sf(0.08) ** 30
    result = solve(
        {f"x{k}": link for k in range(30)},
        cost=Cost.MODERATE,
        analysis=lambda **x: {"y": np.min([*x.values()], axis=0) - 0.08},
        limit_state="y",
        seed=seed,
    )
    assert result.trusted
    assert result.pf == pytest.approx(weakest, rel=0.08)
    assert not any("agree" in note for note in result.notes)


@pytest.mark.parametrize("method", ["auto", "monte-carlo", "subset"])
def test_samples_at_zero_are_reported_with_what_they_would_change(method):
    result = solve(
        {"R": normal(100, 8), "S": normal(70, 6)},
        cost=Cost.VECTORISED,
        analysis=lambda R, S: {"failed": 1.0 * (S > R)},
        limit_state="1 - failed",
        method=method,
    )
    assert (result.trusted, codes(result)) == (False, ["zero-margin"])
    stated = float(result.warnings[0].split("Pf is about ")[1].split()[0])
    assert stated == pytest.approx(tail(3), rel=0.2)


class Frame:
    """A resistance that is nil where gravity passes a limit. It remembers its samples."""

    def __init__(self, limit):
        self.limit, self.seen = limit, set()

    def __call__(self, **x):
        self.seen.update(row.tobytes() for row in np.column_stack([*x.values()]))
        return {"R": (10 + 0.2 * x["x1"]) * (x["x2"] + x["x3"] < self.limit * 2**0.5)}

    def solve(self, wind, cost=Cost.MODERATE, **options):
        variables = FOUR | {"W": normal(wind, 1)}
        keys = {"resistance": "R", "load": "W", "inputs": list(FOUR)}
        return solve(variables, cost=cost, analysis=self, **keys, **options)


def test_a_cliff_beyond_the_samples_is_found_where_the_load_is_integrated():
    truth = either(tail(5 / 1.04**0.5), tail(4.2))
    assert refuted(Frame(4.2).solve(5, method="monte-carlo", samples=500))
    result = Frame(4.2).solve(5)
    assert result.trusted
    assert result.pf == pytest.approx(truth, rel=0.08)


def test_a_changed_load_asks_for_the_same_checks():
    frame = Frame(limit=99)
    first = frame.solve(5, method="monte-carlo", samples=500)
    analysed = len(frame.seen)
    second = frame.solve(5.6, method="monte-carlo", samples=500)
    assert first.trusted
    assert first.checks > 50
    assert second.trusted
    assert holds(second, tail(4.4 / 1.04**0.5))
    assert len(frame.seen) == analysed
