"""Variables, their units, and the slips that draw a warning."""

import pytest

import stochfem
from tests.small_studies import MARGIN, MARGIN_BETA, PORTAL


def beta(study):
    return study.run(report=False).summary()["cases"][0]["beta"]


def test_constants_and_formulas(write):
    overrides = {"variables.k": 2, "variables.half": "S / k", "reliability.load": "k * half"}
    overrides |= {"variables.R.mean": "5 * k"}
    assert beta(stochfem.load(write(MARGIN), overrides)) == pytest.approx(MARGIN_BETA)


def test_variables_with_units_meet_in_the_products_own(write):
    overrides = {"variables.R.mean": "10 kN", "variables.R.std": "1000 N"}
    overrides |= {"variables.S.mean": "0.006 MN", "variables.S.std": "1 kN"}
    assert beta(stochfem.load(write(MARGIN), overrides)) == pytest.approx(MARGIN_BETA)


def test_a_variable_takes_the_unit_of_the_key_that_it_feeds(write):
    study = stochfem.load(write(PORTAL), {"variables.span": "5000 mm", "frame.bays": ["span"]})
    assert study.warnings == []


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"variables.R": "S + T", "variables.T": "R"}, "defined by itself"),
        ({"variables.R.mean": "S"}, "must be constants"),
        ({"variables.R.mean": "10 kN", "variables.S.mean": "6 MPa"}, "mixes kN with MPa"),
        ({"variables.exp": 1}, "cannot be used in an expression"),
        ({"variables.s": 1}, "nothing uses the variable 's'"),
        ({"correlation.pairs": [["R", "T", 0.5]]}, "correlation.pairs.1: 'T' is not a variable"),
        ({"correlation.pairs": [["R", "S", 1.5]]}, "out of range"),
        ({"variables.R.per": "member"}, "no single value"),
    ],
)
def test_refusals(write, overrides, message):
    with pytest.raises(stochfem.InputError, match=message):
        stochfem.load(write(MARGIN), overrides)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("frame.bays", [6000]),
        ("sections.member.b", 0.5),
        ("materials.steel.E", 200),
        ("materials.concrete.E", 28),
        ("variables.wind.cov", 13),
        ("loads.roof.value", 10_000),
    ],
)
def test_a_likely_slip_of_units_is_named(write, key, value):
    try:
        remarks = stochfem.load(write(PORTAL), {key: value}).warnings
    except stochfem.InputError as error:
        remarks = [str(error)]
    assert any(key in text and "unusually" in text for text in remarks), remarks
