"""The Slurm commands used: sbatch, squeue, scancel and scontrol. None needs accounting."""

import os
import re
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from stochfem.inputs.errors import InputError
from stochfem.inputs.failures import RunError

_USUAL_ARRAY_SIZE = 1001
_WAIT_SECONDS = 120


class NoSlurm(InputError):
    """Slurm's commands are not on this machine."""


class Queued(NamedTuple):
    """A job, or one task of an array, that has not ended."""

    job: str
    name: str
    state: str


def sbatch(arguments: Sequence[str], script: str) -> str:
    """Submit a script, and give its job's number."""
    done = _call(["sbatch", "--parsable", *arguments], script)
    number = re.search(r"(\d+)(;\S+)?\s*$", done.stdout)
    if done.returncode or not number:
        raise InputError(
            f"sbatch refused the job ({_complaint(done)})",
            "Check the partition, account, time, memory, cores and number of tasks.",
        )
    return number[1]


def queued(names: Sequence[str]) -> list[Queued]:
    """The jobs that have not ended.

    By name, because Slurm forgets the number of an ended job and may give it to another.
    """
    states = "PENDING,CONFIGURING,RUNNING,SUSPENDED,REQUEUED"
    done = _call(
        ["squeue", "-h", "--all", "--array", "-t", states, "-n", ",".join(names), "-o", "%F %j %T"]
    )
    if done.returncode:
        raise RunError(f"squeue failed ({_complaint(done)}). Try again.")
    rows = [line.split() for line in done.stdout.splitlines()]
    return [Queued(*row) for row in rows if len(row) == 3 and row[1] in names]


def scancel(jobs: Sequence[str]) -> None:
    done = _call(["scancel", "--quiet", *jobs])
    if done.returncode:
        raise RunError(f"scancel failed ({_complaint(done)}). Try again.")


def most_array_tasks() -> int:
    """The cluster's limit, or Slurm's usual one where it cannot be asked. 0 means no arrays."""
    with suppress(NoSlurm, RunError):
        settings = _call(["scontrol", "show", "config"]).stdout
        limits = re.findall(r"(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)", settings)
        return min(map(int, limits), default=_USUAL_ARRAY_SIZE)
    return _USUAL_ARRAY_SIZE


def _call(command: list[str], script: str = "") -> subprocess.CompletedProcess[str]:
    # A user's own defaults for these two would hide jobs, or spare them.
    settings = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
    try:
        return subprocess.run(
            command,
            input=script,
            capture_output=True,
            encoding="utf-8",
            errors="surrogateescape",
            timeout=_WAIT_SECONDS,
            env=settings,
            check=False,
        )
    except (FileNotFoundError, PermissionError):
        raise NoSlurm(
            f"{command[0]} was not found",
            "Use this command on a Slurm login node, or `stochfem run` on this machine.",
        ) from None
    except subprocess.TimeoutExpired:
        raise RunError(f"{command[0]} did not answer. Try again.") from None


def _complaint(done: subprocess.CompletedProcess[str]) -> str:
    return " ".join((done.stderr or done.stdout).split())[:500]
