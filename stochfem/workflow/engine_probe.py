"""Finding the engine that loads, where samples must be planned before any of them runs."""

import pickle
from collections.abc import Sequence
from functools import partial

from stochfem.analyses.base import Analysis
from stochfem.cases.case import Case, on_next_engine
from stochfem.execution.task import Task
from stochfem.execution.worker import Worker
from stochfem.inputs.failures import EngineUnavailable


def on_engines_that_load(cases: Sequence[Case]) -> tuple[list[Case], list[str]]:
    """Each case on the first of its engines that loads here, and why any other did not."""
    worker, reasons = Worker(), dict[str, None]()

    def settled(case: Case) -> Case:
        if case.job is None or case.job.analysis.fallback() is None:
            return case
        work = pickle.dumps(partial(_warm_up, case.job.analysis))
        outcome = worker.run(Task(case.job.fingerprint, work, {}, 0, None))
        if isinstance(outcome, EngineUnavailable) and (other := on_next_engine(case)):
            reasons[f"{outcome.reason} So the samples go to the next engine."] = None
            return settled(other)
        return case

    try:
        return [settled(case) for case in cases], list(reasons)
    finally:
        worker.stop()


def _warm_up(analysis: Analysis, *no_samples: object) -> None:
    analysis.warm_up()
