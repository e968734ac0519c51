import errno
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest
from filelock import FileLock

from stochfem.engines.native import cache
from stochfem.engines.native.cache import cached
from stochfem.engines.native.loader import COMPILER, KERNEL, ROOT, SOURCES


class Compiler:
    calls = 0

    def __call__(self):
        self.calls += 1
        return b"machine code"


def test_many_workers_compile_once_and_another_key_again(tmp_path):
    compiler = Compiler()
    with ThreadPoolExecutor(4) as pool:
        found = set(pool.map(lambda _: cached("key", compiler, [tmp_path]), range(4)))
    assert (found, compiler.calls) == ({b"machine code"}, 1)
    cached("another processor", compiler, [tmp_path])
    assert compiler.calls == 2


def test_a_torn_entry_is_never_run(tmp_path):
    cached("key", Compiler(), [tmp_path])
    (entry,) = tmp_path.glob("*.bin")
    entry.write_bytes(entry.read_bytes()[:-3])
    assert cached("key", Compiler(), [tmp_path]) == b"machine code"


def test_a_folder_that_cannot_be_written_is_passed_over(tmp_path):
    (tmp_path / "file").touch()  # root ignores permissions, but cannot make a folder in a file
    closed, compiler = tmp_path / "file" / "cache", Compiler()
    assert cached("key", compiler, [closed]) == b"machine code"
    for _ in range(2):
        cached("key", compiler, [closed, tmp_path / "home"])
    assert compiler.calls == 2


def test_the_key_covers_every_module_that_the_compiler_loads():
    program = f"import sys, {COMPILER}, {KERNEL}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    files = [ROOT.joinpath(*name.split(".")).with_suffix(".py") for name in loaded]
    ours = {file for file in files if file.is_relative_to(ROOT / "stochfem") and file.is_file()}
    assert ROOT / "stochfem/engines/push_control.py" in ours
    assert ours <= set(SOURCES)


def test_it_compiles_where_there_are_no_locks_or_the_holder_hangs(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "LOCK_SECONDS", 0.01)
    with FileLock(tmp_path / "kernel.lock"):
        assert cached("key", Compiler(), [tmp_path]) == b"machine code"
    no_locks = Mock(side_effect=OSError(errno.ENOSYS, "no locks"))
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    assert cached("another key", Compiler(), [tmp_path]) == b"machine code"
    assert no_locks.called
