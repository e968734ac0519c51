"""`failures.log`: the inputs and the log of each failed sample."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochfem.analyses.job import Job
from stochfem.inputs.arrays import Columns
from stochfem.probability.responses import Responses, Status, undetermined
from stochfem.results.case import CaseResult
from stochfem.results.store import sample_keys


class Failure(NamedTuple):
    """A sample that gave no result: how it ended, its inputs and its log."""

    status: Status
    inputs: dict[str, float]
    log: str


def ending(status: int) -> str:
    return Status(status).name.lower().replace("_", " ")


def failures_in(
    keys: Sequence[bytes], inputs: Columns, responses: Responses
) -> dict[bytes, Failure]:
    return {
        keys[row]: Failure(
            Status(responses.status[row]),
            {name: float(column[row]) for name, column in inputs.items()},
            responses.logs.get(row, ""),
        )
        for row in np.flatnonzero(undetermined(responses.status)).tolist()
    }


def failure_log(
    case: int, failures: dict[bytes, Failure], job: Job | None, result: CaseResult | None
) -> str:
    """One case's part of the log. A sample's number is its row in `results.h5`, if any."""
    rows: dict[bytes, int] = {}
    if failures and job and result and set(job.inputs) <= set(result.inputs):
        failed = np.flatnonzero(undetermined(result.status))
        inputs = {name: result.inputs[name][failed] for name in job.inputs}
        rows = dict(zip(sample_keys(job, inputs, len(failed))[::-1], failed[::-1], strict=True))
    parts = []
    for key, (status, values, log) in failures.items():
        sample = f", sample {rows[key]}" if key in rows else ""
        parts += [
            f"== case {case}{sample}: {ending(status)}",
            "inputs: " + ", ".join(f"{name} = {value!r}" for name, value in values.items()),
            f"{log.rstrip()}\n",
        ]
    return "".join(f"{part}\n" for part in parts)
