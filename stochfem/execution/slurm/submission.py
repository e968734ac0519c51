"""A run directory's latest submission: what it planned, and which of its jobs are still there."""

import json
import re
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from stochfem.execution.slurm import commands
from stochfem.execution.slurm.commands import NoSlurm, Queued
from stochfem.inputs.errors import InputError
from stochfem.results.directory import RunDirectory
from stochfem.results.disk import read_json, write_text
from stochfem.results.run_state import read_keys

RECORD = "submission.json"
PLAN = "plan.pickle"
PLANNED_KEYS = "planned.keys"
FIRST_START = "started"
_CANCEL_SECONDS = 10.0


@dataclass(frozen=True)
class Submission:
    """A job array and its merge job, as recorded in the run directory."""

    token: str
    """It names the jobs, and lets those of an earlier submission see that they are stale."""
    tasks: int
    cores: int
    retry_failed: bool
    allow_code: bool
    """Whether the user let the study run its Python function."""
    ended: bool = False
    fresh: bool = False

    @classmethod
    def of(cls, directory: RunDirectory) -> "Submission | None":
        try:
            submission = cls(**read_json(directory.slurm / RECORD))
            return submission if re.fullmatch("[0-9a-f]+", submission.token) else None
        except TypeError:
            return None

    def save(self, directory: RunDirectory) -> None:
        write_text(directory.slurm / RECORD, json.dumps(asdict(self)))

    @property
    def array_name(self) -> str:
        return f"stochfem-{self.token}"

    @property
    def merge_name(self) -> str:
        return f"stochfem-{self.token}-merge"

    def queued(self) -> list[Queued]:
        """This submission's jobs that have not ended.

        None are left on a machine with no Slurm, to which the directory has been moved.
        """
        try:
            return [] if self.ended else commands.queued([self.array_name, self.merge_name])
        except NoSlurm:
            return []

    def cancel(self) -> list[str]:
        """Cancel the jobs that are left, and give their numbers."""
        # The merge job first, or the array's end would release it.
        left = sorted(self.queued(), key=lambda job: job.name != self.merge_name)
        numbers = list(dict.fromkeys(job.job for job in left))
        for number in numbers:
            commands.scancel([number])
        deadline = time.monotonic() + _CANCEL_SECONDS
        while numbers and self.queued() and time.monotonic() < deadline:
            time.sleep(0.5)
        return numbers


def planned_keys(directory: RunDirectory) -> list[bytes]:
    return read_keys(directory.slurm / PLANNED_KEYS)


def require_no_jobs(directory: RunDirectory) -> None:
    submission = Submission.of(directory)
    if submission and submission.queued():
        raise InputError(
            "Slurm jobs are still working on it",
            "Wait for them (`stochfem status`), or stop them (`stochfem cancel`).",
            file=directory.path,
        )


def cancel_jobs(path: Path) -> list[str]:
    """Cancel a run directory's jobs, and give their numbers."""
    directory = RunDirectory(path)
    directory.require_run()
    submission = Submission.of(directory)
    jobs = submission.cancel() if submission else []
    if not jobs and directory.in_use:
        raise InputError(
            "the run that is using it is not a Slurm job of `stochfem submit`",
            "Stop that run with Ctrl-C or SIGTERM.",
            file=directory.path,
        )
    return jobs
