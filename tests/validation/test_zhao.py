"""Zhao (2018): his printed tables, and values recomputed by an independent program."""

import json

import pytest

import stochfem
from stochfem.codes.gb50010 import Gb50010, design_fy
from tests.manual import stated

slow = pytest.mark.slow
KIP, KIP_FOOT = 4.4482216, 1.3558179
ROUGHLY = {"reliability.target_cov": 0.05}

TABLE_16 = [0.69, 2.79, 4.16, 5.04, 5.54, 6.06, 6.24, 6.41, 6.68]
TABLE_16 += [2.04, 4.08, 5.17, 6.01, 6.40, 6.64, 6.93, 7.13, 7.28]
TABLE_17 = [2.87, 3.19, 3.44, 3.66, 3.79, 4.14, 4.31, 4.53, 4.68]
TABLE_17 += [2.37, 2.78, 3.18, 3.52, 4.03, 4.29, 4.40, 4.61, 4.74]


def column(cases, field):
    return [case[field] for case in cases]


def test_the_balanced_moment_of_the_24_inch_column(ready_made):
    (case,) = ready_made("column-section")
    assert case["responses"]["moment_capacity"]["mean"] == pytest.approx(1580.5, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "key", "values", "rows", "printed"),
    [
        ("zhao-beam-steel", "ratio", [0.003], [1, 10], TABLE_16),
        ("zhao-beam-live-share", "live_share", [0.8], [7, 16], TABLE_17),
        pytest.param("zhao-beam-steel", None, None, range(18), TABLE_16, marks=slow),
        pytest.param("zhao-beam-live-share", None, None, range(18), TABLE_17, marks=slow),
    ],
)
@slow
def test_tables_16_and_17_are_mean_over_std_indices(ready_made, name, key, values, rows, printed):
    """The moments are calibrated to these tables."""
    cases = ready_made(name, ROUGHLY | ({f"sweep.variables.{key}": values} if key else {}))
    assert column(cases, "mean_std_index") == pytest.approx([printed[r] for r in rows], abs=0.2)


@slow
def test_a_normal_concrete_strength_caps_beta_and_says_so(ready_made):
    """With a CoV of 0.19, fc < 0 alone has β = 5.26."""
    gb, _ = ready_made("zhao-beam-steel", ROUGHLY | {"sweep.variables.ratio": [0.009]})
    assert gb["beta"] < 1 / 0.19 < gb["mean_std_index"]
    assert [gb["beta"]] == stated("stops at 4.9")
    assert gb["warnings"][0].startswith("fc is normal, so it is negative")


@pytest.mark.parametrize(
    ("name", "index", "beta", "figures"),
    [
        ("zhao-beams", [3.66, 3.57], [3.75, 3.45], "| 3.75 | 3.46 |"),
        pytest.param(
            "zhao-columns-braced", [3.77, 6.69], [3.80, 7.61], "| 3.80 | 7.61 |", marks=slow
        ),
        pytest.param(
            "zhao-columns-sway", [3.90, 6.11], [3.97, 6.86], "| 3.98 | 6.86 |", marks=slow
        ),
    ],
)
def test_examples_1_to_6_as_recomputed(ready_made, name, index, beta, figures):
    cases = ready_made(name, ROUGHLY)
    assert column(cases, "mean_std_index") == pytest.approx(index, abs=0.07)
    assert column(cases, "beta") == pytest.approx(beta, abs=0.02)
    assert column(cases, "beta") == stated(figures)


@slow
def test_example_7_is_as_recomputed_and_example_8_is_not(ready_made):
    """A known miss: the recomputed simulation of Example 8 gave 6.56."""
    cases = gb, aci = ready_made("zhao-columns-eccentric", ROUGHLY)
    assert column(cases, "mean_std_index") == pytest.approx([3.62, 6.44], abs=0.04)
    assert column(cases, "beta_form") == pytest.approx([3.89, 6.76], abs=0.04)
    assert column(cases, "beta") == stated("| 3.86 | 6.74 |")
    assert gb["beta"] == pytest.approx(3.83, abs=0.04)
    assert [aci["beta"] - 6.56] == stated("simulation by 0.18")


@pytest.mark.parametrize(
    ("name", "key", "values", "betas"),
    [
        ("zhao-column-concrete", "strength", [30], [3.42, 6.53]),
        ("zhao-column-steel", "ratio", [0.025], [4.60, 8.33]),
        pytest.param(
            "zhao-column-concrete",
            "strength",
            [40, 50, 60],
            [3.85, 4.09, 4.29, 7.51, 8.10, 8.48],
            marks=slow,
        ),
        pytest.param(
            "zhao-column-steel",
            "ratio",
            [0.005, 0.01, 0.015, 0.02],
            [3.76, 3.97, 4.18, 4.39, 6.50, 6.97, 7.43, 7.89],
            marks=slow,
        ),
    ],
)
def test_tables_18_and_19_as_recomputed(ready_made, name, key, values, betas):
    cases = ready_made(name, ROUGHLY | {f"sweep.variables.{key}": values})
    assert column(cases, "beta") == pytest.approx(betas, abs=0.03)


