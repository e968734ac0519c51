"""Files that a sweep names. R has a std of 8 and the load is 76, so β = (mean - 76) / 8."""

import shutil

import pytest
from pytest import approx

import stochfem

STUDY = """
variables.R = { dist = "normal", file = "base.csv" }
reliability = { limit_state = "R - 76", method = "form" }
"""
SWEEPS = {
    "list": '[sweep]\n"variables.R.file" = ["a.csv", "b.csv"]',
    "tables": '[sweep]\n"variables.R" = [{ dist = "normal", file = "a.csv" }, '
    '{ dist = "normal", file = "b.csv" }]',
    "named": '[sweep.cases]\na."variables.R.file" = "a.csv"\nb."variables.R.file" = "b.csv"',
    "table": '[sweep]\nfile = "cases.csv"',
}


def cores(mean):
    return f"R\n{mean - 8}\n{mean}\n{mean + 8}\n"


@pytest.fixture(params=SWEEPS)
def swept(project, request):
    """The sweep lies in a folder below the study."""
    project.write({"study.toml": f'include = ["more/sweep.toml"]\n{STUDY}', "base.csv": cores(90)})
    project.write({"more/sweep.toml": SWEEPS[request.param], "more/a.csv": cores(100)})
    project.write({"more/cases.csv": "case,variables.R.file\na,a.csv\nb,b.csv\n"})
    return project


def summaries(study, out):
    return study.run(out, report=False).summary()["cases"]


def test_a_file_is_looked_for_beside_its_sweep_then_in_the_working_directory(swept):
    swept.write({"../working/a.csv": cores(84), "../working/b.csv": cores(108)})
    first, second = summaries(swept.load(), swept.out)
    assert [first["beta"], second["beta"]] == approx([3, 4], abs=1e-4)
    assert "'a.csv' was read from beside the file that names it" in " ".join(first["notes"])
    assert "'b.csv' was read from the working directory." in second["notes"]


def test_the_run_directory_keeps_the_files_and_the_cases_keep_their_names(swept):
    swept.write({"more/b.csv": cores(108)})
    first = summaries(swept.load(), swept.out)
    shutil.rmtree(swept.folder)
    again = summaries(stochfem.load(swept.out), swept.out)
    assert again == [case | {"computed": 0} for case in first]
    assert str(swept.folder) not in (swept.out / "resolved.toml").read_text()
    assert not (swept.out / "superseded").exists()


def test_a_missing_file_is_reported_beside_its_sweep(swept):
    with pytest.raises(stochfem.InputError, match=r"more.b\.csv"):
        swept.load()
