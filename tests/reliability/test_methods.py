"""Each method against the problems of `problems.py`, and against closed forms."""

import math

import pytest

from stochfem.reliability.problem import Cost
from tests.reliability.problems import (
    CHALLENGE,
    TRAPS,
    either,
    holds,
    lognormal,
    normal,
    solve,
    tail,
)

KNOWN = CHALLENGE | TRAPS
QUICK = ["RP14", "RP22", "RP25", "RP111", "four-branch", "circle", "plateau", "pass or fail"]


@pytest.mark.parametrize(
    "name",
    [name if name in QUICK else pytest.param(name, marks=pytest.mark.slow) for name in KNOWN],
)
def test_auto_is_within_5_per_cent(name):
    result = KNOWN[name].solve()
    assert result.pf == pytest.approx(KNOWN[name].pf, rel=0.05)
    assert result.notes[0].startswith(f"auto chose {result.method}, because")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["four-branch", "RP14"])
@pytest.mark.parametrize(
    "options",
    [
        {"method": "monte-carlo", "samples": 50_000},
        {"method": "chaospy", "rule": "sobol", "samples": 32_768},
        {"method": "chaospy", "rule": "halton", "samples": 32_768},
        {"method": "chaospy", "rule": "latin-hypercube", "samples": 32_768},
        {"method": "importance", "samples": 2000},
        {"method": "subset", "samples": 2000},
        {"method": "active-learning"},
        {"method": "auto", "target_cov": 0.05},
    ],
    ids=lambda options: options.get("rule", options["method"]),
)
def test_an_interval_holds_the_truth_90_times_in_100(name, options, record_property):
    known = KNOWN[name]
    # Each run of active learning takes seconds.
    seeds = 20 if options["method"] == "active-learning" else 100
    held = sum(holds(known.solve(seed=seed, **options), known.pf) for seed in range(seeds))
    record_property("held", held)
    assert held >= 0.9 * seeds


@pytest.mark.parametrize("method", ["form", "auto", "subset", "quadrature"])
def test_correlated_lognormals_have_their_closed_form(method):
    a, b, rho = 0.15, 0.3, 0.4
    variance = math.log((1 + a * a) * (1 + b * b) / (1 + rho * a * b) ** 2)
    pf = tail(math.log(2 * math.sqrt((1 + b * b) / (1 + a * a))) / math.sqrt(variance))
    variables = {"R": lognormal(2, 2 * a), "S": lognormal(1, b)}
    result = solve(variables, pairs=[("R", "S", rho)], resistance="R", load="S", method=method)
    assert result.pf == pytest.approx(pf, rel=1e-4 if method == "form" else 0.08)


@pytest.mark.parametrize("method", ["form", "monte-carlo", "importance", "subset", "auto"])
def test_a_series_system_gives_each_part_and_the_whole(method):
    states = {"first": "2.5 - X", "second": "3 - Y"}
    result = solve({"X": normal(), "Y": normal()}, limit_states=states, method=method)
    parts = [part["pf"] for part in result.fields["limit_states"].values()]
    assert parts == pytest.approx([tail(2.5), tail(3)], rel=0.12)
    assert result.pf == pytest.approx(either(tail(2.5), tail(3)), rel=0.06)


def test_a_load_outside_the_analysis_is_integrated_and_not_sampled():
    variables = {"X": normal(10), "S": normal(4)}
    keys = {"analysis": lambda X: {"R": X}, "inputs": ["X"], "cost": Cost.COSTLY}
    result = solve(variables, resistance="R", load="S", method="quadrature", points=15, **keys)
    assert (result.evaluations, result.pf) == (15, pytest.approx(tail(6 / 2**0.5), rel=0.01))
    assert holds(result, tail(6 / 2**0.5))
