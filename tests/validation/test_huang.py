"""Huang, Li & Sengupta (2014). Each span is fitted to their base Pf; the rest is predicted."""

import numpy as np
import pytest
from scipy.special import ndtri

from tests.manual import stated
from tests.small_studies import named_case

BASE = {"exterior": 0.3746, "interior": 0.0739}
# Each β is followed by the paper's. 5% less and 5% more of the beams' steel, their depth and fc:
TABLE_9 = {
    "exterior": [
        "−0.24 (−0.32) | 0.83 (0.90)",
        "−0.51 (−0.44) | 1.08 (1.00)",
        "0.28 (0.30) | 0.36 (0.33)",
    ],
    "interior": [
        "0.71 (0.60) | 1.93 (2.21)",
        "0.36 (0.41) | 2.37 (2.38)",
        "1.39 (1.43) | 1.51 (1.48)",
    ],
}
# A fifth storey like the rest, then with 10% less and 10% more steel.
TABLE_10 = {
    "exterior": ["0.32 (0.49)", "0.09 (0.22) | 0.50 (0.73)"],
    "interior": ["1.54 (1.60)", "1.23 (1.22) | 1.73 (1.95)"],
}
PRINTED_9 = {
    "exterior": [0.6266, 0.1844, 0.6705, 0.1591, 0.3816, 0.3723],
    "interior": [0.2739, 0.0135, 0.3413, 0.0086, 0.0765, 0.0696],
}
PRINTED_10 = {"exterior": [0.3134, 0.4140, 0.2317], "interior": [0.0552, 0.1106, 0.0256]}
SIZES = [8000, pytest.param(80_000, marks=pytest.mark.slow)]


@pytest.fixture
def group(ready_made, root):
    def run(name, column, samples):
        case = named_case(root / "runs" / name, column)["sweep"]["cases"]
        return ready_made(name, {"sweep.cases": case, "reliability.samples": samples})

    return run


def assert_as_in_the_manual(cases, rows, printed, samples):
    """To its last digit with its 80,000 samples, and within three standard errors with fewer."""
    figures = [figure for row in rows for figure in stated(row)]
    assert list(-ndtri(printed)) == figures[1::2]
    for case, figure in zip(cases, figures[::2], strict=True):
        error = np.ptp(ndtri(case["pf_interval"])) / (2 * 1.96)
        nearly = pytest.approx(figure.expected, abs=3 * error)
        assert case["beta"] == (figure if samples == 80_000 else nearly)


@pytest.mark.parametrize("samples", SIZES)
@pytest.mark.parametrize("column", BASE)
@pytest.mark.slow
def test_table_9(group, column, samples):
    """A known miss: shear adds to one entry, and puts its β 0.28 below the paper's."""
    base, *changed = group("huang-group-2", column, samples)
    assert ndtri(base["pf"]) == pytest.approx(ndtri(BASE[column]), abs=0.05)
    strength, deformation, shear = (state["pf"] for state in base["limit_states"].values())
    assert deformation > 0.9 * base["pf"] and max(strength, shear) < 0.1 * deformation
    assert_as_in_the_manual(changed, TABLE_9[column], PRINTED_9[column], samples)
    betas = [case["limit_states"]["deformation"]["beta"] for case in changed]
    assert betas == pytest.approx(-ndtri(PRINTED_9[column]), abs=0.2)
    if samples == 80_000:
        assert [shear] == stated(
            {"exterior": "0.003", "interior": "0.006"}[column] + f" ({column})"
        )
        assert column == "exterior" or [betas[1]] == stated("would be 2.16")


@pytest.mark.slow
def test_table_8_is_led_by_live_load_steel_and_depth(group):
    base, *changed = group("huang-group-1", "interior", 80_000)
    gain = {
        key.split(".")[1]: base["pf"] - case["pf"]
        for case in changed
        for key, value in case["parameters"].items()
        if value == 0
    }
    assert gain["live"] == max(gain.values())
    assert min(gain["fy"], gain["d"]) > 3 * max(gain["fc"], gain["dead"], gain["width"])
    # A known miss: the paper finds next to no gain.
    assert gain["modulus_factor"] == pytest.approx(gain["fy"], rel=0.15)


@pytest.mark.parametrize("samples", SIZES)
@pytest.mark.parametrize("column", BASE)
def test_table_10(group, column, samples):
    """A known miss: a fifth storey helps less than in the paper, by up to 0.23 in β."""
    cases = group("huang-group-3", column, samples)
    assert_as_in_the_manual(cases, TABLE_10[column], PRINTED_10[column], samples)
