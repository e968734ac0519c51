"""Whether a run directory is in use: yes, no, or unknown where the file system has no locks."""

import errno
from unittest.mock import Mock

import pytest

from stochfem.inputs.errors import InputError
from stochfem.results.directory import RunDirectory


def test_it_is_in_use_while_held_and_asking_creates_nothing(tmp_path):
    directory = RunDirectory(tmp_path)
    assert directory.in_use is False
    assert not list(tmp_path.iterdir())
    with directory.held():
        assert directory.in_use is True
        with pytest.raises(InputError, match="a run is using it"), directory.held(wait=False):
            pass
    assert directory.in_use is False
    directory.require_run()  # the lock's file stays, and shows that a run began here


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_run_goes_ahead_where_there_are_no_locks(tmp_path, monkeypatch, code):
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", Mock(side_effect=OSError(code, "")))
    directory = RunDirectory(tmp_path)
    with directory.held(wait=False):
        assert directory.in_use is None
    assert directory.in_use is None
