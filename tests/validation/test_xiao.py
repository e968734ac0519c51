"""Xiao, Zhang, Ding & Zhang: reliability of frames with recycled aggregate concrete."""

import json

import numpy as np
import pytest

import stochfem
from tests.manual import stated

# Example 1 with natural and recycled aggregate, then example 2.
TABLE_9_PNET = [1.273e-3, 3.592e-3, 4.566e-4, 2.820e-3]
TABLE_9_MONTE_CARLO = [1.186e-3, 3.287e-3, 9.450e-4, 2.937e-3]
TABLE_5 = [2.808, 3.232, 3.302, 3.841, 4.298, 4.438, 4.478, 4.524, 4.797, 4.907, 4.996, 5.779]
TABLE_7 = [2.910, 3.099, 3.244, 3.290, 3.395, 3.402, 4.047, 4.059, 4.229, 4.271, 4.655, 4.690]
TABLE_7_ROWS = [10, 8, 5, 3, 4, 2, 9, 11, 0, 6, 1, 7]  # as rows of Table 5
# From an independent enumeration of every set of hinges.
ALL_MECHANISMS = {"xiao-example-1": [1.182e-3, 3.394e-3], "xiao-example-2": [2.736e-3, 5.510e-3]}

# The paper's β and PNET fit the natural means throughout, and a mean F4 of 43.31 in example 1.
AS_COMPUTED = {
    "variables.M1.mean": [326.6, 326.6, 234.1, 234.1],
    "variables.M2.mean": [303.5, 303.5, 234.1, 234.1],
    "variables.M3.mean": [155.1, 155.1, 221.8, 221.8],
    "variables.M4.mean": [182.7, 182.7, 258.4, 258.4],
    "variables.F3.mean": [62, 62, 86.84, 86.84],
    "variables.F4.mean": [43.31, 43.31, 43.42, 43.42],
    "variables.F4.cov": [9.3 / 43.31, 9.3 / 43.31, 0.3, 0.3],
}


def run(study):
    return stochfem.Study(**study).run().summary()["cases"]


def betas(case):
    return np.array([mode["beta"] for mode in case["limit_states"].values()])


@pytest.fixture(scope="module")
def twelve(root):
    return stochfem.load(root / "runs" / "xiao-twelve-mechanisms", {"reliability.samples": 10_000})


@pytest.fixture(scope="module")
def as_printed(twelve):
    return run(twelve.to_dict())


@pytest.fixture(scope="module")
def as_computed(twelve):
    study = twelve.to_dict()
    return run(study | {"sweep": study["sweep"] | AS_COMPUTED})


@pytest.mark.slow
def test_tables_5_and_7(as_computed):
    assert betas(as_computed[1]) == pytest.approx(TABLE_5, abs=0.001)
    assert betas(as_computed[3])[TABLE_7_ROWS] == pytest.approx(TABLE_7, abs=0.001)


@pytest.mark.slow
def test_tables_5_and_7_from_the_printed_inputs(as_printed):
    without_f4 = [0, 1, 6, 7, 9, 11]
    assert betas(as_printed[1])[without_f4] == pytest.approx(np.take(TABLE_5, without_f4), abs=0.01)
    assert betas(as_printed[3])[TABLE_7_ROWS] == pytest.approx(TABLE_7, abs=0.01)


def test_tables_6_and_8_and_the_exact_pf(as_printed, reference_data):
    cases = json.loads((reference_data / "reference" / "xiao.json").read_text())["cases"]
    for case, reference in zip(as_printed, cases.values(), strict=True):
        names = list(case["limit_states"])
        rows = [names.index(f"hinges_{hinges.replace(',', '_')}") for hinges in reference["hinges"]]
        rho = reference["published"].get("rho", reference["as_printed"]["rho"])
        assert np.abs(np.array(case["correlation"])[np.ix_(rows, rows)] - rho).max() < 0.006
        assert case["pf"] == pytest.approx(reference["as_printed"]["exact_pf"], rel=0.002)
        for name in ("simple", "ditlevsen"):
            assert case["bounds"][name] == pytest.approx(reference["as_printed"][name], rel=1e-4)


def test_table_9(as_printed, as_computed):
    assert [case["pnet"] for case in as_computed] == pytest.approx(TABLE_9_PNET, rel=0.002)
    for case, published in zip(as_printed, TABLE_9_MONTE_CARLO, strict=True):
        assert case["pf"] == pytest.approx(published, abs=3 * (case["pf"] / 1e6) ** 0.5)


def test_pnet_is_half_of_pf_in_example_2_with_natural_aggregate_and_says_so(as_printed):
    assert as_printed[2]["pnet"] / as_printed[2]["pf"] == pytest.approx(0.49, abs=0.01)
    assert "PNET" in as_printed[2]["warnings"][0]


@pytest.mark.parametrize("name", ALL_MECHANISMS)
@pytest.mark.slow
def test_with_nothing_listed(root, name):
    cases = run(stochfem.load(root / "runs" / name).to_dict())
    assert [case["pf"] for case in cases] == pytest.approx(ALL_MECHANISMS[name], rel=0.003)
    assert all(case["search"]["omitted_pf"] < 1e-3 * case["pf"] for case in cases)
    first = cases[1]["mechanisms"][0]
    assert (first["margin"], round(first["beta"], 3)) == {
        "xiao-example-1": ("4*M4 - 3*F1", 2.801),
        "xiao-example-2": ("2*M1 + 2*M2 + 2*M3 - 7.2*F3 - 3.6*F4", 2.741),
    }[name]


@pytest.mark.parametrize(("name", "columns_matter"), [("xiao-surface-1", 0), ("xiao-surface-2", 1)])
@pytest.mark.slow
def test_figure_7_at_its_corners(root, name, columns_matter):
    study = stochfem.load(root / "runs" / name).to_dict()
    study["sweep"] = {key: [values[0], values[-1]] for key, values in study["sweep"].items()}
    least, columns, beams, _ = (case["beta"] for case in run(study))
    assert least - beams > 0.3
    assert least - columns > 0.5 if columns_matter else least - columns < 0.1


@pytest.mark.parametrize(
    ("name", "means", "covs"),
    [
        ("xiao-beam-resistance", [155.1, 182.7, 221.8, 258.4], "from 0.082 to 0.083"),
        ("xiao-column-resistance", [234.1, 249.5, 303.5, 326.6], "from 0.105 to 0.133"),
    ],
)
def test_tables_1_and_2_have_the_calibrated_means_but_miss_the_covs(ready_made, name, means, covs):
    """They print 0.09 for the beams and 0.10 for the columns. The inputs' scatter is assumed."""
    natural = [case["resistance"] for case in ready_made(name, {"reliability.samples": 5000})[:4]]
    assert [each["mean"] for each in natural] == pytest.approx(means, rel=0.002)
    found = [each["std"] / each["mean"] for each in natural]
    assert [min(found), max(found)] == stated(covs)
