"""A header's unit is read whole, or not at all."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochfem.inputs.headings import heading

UNITS = {
    "psi": ["psi", "pounds per square inch", "lb/sq in", "lb. per sq. in.", "lbf/in²"],
    "kgf/cm^2": ["kg/sq cm", "kg/cm2", "kp/cm²", "кгс/см2"],
    "MPa": ["MPa", "N/mm2", "newtons per square millimetre", "N/sq mm"],
    "kip/ft": ["kip/ft", "klf", "kips per foot"],
    "kN*m": ["kNm", "kN·m", "kN-m"],
}


@given(
    st.sampled_from(["fc", "f_cm", "f'c", "Strength", "Mn", "N", "core strength", "强度", "fc 28"]),
    st.sampled_from(
        ["{} ({})", "{} [{}]", "{}（{}）", "{}, {}", "{} in {}", "{}_{}", "{} (in {})"]
    ),
    st.sampled_from([(unit, text) for unit, spellings in UNITS.items() for text in spellings]),
)
def test_any_name_takes_any_unit_in_any_form(name, form, spelling):
    unit, text = spelling
    assert heading(form.format(name, text)) == (name, unit, "")


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("span (m)", "m"),
        ("h_cm", "cm"),
        ("cover_cm", "cm"),
        ("fc_MPa_28d", "MPa"),
        ("fc psi (corrected)", "psi"),
        ("fc (cylinder, psi)", "psi"),
        ("fc 100 x 100 cube (MPa)", "MPa"),
        ("fc cube 150 mm", ""),
        ("fc 5%", ""),
        ("Mn", ""),
    ],
)
def test_a_unit_is_told_from_a_description(header, unit):
    assert heading(header)[1:] == (unit, "")


@pytest.mark.parametrize(
    "header",
    ["f_cm", "E_cm", "R_cm", "fck,cm", "M_n", "span_m", "w_kN_m", "fc (in situ)"],
)
def test_what_may_be_a_name_is_left_unconverted_and_named(header):
    parts = heading(header)
    assert not parts.unit and parts.unread and not parts.hides_a_unit


@pytest.mark.parametrize(
    "header",
    [
        "fc (tons per square inch)",
        "fc tons/sq ft",
        "fc_kg_cm2",
        "fc (1000 psi)",
        "强度(公斤/厘米2)",
    ],
)
def test_part_of_a_unit_is_never_taken_for_it(header):
    assert heading(header).hides_a_unit and not heading(header).unit


@pytest.mark.parametrize(
    ("header", "parts"),
    [
        ("StrengthPSI", ("Strength", "psi", "")),
        ("fcMPa", ("fc", "MPa", "")),
        ("LoadKips", ("Load", "kip", "")),
        ("PeakNm", ("PeakNm", "", "kNm")),
        ("NominalMn", ("NominalMn", "", "Mn")),
        ("STRENGTHPSI", ("STRENGTHPSI", "", "PSI")),
        ("SpanFt", ("SpanFt", "", "Ft")),
        ("CoreStrength", ("CoreStrength", "", "")),
        ("SampleNo", ("SampleNo", "", "")),
    ],
)
def test_a_unit_run_on_to_a_name_is_read_or_reported(header, parts):
    assert heading(header) == parts
