"""Sakka et al. (2014). The expected values are their printed ones unless a test says otherwise."""

import pytest

from tests.manual import stated
from tests.small_studies import named_case

# β of Tables X and XI; the factors on R, D and L of Table XI; then Table XIII.
BEAMS = {
    "B1": (3.63, 3.636, (0.73, 1.15, 1.49), 3.924, 7908, (0.723, 1.164, 1.538)),
    "B2": (3.42, 3.446, (0.74, 1.14, 1.48), 3.949, 8781, (0.727, 1.164, 1.554)),
    "B3": (3.90, 3.943, (0.71, 1.16, 1.55), 3.939, None, None),
    "B4": (1.97, 1.970, (0.84, 1.08, 1.26), 3.838, 7667, (0.760, 1.155, 1.531)),
    "B5": (2.67, 2.660, (0.80, 1.11, 1.39), 3.888, 6254, (0.758, 1.164, 1.590)),
}


def factors(fields, names="RDL"):
    return [fields["partial_factors"][name] for name in names]


def test_beam_b1_against_an_independent_form(ready_made):
    (case,) = ready_made("beam-b1")
    assert case["beta"] == pytest.approx(3.640, abs=5e-4)
    assert factors(case) == pytest.approx([0.731, 1.152, 1.494], abs=5e-4)
    assert case["target"]["value"] == pytest.approx(7914, abs=1)


@pytest.mark.slow
def test_tables_x_to_xiii(ready_made):
    for case, (name, printed) in zip(ready_made("sakka-beams"), BEAMS.items(), strict=True):
        simulated, form, at_design_point, target, required, at_target = printed
        assert case["beta_simulation"] == pytest.approx(simulated, abs=0.11)
        assert case["beta_form"] == pytest.approx(form, abs=0.05 if name in "B2 B3" else 0.01)
        # Table XI holds the mean of the two methods, which is Table XII.
        assert (case["beta_form"] + simulated) / 2 == pytest.approx(form, abs=0.005)
        assert factors(case) == pytest.approx(at_design_point, abs=0.006)
        assert case["verdict"] == ("adequate" if name == "B3" else "inadequate")
        if name != "B2":  # its printed target does not follow from its strain
            assert case["target_beta"] == pytest.approx(target, abs=0.002)
        if required:
            assert case["target"]["value"] == pytest.approx(required, rel=0.001)
            assert factors(case["target"]) == pytest.approx(at_target, abs=0.003)


@pytest.mark.slow
def test_tables_xv_to_xviii(ready_made):
    printed, computed, axial, moment = ready_made("sakka-columns")
    assert printed["beta"] == pytest.approx(2.841, abs=0.001)  # by an independent FORM
    assert computed["beta"] == pytest.approx(3.292, abs=0.001)
    assert factors(computed, "RDLW") == pytest.approx([0.736, 1.04, 1.22, 0.99], abs=0.01)
    assert [axial["beta"]] == stated("β = 0.111")  # a known miss: they print 0.145
    required = [case["target"]["value"] for case in (computed, axial, moment)]
    assert required == pytest.approx([8025, 950, 276], rel=0.002)


@pytest.mark.parametrize(
    ("name", "case", "printed", "miss"),
    [
        ("sakka-beam-sections", "B4", 6347, "−6.3% for B4"),
        ("sakka-column-sections", "C1", 7570, "+6.5% for C1"),
    ],
)
def test_the_mean_resistance_from_the_section_misses(ready_made, root, name, case, printed, miss):
    """The bars' depths are assumed."""
    settings = named_case(root / "runs" / name, case) | {"reliability.method": "form"}
    (found,) = ready_made(name, settings)
    assert [100 * (found["resistance"]["mean"] / printed - 1)] == stated(miss)
    assert found["verdict"] == "inadequate"
