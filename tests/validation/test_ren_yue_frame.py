"""The five-storey frame after Ren & Yue (2017), whose geometry is assumed.

An independent OpenSeesPy script, with other elements and hinges, gives a mean peak of 89.8 kN.
"""

import json
from dataclasses import replace

import h5py
import numpy as np
import pytest

import stochfem
from stochfem.cases.loading import load_study

NATIVE = {"analysis.engine": "native"}


def overlap(first, second):
    (low, high), (other_low, other_high) = first["pf_interval"], second["pf_interval"]
    return low <= other_high and other_low <= high


@pytest.mark.parametrize("points", [3, pytest.param(7, marks=pytest.mark.slow)])
def test_the_main_job_and_its_file(command, root, tmp_path, points):
    flags = ["--out", tmp_path, "--json", "--set", f"reliability.points={points}"]
    result = command("run", root / "runs/five-storey", *flags)
    (case,) = json.loads(result.stdout)["cases"]
    assert (result.exit_code, case["unconverged"], case["evaluations"]) == (0, 0, points**2)
    assert case["responses"]["peak_load"]["mean"] == pytest.approx(89.8, rel=0.04)
    with h5py.File(tmp_path / "results.h5") as file:
        peaks, weights = file["cases/0/responses/peak_load"][:], file["cases/0/weights"][:]
    # Davenport's distribution of the largest value: F(η) = exp(−a·exp(−η² / 2b²)).
    exceeded = -np.expm1(-1000 * np.exp(-((peaks / 100) ** 2) / (2 * 0.2**2)))
    assert weights @ exceeded == pytest.approx(case["pf"], rel=1e-6)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(words in page for words in ("pushover curves", "Resistance against load", "strain"))


def test_quadrature_and_samples_agree_within_their_errors(ready_made, root):
    sweep = stochfem.load(root / "runs/five-storey-direct").to_dict()["sweep"]
    for name in ("direct", "simulated-bundles"):
        sweep["cases"][name]["reliability.samples"] = 300
    quadrature, direct, simulated = ready_made("five-storey-direct", {"sweep": sweep})
    sobol = {"reliability.method": "chaospy", "reliability.rule": "sobol"}
    (chaospy,) = ready_made("five-storey", NATIVE | sobol | {"reliability.samples": 256})
    assert overlap(quadrature, direct) and overlap(quadrature, chaospy)
    peaks = [case["responses"]["peak_load"]["mean"] for case in (direct, simulated)]
    assert peaks == pytest.approx([89.8] * 2, rel=0.04)
    assert direct["referee"]["largest_difference"] < 0.01


def test_independent_concrete_averages_out_over_the_frame(ready_made):
    cases = ready_made("five-storey-spatial", {"reliability.samples": 200})
    whole, correlated, _, member = (case["responses"]["peak_load"] for case in cases)
    assert member["std"] < correlated["std"] < whole["std"]
    assert member["mean"] == pytest.approx(89.8, rel=0.04)


def test_table_1_falls_to_the_steels_floor(ready_made):
    """The paper has 0.0071 for its last case, to which the beams' steel was matched."""
    pf = [case["pf"] for case in ready_made("ren-yue-table-1", NATIVE)]
    assert pf == sorted(pf, reverse=True)
    assert pf[-1] == pytest.approx(0.0071, rel=0.3)


def test_table_2_shares_a_case_with_table_1(ready_made):
    cases = ready_made("ren-yue-table-2", NATIVE)
    assert [case["unconverged"] for case in cases] == [0] * 4
    assert cases[1]["pf"] == pytest.approx(0.0373, rel=0.4)


@pytest.mark.slow
def test_active_learning_with_random_steel_and_bars_agrees_with_sampling(ready_made):
    more = {
        "variables.fy": {"dist": "lognormal", "mean": 360, "cov": 0.07},
        "variables.d": {"dist": "normal", "mean": 465, "std": 6},
        "materials.steel.fy": "fy",
        "sections.beam.bars.2.depth": "d",
    }
    (learnt,) = ready_made("five-storey", more | {"reliability.method": "active-learning"})
    sampling = {"reliability.method": "monte-carlo", "reliability.samples": 10_000}
    (sampled,) = ready_made("five-storey", more | NATIVE | sampling)
    assert learnt["trusted"] and learnt["evaluations"] <= 140
    assert learnt["pf"] == pytest.approx(sampled["pf"], rel=0.05)


@pytest.mark.parametrize(
    ("keys", "tolerance"),
    [({"fibres": 48, "drift_step": 0.00025}, 0.01), ({"elements": 4}, 0.02), ({"points": 5}, 0.02)],
)
def test_a_finer_mesh_keeps_the_peak(root, keys, tolerance):
    """At the means, and for weak, strong and brittle concrete, 2.5 standard deviations out."""
    job = load_study(root / "runs/five-storey", NATIVE)[1][0].job
    omegas = {"concrete.omega1": [7, 6.47, 7.53, 7], "concrete.omega2": [0.205, 0.205, 0.205, 0.05]}
    finer = replace(job, analysis=job.analysis.model_copy(update=keys))
    usual, fine = (
        each({name: np.array(x) for name, x in omegas.items()}, 4).values["peak_load"]
        for each in (job, finer)
    )
    assert fine[:3] == pytest.approx(usual[:3], rel=tolerance)
    assert fine[3] == pytest.approx(usual[3], rel=0.02)  # brittle concrete needs more fibres
