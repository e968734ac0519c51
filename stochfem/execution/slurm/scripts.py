"""The two batch scripts. Paths reach Slurm as arguments and the shell in quotes, never as text."""

import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from stochfem.execution.slurm.site import Site

_ENTRY = "stochfem.cli.slurm_job"


class Script(NamedTuple):
    """A batch script for `sbatch`."""

    file: str
    """Its name in the run's slurm folder."""
    text: str

    def arguments(self, folder: Path) -> list[str]:
        """What sbatch needs to run it in `folder`, and to log there."""
        # Slurm reads the log's whole path as a pattern, unless it holds a backslash.
        log = str((folder / self.file).with_suffix(".log"))
        literal = log.replace("\\", "\\\\") if "\\" in log else log.replace("%", "%%")
        return [f"--chdir={folder}", f"--output={literal}"]


def array_script(site: Site, name: str, tasks: int, arrays: bool, words: Sequence[str]) -> Script:
    cap = f"%{site.max_running}" if site.max_running else ""
    array = [f"--array=0-{tasks - 1}{cap}"] if arrays else []
    return _script("tasks", site, [f"--job-name={name}", *array], ["share", *words])


def merge_script(site: Site, name: str, words: Sequence[str]) -> Script:
    return _script("merge", site, [f"--job-name={name}"], ["merge", *words])


def _script(role: str, site: Site, directives: list[str], words: list[str]) -> Script:
    # All tasks add to one log, to keep files few; appending also survives a requeue.
    directives = [*directives, "--open-mode=append", *site.directives()]
    lines = [
        "#!/bin/bash",
        *(f"#SBATCH {directive}" for directive in directives),
        "set -e",
        f"cd {shlex.quote(str(Path.cwd()))} || true",
        *site.setup,
        "exec " + shlex.join([sys.executable, "-P", "-m", _ENTRY, *words]),
    ]
    return Script(f"{role}.sh", "\n".join(lines) + "\n")