def analysed(fc, fy, b, h, bars, modulus=200_000, **analysis):
    section = {"b": b, "h": h, "concrete": "concrete", "steel": "steel", "bars": bars}
    materials = {
        "concrete": {"type": "concrete", "fc": fc},
        "steel": {"type": "steel", "fy": fy, "E": modulus},
    }
    study = stochfem.Study(materials=materials, sections={"member": section}, analysis=analysis)
    return study.run().summary()["cases"][0]


@pytest.mark.parametrize("name", ["aci_24in", "aci_16in"])
def test_worked_interaction_diagrams(reference_data, name):
    worked = json.loads((reference_data / "reference/zhao.json").read_text())["worked_values"][name]
    size, fc, area = (worked["inputs"][key] for key in ("b_h_in", "fc_ksi", "Ast_in2_two_faces"))
    bars = [{"depth": f"{depth} in", "area": f"{area / 2} in^2"} for depth in (2.5, size - 2.5)]
    side = f"{size} in"
    case = analysed(f"{fc} ksi", "60 ksi", side, side, bars, "29000 ksi", type="section")
    top, *points, bottom = case["control_points"].values()
    found = [top["axial"] / KIP, top["design_axial"] / KIP, bottom["axial"] / KIP]
    assert found == pytest.approx([worked[key] for key in ("P0", "phiPn_max", "Pnt")], rel=1e-3)
    keys = "fs0", "fs_half_fy", "balanced", "et_0.005", "pure_bending"
    for point, key in zip(points, keys, strict=True):
        found = [point["neutral_axis"] / 25.4, point["axial"] / KIP, point["moment"] / KIP_FOOT]
        found += [point["phi"], point["design_axial"] / KIP, point["design_moment"] / KIP_FOOT]
        assert found == pytest.approx(list(worked[key].values()), rel=1e-3, abs=1e-6)


@pytest.mark.parametrize(
    ("grade", "fyk", "depth"),
    [(30, 300, 0.5757), (30, 335, 0.55), (50, 400, 0.5176), (30, 500, 0.4822), (60, 400, 0.4992)],
)
def test_worked_balanced_depths(grade, fyk, depth):
    modulus = 210_000 if fyk == 300 else 200_000
    found = Gb50010(grade).balanced_depth(design_fy(fyk), modulus)
    assert found == pytest.approx(depth, rel=1e-3)


@pytest.mark.parametrize(
    ("code", "fc", "fy", "dead_factor", "area"),
    [("gb50010-2010", 20.1, 400, 1.35, 763.147), ("aci318-14", 20.6, 413.67, 1.4, 734.812)],
)
def test_worked_beam_steel_for_200_knm(code, fc, fy, dead_factor, area):
    keys = {"code": code, "design": True, "effects": {"dead": {"moment": 200 / dead_factor}}}
    design = analysed(fc, fy, 300, 800, [{"depth": 760, "area": 500}], type="member", **keys)
    assert design["design"]["area_for_strength"] == pytest.approx(area, rel=1e-3)
    if code == "aci318-14":
        least = design["code_check"]["minimum_steel_area"]
        assert least / (300 * 760) == pytest.approx(0.00338434, rel=1e-3)


def test_worked_column_steel():
    bars = [{"depth": 40, "area": 500}, {"depth": 460, "area": 500}]
    effects = {"dead": {"axial": 800 / 1.35, "moment": 250 / 1.35}}
    keys = {"type": "member", "code": "gb50010-2010", "design": True, "effects": effects}
    case = analysed(20.1, 400, 400, 500, bars, **keys)
    assert case["design"]["layer_areas"] == pytest.approx([806.508] * 2, rel=1e-3)
    assert case["code_check"]["eccentricity"] == "large"


def test_worked_wind_vibration_factor():
    wind = {"type": "gb50009-wind", "basic": 0.45, "terrain": "C", "shape": 1, "height": 100}
    wind |= {"width": 30, "frequency": 0.5, "mode_shape": 1}
    keys = {"type": "member", "effects": {"wind": {"moment": 1, "pressure": wind}}}
    terms = analysed(30, 400, 300, 500, [{"depth": 450, "area": 900}], **keys)["pressures"]["wind"]
    worked = {"x1": 30.429, "R": 1.03579, "rho_x": 0.909248, "rho_z": 0.716467}
    worked |= {"Bz": 0.426196, "beta_z": 1.70566}
    assert {name: terms[name] for name in worked} == pytest.approx(worked, rel=1e-3)


@slow
@pytest.mark.parametrize("name", ["design-beam", "design-column"])
def test_a_design_has_just_the_strength_or_the_minimum_steel(ready_made, name):
    """GB's closed form for a small eccentricity is within 1% of strain compatibility."""
    for case in ready_made(name, ROUGHLY):
        check = case["code_check"]
        used = max(check["utilisation"], check["minimum_steel_area"] / check["steel_area"])
        assert used == pytest.approx(1, abs=0.01)
        assert case["beta_form"] == pytest.approx(case["beta_simulation"], abs=0.25)
