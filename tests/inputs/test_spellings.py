"""Sizes follow the definitions 1 in = 25.4 mm, 1 lbf = 4.4482216152605 N and 1 kgf = 9.80665 N."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stochfem.inputs.cells import numeral
from stochfem.inputs.errors import InputError
from stochfem.inputs.headings import heading
from stochfem.inputs.measure import Measure
from stochfem.inputs.spellings import unit_spelt
from stochfem.inputs.units import Quantity

LBF, KGF, INCH, FOOT = 4.4482216152605, 9.80665, 25.4, 0.3048
SIZES = [
    ("MPa", KGF / 100, "kg/cm2|kgf/cm²|kg/sq cm|Kg/Cm^2|ksc|kp/cm2|кгс/см2|kg per sq. cm."),
    ("MPa", LBF / INCH**2, "psi|PSI|pounds per square inch|lb/sq.in.|lbs/in2|lbf/in**2"),
    ("MPa", 1000 * LBF / INCH**2, "ksi|k/in2|kips per square inch"),
    ("MPa", 1, "N/mm2|N mm-2|Nmm⁻²|N/sqmm|MN/m²|MPA|МПа|㎫|newtons per mm squared"),
    ("kPa", KGF, "t/m2|tonf/m²|T/M2"),
    ("kPa", LBF / FOOT**2, "ksf|kip/ft2"),
    ("kN*m", LBF * FOOT, "k-ft|kip-ft|ft-kips|Kip·ft|kft|ft.k|foot-kips"),
    ("kN*m", LBF * INCH / 1000, "k-in|kip-in|in-kips"),
    ("kN*m", 1, "kNm|KN-M|kN.m|kN m|кН·м"),
    ("kN*m", 1e-3, "Nm|N-m|kNmm"),
    ("kN*m", 1e-6, "Nmm|N.mm|N-MM"),
    ("kN*m", KGF, "tonf-m|t-m|tf·m|Tonf.m"),
    ("kN", KGF, "tonf|tf|t|tonnes|metric tons"),
    ("kN", LBF, "k|kips|KIP"),
    ("kN", 0.01, "daN"),
    ("kN/m", LBF / FOOT, "klf|k/ft|kips per foot"),
    ("kN/m^3", KGF / 1000, "kg/m3|kgf/cu m"),
    ("kN/m^3", LBF / FOOT**3 / 1000, "pcf|lb/ft³"),
    ("mm^2", INCH**2, "in2|sq in|sq. in.|square inches"),
    ("m^-1", 1000, "1/mm|mm-1"),
]


@pytest.mark.parametrize(("unit", "size", "spellings"), SIZES, ids=lambda x: str(x)[:8])
def test_a_spelling_means_the_same_in_a_study_a_cell_and_a_header(unit, size, spellings):
    for spelling in spellings.split("|"):
        assert Measure(unit).read(f"2 {spelling}") == pytest.approx(2 * size), spelling
        stated = [heading(f"x ({spelling})").unit]
        stated += [] if spelling[0] == "1" else [numeral(f"2 {spelling}").unit]
        for found in stated:
            assert Quantity(1, found).to(unit) == pytest.approx(size), spelling


@pytest.mark.parametrize(
    ("text", "feet"), [("20'-6\"", 20.5), ("20 ft 6 in", 20.5), ("20'", 20), ("-6 in", -0.5)]
)
def test_feet_and_inches(text, feet):
    assert Measure("m").read(text) == pytest.approx(feet * FOOT)


@pytest.mark.parametrize(
    "text", ["f_cm", "age", "square", "per", "kN//m", "int", "in kN", "t mm", "M kNm", "kN_m"]
)
def test_other_words_are_no_units(text):
    assert unit_spelt(text) is None


@pytest.mark.parametrize("text", ["5 ton", "5 tons", "5 Ton-m"])
def test_a_ton_is_asked_about(text):
    with pytest.raises(InputError, match="metric, short or long"):
        Measure("kN").read(text)


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"kNmt/-.2 ()1", "sq", "in", "per", "kg", "psf"]), max_size=6))
def test_a_standard_spelling_is_stable_and_converts(parts):
    if (unit := unit_spelt("".join(parts))) not in (None, "1"):
        assert Quantity(1, unit_spelt(unit)).to(unit) == pytest.approx(1)
