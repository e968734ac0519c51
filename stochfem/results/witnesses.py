"""For each of a function's jobs, one sample that is run again before any other is reused.

It shows a change that no list of files can: to a file that OpenSees opens, a library, a program or
the environment. The job's later samples are then keyed as a new generation.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stochfem.analyses.job import Job
from stochfem.inputs.arrays import Array, Columns
from stochfem.probability.responses import Responses, undetermined
from stochfem.results.disk import read_json, write_text

_ROUNDING = 1e-9


class Witness(NamedTuple):
    """One finished sample."""

    inputs: dict[str, Array]
    responses: dict[str, Array]

    @classmethod
    def among(cls, inputs: Columns, responses: Responses) -> "Witness | None":
        """The first that has a result."""
        rows = np.flatnonzero(~undetermined(responses.status))[:1]
        if len(rows) == 0:
            return None
        return cls({name: x[rows] for name, x in inputs.items()}, responses.take(rows).values)

    def agrees_with(self, again: Responses) -> bool:
        return all(
            np.allclose(again.values[name], value, _ROUNDING, 0, equal_nan=True)
            for name, value in self.responses.items()
        )


class Witnesses:
    """The witnesses in a run directory. A generation with none has never finished a sample."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._kept: set[str] = set()

    def latest(self, job: Job) -> Job:
        """The job in its latest generation that has a witness, or else in its first."""
        while job.script and self.has(later := next_generation(job)):
            job = later
        return job

    def has(self, job: Job) -> bool:
        return job.fingerprint in self._kept or self._path(job).is_file()

    def of(self, job: Job) -> Witness | None:
        content = read_json(self._path(job))
        return Witness(*(_arrays(content[part]) for part in Witness._fields)) if content else None

    def offer(self, job: Job, inputs: Columns, responses: Responses) -> None:
        """Keep one of these samples, if the job has no witness yet."""
        if not self.has(job) and (witness := Witness.among(inputs, responses)):
            content = json.dumps(witness._asdict(), default=np.ndarray.tolist)
            write_text(self._path(job), content)
            self._kept.add(job.fingerprint)

    def _path(self, job: Job) -> Path:
        return self._folder / f"{job.fingerprint[:32]}.json"


def next_generation(job: Job) -> Job:
    return replace(job, generation=job.generation + 1)


def _arrays(table: Mapping[str, list[float]]) -> dict[str, Array]:
    return {name: np.array(values, dtype=float) for name, values in table.items()}
