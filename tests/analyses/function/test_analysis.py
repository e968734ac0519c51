"""A user's own function. R = 2x with x ~ N(3, 1) has β = 3 against zero."""

import numpy as np
import pytest

import stochfem

X = {"x": {"dist": "normal", "mean": 3, "std": 1}}
STUDY = """
[variables]
x = { dist = "normal", mean = 3, std = 1 }

[analysis]
type = "python"
file = "model.py"
function = "margin"

[reliability]
method = "form"
"""
TRUSS = """
import openseespy.opensees as ops

def margin(x):
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 2.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Elastic", 1, 1.0)
    ops.element("Truss", 1, 1, 2, 1.0, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(2, x)
    ops.analysis("Static")
    ops.analyze(1)
    return ops.nodeDisp(2, 1)
"""


def solved(function, method="form", **keys):
    analysis = {"type": "python", "function": function} | keys
    study = stochfem.Study(variables=X, analysis=analysis, reliability={"method": method})
    return study.run(workers=1).summary()["cases"][0]


@pytest.mark.parametrize(
    ("function", "keys"),
    [
        (lambda x: 2 * x, {}),
        (lambda x: 2 * x, {"vectorised": True}),
        (lambda values: {"g": 2 * values["x"], "other": 1.0}, {"responses": ["g", "other"]}),
    ],
)
def test_every_form_of_function_gives_the_same_beta(function, keys):
    assert solved(function, **keys)["beta"] == pytest.approx(3, abs=1e-3)


def test_an_opensees_script_runs_in_workers_and_is_stored(write):
    write(TRUSS, "model.py")
    study = stochfem.load(write(STUDY), allow_code=True)
    first, again = (study.run(workers=1, report=False).summary()["cases"][0] for _ in range(2))
    assert first["beta"] == pytest.approx(3, abs=1e-3)
    assert (first["computed"] > 0, again["computed"]) == (True, 0)


def test_no_code_runs_without_the_flag(write, command, tmp_path):
    write(f"open({str(tmp_path / 'ran')!r}, 'w')\ndef margin(x): return x", "model.py")
    result = command("run", write(STUDY))
    assert (result.exit_code, (tmp_path / "ran").exists()) == (2, False)
    assert "--allow-code" in result.stderr


def test_nan_is_never_safe():
    case = solved(lambda x: np.where(x > 4, np.nan, x), "monte-carlo", vectorised=True)
    low, high = case["pf_interval"]
    assert low < 0.0014 and high > 0.159 and not case["trusted"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def margin(y, z): return y", "takes 'y', which is not a variable"),
        ("def margn(x): return x", "margin"),
        ("def margin(x) return x", "model.py"),
        ("def margin(x): return 'safe'", "Return a real number"),
    ],
)
def test_a_bad_function_is_bad_input(write, command, source, words):
    write(source, "model.py")
    result = command("run", write(STUDY), "--allow-code")
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr
