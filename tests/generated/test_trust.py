"""How benchmarks/trust.py judges runs, and that it resumes. Expected values are by hand."""

import pytest

from benchmarks import trust


@pytest.mark.parametrize(
    ("method", "pf", "interval", "wrong", "far_off"),
    [
        ("auto", 1.1e-3, [1.09e-3, 1.11e-3], False, False),
        ("auto", 1.2e-3, [1.1e-3, 1.3e-3], True, False),
        ("auto", 3e-3, [0.9e-3, 8e-3], False, True),
        ("auto", 0.0, [0, 3e-3], False, False),
        ("auto", 0.0, [0, 9e-4], True, False),
        ("auto", 0.0, [0, 1e-4], True, True),
        ("auto", None, None, True, True),
        ("form", 0.6e-3, None, False, False),
        ("sorm", 0.4e-3, None, True, True),
    ],
)
def test_verdicts(method, pf, interval, wrong, far_off):
    record = {"method": method, "truth": 1e-3, "pf": pf, "interval": interval}
    assert (trust.is_wrong(record), trust.is_far_off(record)) == (wrong, far_off)


def test_it_resumes_after_a_stop_and_shows_a_crash(tmp_path, monkeypatch, capsys):
    file = tmp_path / "runs.jsonl"
    command = [str(file), "--methods", "form", "--costs", "moderate", "--seeds"]
    trust.main([*command, "0"])
    file.write_text(file.read_text() + '\n{"method": "fo')
    monkeypatch.setattr(trust, "estimate", lambda *_: 1 / 0)
    trust.main([*command, "0,2:3"])
    assert [record["outcome"] for record in trust.read(file).values()] == ["estimated", "crashed"]
    capsys.readouterr()
    trust.main([str(file)])
    printed = capsys.readouterr().out
    assert "| form | moderate | 2 | 0 | 1 |" in printed and "ZeroDivisionError" in printed


@pytest.mark.parametrize(
    ("truth", "error", "held"), [(1.04, 0, False), (1.04, 0.02, True), (0.94, 0.02, False)]
)
def test_a_sampled_truth_brings_its_own_error(truth, error, held):
    record = {"truth": truth, "truth_error": error, "pf": 1.0, "interval": [0.97, 1.03]}
    assert trust.holds(record) == held


@pytest.mark.slow
def test_a_frame_runs_as_a_whole_study(tmp_path, capsys):
    trust.main([str(tmp_path / "runs.jsonl"), "--frames", "0", "--methods", "form"])
    (record,) = trust.read(tmp_path / "runs.jsonl").values()
    assert "| form | frame | 1 | 0 | 0 |" in capsys.readouterr().out
    assert record["checks"] > 0 and not trust.is_far_off(record)
