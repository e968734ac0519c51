"""A section whose axial force is beyond its strength has collapsed, in every analysis."""

import numpy as np
import pytest
from scipy import stats

import stochfem
from stochfem.probability.responses import Status
from tests.frames import MATERIALS, section

AREA, FC, FY = 1200, 30, 400
SQUASH = (0.85 * FC * (400**2 - 2 * AREA) + 2 * AREA * FY) / 1e3  # ACI 318-14, Eq. 22.4.2.2
PULL = 2 * AREA * FY / 1e3


def study(force, analysis, reliability, **tables):
    return stochfem.Study(
        variables={"P": force},
        materials=MATERIALS,
        analysis=analysis,
        reliability=reliability,
        **{"sections": {"column": section()}} | tables,
    )


def around(limit, beta):
    """A normal force that passes `limit` with the probability Φ(−β)."""
    return {"dist": "normal", "mean": 0.6 * limit, "std": abs(0.4 * limit / beta)}


@pytest.mark.parametrize("limit", [SQUASH, -PULL])
@pytest.mark.parametrize(
    "failure",
    [{"resistance": "moment_capacity", "load": "0"}, {"limit_state": "shear_capacity + 1"}],
)
def test_a_section_fails_every_limit_state(limit, failure):
    made = study(around(limit, 2.5), {"type": "section", "axial": "P"}, failure)
    case = made.run().summary()["cases"][0]
    assert case["pf"] == pytest.approx(stats.norm.sf(2.5), rel=0.1) and case["trusted"]


@pytest.mark.parametrize("limit", [SQUASH, -PULL])
def test_a_moment_curvature_curve_never_starts(limit):
    made = study(1.3 * limit, {"type": "moment-curvature", "axial": "P"}, None)
    assert made.run(workers=1).cases[0].status[0] == Status.GRAVITY_COLLAPSE


def three_bays(force, analysis, **reliability):
    """Its beams and other columns would stand with no strength at all in the first column."""
    columns = [["column", "strong", "strong", "strong"]]
    return study(
        force,
        analysis,
        reliability,
        sections={"column": section(axial_load="P"), "strong": section(400, 600, 3000, 3000)},
        frame={"bays": [4] * 3, "storeys": [3], "columns": columns, "beams": "strong"},
        loads={"floor": {"type": "uniform", "value": 5}},
    )


FRAMES = [
    {"type": "plastic"},
    {"type": "collapse-energy", "remove": {"storey": 1, "line": 3}, "rotation_capacity": 0.1},
]


@pytest.mark.parametrize(("analysis", "g"), [(FRAMES[0], "load_factor - 1"), (FRAMES[1], "z1")])
def test_a_frame_falls_with_its_column(analysis, g):
    options = {"limit_state": g, "method": "monte-carlo", "samples": 500}
    case = three_bays(around(SQUASH, 1.5), analysis, **options).run().cases[0]
    crushed = (case.inputs["P"] > SQUASH) | (case.inputs["P"] < -PULL)
    np.testing.assert_equal(case.status == Status.GRAVITY_COLLAPSE, crushed)
    assert case.summary["pf"] == pytest.approx(crushed.mean()) and case.summary["unconverged"] == 0


@pytest.mark.slow
@pytest.mark.parametrize("beta", [2.5, 4.5])
def test_the_search_for_mechanisms_does_not_hide_it(beta):
    case = three_bays(around(SQUASH, beta), FRAMES[0], seed=0).run().summary()["cases"][0]
    assert case["pf"] == pytest.approx(stats.norm.sf(beta), rel=0.15) and case["trusted"]


def test_at_the_means_it_is_a_slip_in_a_frames_study():
    with pytest.raises(stochfem.InputError, match="cannot carry this axial load"):
        three_bays(1.1 * SQUASH, FRAMES[0])
