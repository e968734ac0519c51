"""Written conversions and bare terms that have two readings. Each β is (R − S) / σ, by hand."""

import pytest

import stochfem as sf
from stochfem.cases.loading import load_study
from stochfem.results.directory import RunDirectory
from stochfem.workflow.resolved import Resolved
from tests.cases.test_formula_units import random, solved
from tests.small_studies import PORTAL

VARIABLES = {
    "P": "100 kN",
    "V": random("70 kN", 0.2, "normal"),
    "q": random("30 kN/m", 0.1, "normal"),
    "T": random("600 kN", 0.1, "normal"),
    "M": "200 kNm",
    "a": "30 deg",
    "rho": "2500 kg/m3",
    "W": "10000 kg",
    "tonnes": "10 t",
    "g": 9.81,
    "gravity": "9.81 m/s^2",
    "b": "1.5 m",
    "t": "60 cm",
    "h": "0.5 m",
    "loss": "5 %",
    "fy": random("60 ksi", 0.1, "normal"),
    "As": "3 in2",
    "d": "20 in",
    "L": "20 ft",
    "w": "2 kip/ft",
    "Mu": "220 k-ft",
    "Mn": random("300 k-ft", 0.1, "normal"),
    "Pn": random("100 kip", 0.1, "normal"),
    "D": "50 kip",
    "sag": random("0.5 in"),
    "bare": 225,
}


def codes(margin, units):
    study = sf.Study(units=units, variables=VARIABLES, reliability={"limit_state": margin})
    return {warning.code for warning in study._cases[0].warnings} - {"assumed-unit"}


@pytest.mark.parametrize("units", [None, "follow"])
@pytest.mark.parametrize(
    "margin",
    [
        "V - P * sin(a * pi / 180)",
        "V - P * sin(a / 57.3)",
        "V - P * cos(a * pi / 360)",
        "W * 9.81 - V",
        "W * g / 1000 - V",
        "tonnes * 10 - V",
        "q - rho * 9.81 * b * t",
        "V * (1 - loss / 100) - P / 2",
        "As * fy * d / 12 - Mu",
        "As * fy * d - Mu * 12",
        "As * fy * d / 12 / Mu - 1",
        "Mn * 12 - w / 12 * (L * 12)^2 / 8 - D * d",
        "L * 12 / 360 - sag",
        "b * 1000 / 100 - t / 100 - 0.3048 * L * sag / d",
    ],
)
def test_a_conversion_by_hand_is_found(margin, units):
    assert codes(margin, units) == {"odd-unit"}


@pytest.mark.parametrize(
    "margin",
    [
        "Mn - w * L^2 / 12",
        "As * fy * d - 1.2 * Mu",
        "As * fy * d - w * L^2 / 12",
        "T * h - 1.35 * Mu",
        "L / 360 - sag",
        "V * (1 - loss) - P * sin(pi / 2 - a)",
        "T * (h - 50) - M",
        "T * h - bare",
    ],
)
def test_coefficients_and_plain_terms_keep_their_trust(margin):
    assert codes(margin, "follow") == set()


@pytest.mark.parametrize(
    ("margin", "beta"),
    [
        ("V - P * sin(a)", (70 - 50) / 14),
        ("q - rho * b * t", (30 - 2.5 * 9.80665 * 0.9) / 3),
        ("As * fy * d - Mu", (300 - 220) / 30),
    ],
)
def test_without_the_conversion_the_answer_is_right(margin, beta):
    case = solved(VARIABLES, margin, "follow")
    assert case["trusted"] and case["beta"] == pytest.approx(beta, abs=1e-4)


@pytest.mark.parametrize("units", [None, "follow"])
def test_a_mass_times_gravity_says_that_it_is_a_weight(units):
    with pytest.raises(sf.InputError, match="taken as its weight"):
        codes("q - rho * gravity * b * t", units)


@pytest.mark.parametrize("units", [None, "follow"])
@pytest.mark.parametrize(
    "margin",
    [
        "T * (h - 0.05) / h - P",
        "Mn - bare",
        "0.9 * Mn - bare",
        "bare - Mu",
        "Pn - D - 25",
        "Pn * (d - 2.5) / d - D",
        "L / 360 - sag - 0.1",
        "V - P * sin(90 - a)",
    ],
)
def test_a_bare_term_beside_another_unit_is_ambiguous(margin, units):
    assert codes(margin, units) == {"ambiguous-unit"}


def test_a_bare_term_gives_both_readings_and_no_trust():
    case = solved(VARIABLES, "T * (h - 0.05) - M", "follow")
    assert not case["trusted"] and "0.05 mm or 0.05 m" in " ".join(case["warnings"])


def test_a_ratio_is_shown_as_a_number_and_follow_is_not_advised_twice():
    (warning,) = sf.Study(
        units="follow", variables={"x": random("1.5 %")}, reliability={"limit_state": "2 - x"}
    ).warnings
    assert "0.015, or 1.5 %" in warning and "follow" not in warning


@pytest.mark.parametrize("written", ["30 K", "1.2e-5 1/K", "0.01 mm/K"])
def test_a_capital_k_may_be_kelvins(written):
    with pytest.raises(sf.InputError, match="kelvins or in kips"):
        solved({"R": random(100), "x": written}, "R - x")


BAYS = PORTAL.replace("bays = [5.0]", 'bays = ["16 ft"]')


@pytest.mark.parametrize(
    ("overrides", "doubtful"),
    [
        ({"frame.bays": [5.5]}, [True]),
        ({"sweep": {"frame.bays": [[5.5], ["5.5 m"], ["18 ft"]]}}, [True, False, False]),
        ({"sweep": {"mode": "one-at-a-time", "frame.bays": [[5.5]]}}, [False, True]),
        ({"sweep": {"cases": {"a": {}, "b": {"title": "b"}}}, "frame.bays": [5.5]}, [True, True]),
    ],
)
def test_a_bare_value_keeps_its_doubt_in_a_run_directory(write, tmp_path, overrides, doubtful):
    def stored(spec, cases):
        return Resolved.into(RunDirectory(tmp_path / "run"), spec, cases)

    spec, cases, _ = load_study(write(BAYS), overrides)
    (tmp_path / "run").mkdir()
    stored(spec, cases).store(RunDirectory(tmp_path / "run"))
    again, resumed, _ = load_study(tmp_path / "run", {})
    assert stored(again, resumed).text == stored(spec, cases).text
    for each in (cases, resumed):
        assert ["may be 5.5 m or 5.5 ft" in " ".join(c.warnings) for c in each] == doubtful
    assert [c.spec.to_data() for c in cases] == [c.spec.to_data() for c in resumed]


def test_a_resumed_run_is_untrusted_until_the_value_has_its_unit(tmp_path):
    study = sf.Study(
        variables={"R": random("400 kN", 0.1, "normal"), "D": "50 kip"},
        reliability={"limit_state": "R - D", "method": "form"},
    )
    first = study.with_overrides({"variables.D": 100}).run(tmp_path, report=False)
    assert first.summary()["cases"][0]["beta"] == pytest.approx((400 - 100) / 40, abs=1e-3)
    assert not first.trusted and not sf.load(tmp_path).run(report=False).trusted
    assert "90 kN or 90 kip" in sf.load(tmp_path, {"variables.D": 90}).warnings[0]
    assert sf.load(tmp_path, {"variables.D": "100 kN"}).warnings == []
