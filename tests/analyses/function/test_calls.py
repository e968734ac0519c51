"""Batches, exceptions, responses and curves. The βs are the closed form of `function_study`."""

import numpy as np
import pytest
from pytest import approx

import stochfem
from tests.function_study import CHEAP, SAMPLED, model

IN_WORKERS = CHEAP | {"analysis.cost": "moderate"}


def function(*lines):
    return {"model.py": "import numpy as np\ndef margin(R, S):\n    " + "\n    ".join(lines)}


@pytest.mark.parametrize("method", ["auto", "form", "monte-carlo"])
@pytest.mark.parametrize(
    "load",
    ["np.max([S, 0.5 * S])", "S.mean()", "np.sort(S)", "S[0]", "S * (1 + np.any(S > 70.0001))"],
)
def test_rows_that_depend_on_their_batch_are_refused(project, load, method):
    project.write(function(f"return R - {load}"))
    with pytest.raises(stochfem.InputError, match="depends on the others in its batch"):
        project.run(CHEAP | {"reliability.method": method})


@pytest.mark.slow
def test_they_are_refused_in_workers_too(project):
    project.write(function("return R - S.max()"))
    with pytest.raises(stochfem.InputError, match="depends on the others in its batch"):
        project.run(IN_WORKERS | SAMPLED)


def test_a_solver_that_iterates_until_every_row_converges_is_accepted(project):
    loop = "while np.abs(x * x / (S * S) - 1).max() > 1e-7: x = (x + S * S / x) / 2"
    project.write(function("x = 1 + 0 * S", loop, "return R - x"))
    assert project.beta(CHEAP | {"reliability.method": "auto"}) == approx(3, abs=0.05)


def test_a_function_of_plain_numbers_is_told_so(project):
    project.write(function("return R - S if R > S else -1"))
    with pytest.raises(stochfem.InputError, match=r"ValueError.*remove `vectorised`"):
        project.run(CHEAP)


@pytest.mark.parametrize(
    ("keys", "ending"),
    [
        (CHEAP, "raise ValueError"),
        (CHEAP, "return"),
        pytest.param(IN_WORKERS, "assert 0", marks=pytest.mark.slow),
    ],
)
def test_a_bad_row_fails_alone(project, keys, ending):
    project.write(function(f"if (S > 84).any(): {ending}", "return R - S"))
    case = project.run(keys | SAMPLED | {"reliability.samples": 600})
    bad = case.inputs["S"] > 84
    assert 0 < bad.sum() == case.summary["unconverged"]
    assert (case.status != 0).tolist() == bad.tolist()


@pytest.mark.parametrize(
    "keys",
    [SAMPLED, SAMPLED | {"analysis.cost": "cheap"}, pytest.param({}, marks=pytest.mark.slow)],
)
def test_an_exception_in_every_sample_stops_the_run_and_is_not_replayed(project, monkeypatch, keys):
    calls = project.working / "calls"
    project.write({"model.py": model(f"open({str(calls)!r}, 'a').write('.') * os.environ['K']")})
    with pytest.raises(stochfem.RunError, match="KeyError: 'K'") as error:
        project.run(keys)
    assert f'"{project.folder / "model.py"}", line 6' in str(error.value)
    assert len(calls.read_text()) <= 12
    monkeypatch.setenv("K", "1")
    assert project.run(keys).summary["unconverged"] == 0


@pytest.mark.parametrize(
    ("keys", "returned"),
    [
        (CHEAP, "dict(zip(['spare', 'ratio'], [R - S, R / S]))"),
        (CHEAP, "{name: R - S for name in ('spare', 'ratio')}"),
        (CHEAP, "{'ratio': R / S, **{'spa' + 're': R - S}, 'remark': 'fine'}"),
        pytest.param({}, "(lambda: {'spare': R - S, 'ratio': R / S})()", marks=pytest.mark.slow),
    ],
)
def test_responses_that_cannot_be_read_are_found_by_a_call(project, keys, returned):
    project.write(function(f"return {returned}"))
    case = project.run(keys | {"reliability.limit_state": "spare"})
    assert (case.summary["beta"], set(case.responses)) == (approx(3, abs=1e-4), {"spare", "ratio"})


def test_a_call_that_fails_or_lacks_the_name_is_explained(project):
    keys = CHEAP | {"reliability.limit_state": "spare"}
    project.write(function("return dict(zip(['spar'], [R - S]))"))
    with pytest.raises(stochfem.InputError, match="Did you mean 'spar'"):
        project.load(keys)
    project.write(function("return dict(1 / 0)"))
    with pytest.raises(stochfem.InputError, match=r"analysis\.responses.*ZeroDivisionError"):
        project.load(keys)


def test_a_function_that_can_be_read_is_not_called_on_loading(project):
    project.write({"model.py": model(1, "raise SystemExit")})
    assert project.load(CHEAP).warnings == []


@pytest.mark.slow
def test_curves_are_stored_exported_and_drawn(project, command):
    curves = "'rows': [[0, 0], [1, R], [2, S]], 'pair': ([0, 1, 2], [0, R, S]), 'ys': [0, R, S]"
    project.write(function(f"return {{'margin': R - S, {curves}}}"))
    case = project.run(SAMPLED | {"analysis.curves.pair": ["sway (mm)", "load [kN]"]})
    assert [*case.responses] == [*case.summary["responses"]] == ["margin"]
    for name in ("rows", "pair", "ys"):
        points = np.array(case.curves[name])
        assert (points[:, :, 0] == [0, 1, 2]).all()
        assert approx(np.array([case.inputs["R"], case.inputs["S"]])) == points[:, 1:, 1].T
    assert case.curve_axes["pair"] == ("sway", "mm", "load", "kN")
    assert "curve-pair" in stochfem.open_results(project.out).figures()
    table = command("export", project.out, "--table", "curves", "--out", "-").stdout
    assert len(table.splitlines()) == 1 + 60 * 9


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", ["auto", "form", "quadrature", "subset", "polynomial-chaos", "active-learning"]
)
def test_a_curve_disturbs_no_method(project, method):
    curve = "(np.outer(R**0, [0, 1, 2]), np.outer(R, [0, 1, 2]))"
    project.write(function(f"return {{'curve': {curve}, 'margin': R - S}}"))
    case = project.run(CHEAP | {"reliability.method": method})
    assert (case.summary["beta"], case.summary["unconverged"]) == (approx(3, abs=0.1), 0)
    assert [points[1, 1] for points in case.curves["curve"]] == approx(case.inputs["R"])


def test_a_curve_is_no_response(project):
    project.write(function("return {'margin': R - S, 'curve': np.ones((len(R), 3, 2))}"))
    case = project.run(CHEAP)
    assert ([*case.responses], case.curves["curve"][0].shape) == (["margin"], (3, 2))


def test_a_limit_state_cannot_read_a_curve(project):
    project.write(function("return {'margin': np.ones((len(R), 3, 2)), 'other': R}"))
    with pytest.raises(stochfem.InputError, match="Return a real number"):
        project.run(CHEAP)
