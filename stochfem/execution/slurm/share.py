"""The samples of one submission, and an array task's share of them."""

import pickle
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field

import cloudpickle
import numpy as np

from stochfem.analyses.job import Job
from stochfem.execution.local import LocalExecutor
from stochfem.execution.scheduler import Scheduler
from stochfem.execution.slurm.submission import FIRST_START, PLAN, PLANNED_KEYS, Submission
from stochfem.inputs.arrays import Array, Columns
from stochfem.probability.responses import Status
from stochfem.results.directory import RunDirectory
from stochfem.results.disk import replacing
from stochfem.results.store import Store, sample_keys
from stochfem.results.variants import Variants


@dataclass
class Plan:
    """The samples that a study wants and a store lacks, each once."""

    store: Store
    retry_failed: bool
    wanted: dict[bytes, None] = field(default_factory=dict)
    missing: list[bytes] = field(default_factory=list)
    parts: list[tuple[Job, dict[str, Array], int]] = field(default_factory=list)

    def add(self, job: Job, inputs: Columns, size: int, *, unproven: bool = False) -> None:
        """A function that has never finished a sample is `unproven`: its failures are retried."""
        keys = sample_keys(job, inputs, size)
        new = {key: row for row, key in enumerate(keys) if key not in self.wanted}
        self.wanted |= dict.fromkeys(new)
        rows = [row for key, row in new.items() if self._lacks(key, self.retry_failed or unproven)]
        if rows:
            self.missing += [keys[row] for row in rows]
            self.parts.append((job, {name: inputs[name][rows] for name in job.inputs}, len(rows)))

    def save(self, directory: RunDirectory) -> None:
        with replacing(directory.slurm / PLAN) as temporary:
            temporary.write_bytes(cloudpickle.dumps(self.parts))
        with replacing(directory.slurm / PLANNED_KEYS) as temporary:
            temporary.write_bytes(b"".join(self.missing))
        (directory.slurm / FIRST_START).unlink(missing_ok=True)

    def _lacks(self, key: bytes, retry: bool) -> bool:
        status = self.store.status(key)
        return status is None or (retry and status >= Status.UNCONVERGED)


def compute_share(directory: RunDirectory, submission: Submission, task: int) -> int:
    """Run every n-th planned sample that is not stored by now, and give how many were run."""
    with suppress(OSError), (directory.slurm / FIRST_START).open("x") as stream:
        stream.write(repr(time.time()))
    parts = pickle.loads((directory.slurm / PLAN).read_bytes())
    scheduler = Scheduler(
        Store(directory.store),
        LocalExecutor(submission.cores),
        retry_failed=submission.retry_failed,
        variants=Variants(directory),
    )
    with closing(scheduler):
        requests, first = [], 0
        for job, inputs, size in parts:
            rows = np.arange((task - first) % submission.tasks, size, submission.tasks)
            first += size
            share = {name: column[rows] for name, column in inputs.items()}
            requests.append((job, scheduler.request(job, share, len(rows))))
        for job, keys in requests:
            scheduler.wait(job, keys, tick=scheduler.refill)
    return len(scheduler.computed)
