"""The analyses of ready-made studies, with random samples to time them on."""

import time
from pathlib import Path

import numpy as np

from stochfem.cases.loading import load_study

RUNS = Path(__file__).parent.parent / "runs"


def job_and_samples(name, count, overrides=None):
    case = load_study(RUNS / name, overrides or {})[1][0]
    space = case.problem.space
    inputs = space.to_physical(np.random.default_rng(1).standard_normal((count, space.dimension)))
    case.job.analysis.warm_up()
    return case.job, {column: inputs[column] for column in case.job.inputs}


def timed(job, inputs, count):
    """The responses of the first samples, and the CPU seconds of each."""
    start = time.process_time()
    responses = job({name: column[:count] for name, column in inputs.items()}, count)
    return responses, (time.process_time() - start) / count
