"""A run directory that an earlier release made: see format-1/README.md."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import stochfem
from stochfem.probability.responses import Status, undetermined
from stochfem.results.run_state import read_keys
from stochfem.results.store import Store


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


def test_a_run_there_loses_nothing_and_reuses_no_sample_of_other_code(run, caplog):
    before = stochfem.open_results(run)
    keys = read_keys(run / "store" / "wanted.keys")
    after = stochfem.load(run).run(workers=1, report=False)
    assert [case.summary["computed"] for case in after.cases] == [6, 6]
    assert not Store(run / "store").lacks_any(keys)
    assert stochfem.open_results(run / "superseded" / "1").summary() == before.summary()
    assert 'computed again, with engine = "opensees" as then' in caplog.text
    for old, new in zip(before.cases, after.cases, strict=True):
        assert new.summary["engine"] == "opensees"
        assert new.summary["pf"] == pytest.approx(old.summary["pf"])
