"""A member with a stated resistance, whose margins are normal and so have closed forms."""

import math

import pytest
from scipy import stats

import stochfem
from tests.frames import MATERIALS, section
from tests.reliability.problems import either, normal, tail

VARIABLES = {"R": normal(300, 20), "D": normal(1, 0.1), "L": normal(1, 0.2), "W": normal(1, 0.3)}


def assessed(effects, variables=(), **keys):
    analysis = {"type": "member", "resistance": "R", "effects": effects} | keys
    study = stochfem.Study(variables=VARIABLES | dict(variables), analysis=analysis, reliability={})
    return study.run().summary()["cases"][0]


DEAD = {"dead": {"moment": 100, "factor": "D"}}


def test_the_required_strength_keeps_its_cov():
    case = assessed(DEAD | {"live": {"moment": 110, "factor": "L"}}, tensile_strain=0.0035)
    assert case["beta"] == pytest.approx(90 / math.hypot(20, 10, 22), abs=0.01)
    assert (case["target_beta"], case["verdict"]) == (3.75, "inadequate")
    ratio = case["required"]["strength_ratio"]
    assert (300 * ratio - 210) / math.hypot(20 * ratio, 10, 22) == pytest.approx(3.75, abs=0.02)


def test_the_required_strength_is_corrected_for_forms_error():
    """Two gamma loads of one scale have a gamma sum, so Pf is one integral. FORM is 0.1 high."""
    gamma = {"dist": "gamma", "mean": 1, "cov": 0.5}
    effects = {"dead": {"moment": 45, "factor": "D"}, "live": {"moment": 45, "factor": "L"}}
    study = stochfem.Study(
        variables={"R": normal(300, 10), "D": gamma, "L": gamma},
        analysis={"type": "member", "resistance": "R", "effects": effects, "target_beta": 4},
        reliability={"method": "importance"},
    )
    (case,) = study.run().summary()["cases"]
    assert case["beta_form"] - case["beta_simulation"] > 0.08
    ratio = case["required"]["strength_ratio"]
    pf = stats.norm(300 * ratio, 10 * ratio).expect(stats.gamma(8, scale=11.25).sf, lb=200, ub=500)
    assert stats.norm.isf(pf) == pytest.approx(4, abs=0.03)


def test_the_professional_factor_scales_a_columns_resistance():
    """With no moment, that is the squash load of ACI 318-14, Eq. 22.4.2.2."""
    analysis = {"type": "member", "professional": 0.9, "effects": {"dead": {"axial": 1000}}}
    study = stochfem.Study(materials=MATERIALS, sections={"column": section()}, analysis=analysis)
    (case,) = study.run().summary()["cases"]
    squash = (0.85 * 30 * (400**2 - 2400) + 400 * 2400) / 1e3
    assert case["responses"]["resistance"]["mean"] == pytest.approx(0.9 * squash, rel=1e-3)


def test_loads_lead_in_turn_by_turkstras_rule():
    live = {"moment": 80, "factor": "L", "companion": 0.25}
    wind = {"moment": 70, "factor": "W", "companion": 0}
    case = assessed(DEAD | {"live": live, "wind": wind})
    betas = {"live": 120 / math.hypot(20, 10, 16), "wind": 110 / math.hypot(20, 10, 21)}
    found = {name: state["beta"] for name, state in case["limit_states"].items()}
    assert found == pytest.approx(betas, abs=0.03)
    assert 0.95 * tail(betas["wind"]) < case["pf"] < 1.05 * either(*map(tail, betas.values()))


def test_a_load_that_relieves_the_member_is_not_counted_on():
    case = assessed(
        {"dead": {"moment": 210, "factor": "D"}, "live": {"moment": -50, "factor": "L"}}
    )
    assert case["beta"] == pytest.approx(90 / math.hypot(20, 21), abs=0.02)


def test_loads_with_no_scatter_never_give_a_pass():
    case = assessed({"dead": {"moment": 200}})
    assert (case["beta"], case["verdict"]) == (pytest.approx(5, abs=0.02), "undecided")
    assert "no scatter" in " ".join(case["warnings"])
