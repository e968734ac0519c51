"""A run directory that an earlier release made: see format-1/README.md."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import stochfem
from stochfem.analyses.frame_analysis import FORMULATION
from stochfem.cases.loading import load_study
from stochfem.engines.opensees.loader import opensees_version
from stochfem.probability.responses import Status, undetermined
from stochfem.results.run_state import read_keys
from stochfem.results.store import Store, sample_keys


@pytest.fixture
def run(tmp_path):
    return Path(shutil.copytree(Path(__file__).parent / "format-1" / "run", tmp_path / "run"))


def test_the_results_open_whole(run):
    results = stochfem.open_results(run)
    assert results.summary() == json.loads((run / "summary.json").read_text())
    assert results.study["reliability"]["seed"] == 0
    assert results.versions["stochfem"] == "1.0.0"
    assert [case.study["variables"]["fy"]["std"] for case in results.cases] == [30, 450]
    for case in results.cases:
        known = ~undetermined(case.status)
        assert known.tolist() == (case.inputs["fy"] > 0).tolist()
        assert case.weights.sum() == pytest.approx(1)
        assert (case.units["fy"], case.curve_axes["pushover"].y_unit) == ("MPa", "kN")
        peaks = [curve[:, 1].max() for curve in case.curves["pushover"] if len(curve)]
        assert peaks == pytest.approx(case.responses["peak_load"][known])
        assert case.weights @ case.data["conditional_pf"] == pytest.approx(case.summary["pf"])


def test_the_store_holds_the_same_samples(run):
    stored = Store(run / "store").get(read_keys(run / "store" / "wanted.keys"), ["peak_load"])
    cases = stochfem.open_results(run).cases
    expected = np.concatenate([case.responses["peak_load"] for case in cases])
    np.testing.assert_equal(np.sort(stored.values["peak_load"]), np.sort(expected))
    assert Status.INVALID_INPUT in stored.status
    assert all(log in (run / "failures.log").read_text() for log in stored.logs.values())


def test_the_commands_read_it(run, command):
    assert command("status", run).stdout.startswith("Finished: 11 of 12 samples done, 1 failed.")
    assert command("report", run).exit_code == 0
    assert "A cantilever column" in (run / "report.html").read_text("utf-8")
    assert command("export", run).exit_code == 0
    with (run / "export" / "samples.csv").open() as stream:
        assert len(list(csv.DictReader(stream))) == 12


def test_samples_are_reused_until_a_version_changes_and_are_what_this_code_computes(run):
    job, results = load_study(run, {})[1][0].job, stochfem.open_results(run)
    case = results.cases[0]
    inputs, size = {"fy": case.inputs["fy"]}, len(case.status)
    versions = (opensees_version(), FORMULATION, job.analysis.revision)
    reused = not Store(run / "store").lacks_any(sample_keys(job, inputs, size))
    assert reused == (versions == (results.versions["openseespy"], 1, 1)), "The keys have changed."
    if reused:
        message = "The analysis has changed: raise FORMULATION, so that no stale sample is reused."
        for name, column in job(inputs, size).values.items():
            assert column == pytest.approx(case.responses[name], rel=1e-4), message
