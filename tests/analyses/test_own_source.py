"""Our own engines are keyed by their source."""

import shutil
from pathlib import Path

import pytest

import stochfem
from stochfem.analyses import own_source
from stochfem.analyses.base import Analysis
from stochfem.inputs.failures import RunError
from tests.frames import frame, job, section


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Adds a line to one module in a copy of the package."""
    copy, ignored = tmp_path / "stochfem", shutil.ignore_patterns("__pycache__")
    shutil.copytree(own_source.PACKAGE, copy, ignore=ignored)
    monkeypatch.setattr(own_source, "PACKAGE", copy)

    def edited(module):
        (copy / module).write_bytes((copy / module).read_bytes() + b"edited = True\n")
        own_source.source_digest.cache_clear()

    yield edited
    own_source.source_digest.cache_clear()


def test_a_key_follows_the_code_that_computes_it_and_no_other(edit):
    changes = {
        "engines/native/kernel/material.py": True,
        "engines/step_control.py": True,
        "structure/meshing.py": True,
        "materials/steel.py": True,
        "analyses/pushover.py": True,
        "report/page.py": False,
        "reliability/auto.py": False,
    }
    for module, is_new in changes.items():
        before = job(frame(section())).fingerprint
        edit(module)
        assert (job(frame(section())).fingerprint != before) == is_new, module


def test_a_worker_with_other_code_refuses_the_job(edit):
    made = job(frame(section()))
    edit("engines/step_control.py")
    with pytest.raises(RunError, match="differs from the one that started the run"):
        made.warm_up()


def test_every_package_that_an_analysis_may_import_is_keyed():
    """Import-linter's layers list them. The methods only choose samples."""
    above = {"cli", "api", "report", "workflow", "assessment", "cases", "studyfile"}
    above |= {"execution", "results", "reliability"}
    packages = {path.parent.name for path in Path(stochfem.__file__).parent.glob("*/__init__.py")}
    assert packages - above == set(Analysis.source_folders)
