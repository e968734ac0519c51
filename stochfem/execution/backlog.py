"""The samples that wait for a worker, and how they are cut into batches."""

import math
from collections import deque
from dataclasses import dataclass, replace

import cloudpickle
import numpy as np

from stochfem.analyses.job import Job
from stochfem.execution.task import Task
from stochfem.inputs.arrays import Array, Columns
from stochfem.inputs.errors import InputError

_PIECES = 16
"""A batch that fails is cut into this many, until the sample at fault stands alone."""
_FIRST_BATCH = 16
_BATCH_SECONDS = 2.0
"""About the most work that a worker holds before it is stored."""


@dataclass
class QueuedJob:
    """A job as it is sent to workers, and how long its samples have taken."""

    job: Job
    pickled: bytes
    samples: int = 0
    seconds: float = 0.0

    @classmethod
    def of(cls, job: Job) -> "QueuedJob":
        try:
            return cls(job, cloudpickle.dumps(job))
        except Exception as error:
            raise InputError(
                f"it cannot be sent to worker processes ({error})",
                "Open files, locks and connections inside the function, not outside it.",
                key="analysis",
            ) from None

    def batch_size(self) -> int:
        most = self.job.analysis.workload().batch
        if not self.seconds:
            return min(most, _FIRST_BATCH)
        return min(most, math.ceil(_BATCH_SECONDS * self.samples / self.seconds))

    def time_limit(self, size: int) -> float | None:
        """The seconds allowed for a batch.

        One sample's limit, plus ample time for the rest. A late batch is split, not failed.
        """
        timeout = self.job.analysis.workload().timeout
        usual = self.seconds / max(self.samples, 1)
        return timeout and timeout + 4 * (size - 1) * usual


@dataclass(frozen=True)
class Batch:
    """Some rows of one request."""

    queued: QueuedJob
    all_inputs: Columns
    all_keys: list[bytes]
    rows: np.ndarray
    second_try: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def keys(self) -> list[bytes]:
        return [self.all_keys[row] for row in self.rows.tolist()]

    @property
    def inputs(self) -> dict[str, Array]:
        return {name: column[self.rows] for name, column in self.all_inputs.items()}

    def task(self) -> Task:
        queued, size = self.queued, len(self)
        limit = queued.time_limit(size)
        return Task(queued.job.fingerprint, queued.pickled, self.inputs, size, limit)

    def pieces(self) -> list["Batch"]:
        parts = np.array_split(self.rows, min(len(self), _PIECES))
        return [replace(self, rows=rows, second_try=False) for rows in parts]


class Backlog:
    """The queue of samples that wait for a worker.

    First come, first served, so that a sweep's early cases finish early.
    """

    def __init__(self) -> None:
        self._batches: deque[Batch] = deque()
        self.size = 0

    def add(self, batch: Batch) -> None:
        """Queue a request in scattered order: the first rows of a grid are all extreme ones."""
        order = np.argsort(np.arange(len(batch)) * 0.6180339887498949 % 1, kind="stable")
        self._batches.append(replace(batch, rows=batch.rows[order]))
        self.size += len(batch)

    def put_back(self, batches: list[Batch]) -> None:
        self._batches.extendleft(reversed(batches))
        self.size += sum(map(len, batches))

    def take(self, capacity: int) -> Batch:
        """The next batch. They shrink toward the end, so that the workers finish together."""
        first = self._batches.popleft()
        fair = self.size if capacity == 1 else math.ceil(self.size / (2 * capacity))
        size = min(first.queued.batch_size(), fair, len(first))
        if size < len(first):
            self._batches.appendleft(replace(first, rows=first.rows[size:]))
        self.size -= size
        return replace(first, rows=first.rows[:size])

    def drop(self, queued: QueuedJob) -> None:
        self._batches = deque(batch for batch in self._batches if batch.queued is not queued)
        self.size = sum(map(len, self._batches))
