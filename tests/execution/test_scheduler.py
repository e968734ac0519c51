"""The scheduler's decisions, with threads standing in for worker processes."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from stochfem.analyses.base import Workload
from stochfem.execution.scheduler import MOST_EARLY_FAILURES, Scheduler
from stochfem.execution.task import TaskFailure
from stochfem.inputs.failures import EngineUnavailable, RunError
from stochfem.probability.responses import Responses, Status
from stochfem.reliability.problem import Cost
from stochfem.results.store import Store

CRASH = TaskFailure(Status.CRASHED, "It fell over.")


class Squares:
    """An executor that squares x, except where `faults` gives another outcome."""

    def __init__(self, faults=lambda x: None):
        self.faults, self.finished, self.threads = faults, [], ThreadPoolExecutor(3)

    def capacity(self):
        return 3

    def start(self, task, done):
        x = task.inputs["x"]
        outcome = next(filter(None, map(self.faults, x)), None)
        if outcome is None:
            self.finished += x.tolist()
        self.threads.submit(done, outcome or Responses.completed({"y": x**2}))

    def close(self):
        self.threads.shutdown()


def job(batch=1, name="squares"):
    analysis = SimpleNamespace(
        workload=lambda: Workload(Cost.COSTLY, True, batch), response_units=lambda: {"y": ""}
    )
    return SimpleNamespace(fingerprint=name, inputs=("x",), analysis=analysis)


def ask(scheduler, x, job):
    keys = scheduler.request(job, {"x": np.array(x, float)}, len(x))
    scheduler.wait(job, keys)
    return scheduler.collect(job, keys)


def run(folder, executor, x, batch=1, **options):
    with closing(Scheduler(Store(folder), executor, **options)) as scheduler:
        return ask(scheduler, x, job(batch))


def test_a_sample_runs_once_however_often_it_is_asked_for(tmp_path):
    executor = Squares()
    assert run(tmp_path, executor, [3, 1, 3, 2]).values["y"].tolist() == [9, 1, 9, 4]
    assert sorted(executor.finished) == [1, 2, 3]
    run(tmp_path, executor := Squares(), [4, 3, 2, 1])
    assert executor.finished == [4]


def test_a_batch_that_fails_is_split_until_the_sample_at_fault_stands_alone(tmp_path):
    executor = Squares(lambda x: CRASH if x in (17, 500) else None)
    responses = run(tmp_path, executor, range(1000), batch=200)
    assert np.flatnonzero(responses.status).tolist() == [17, 500]
    assert responses.logs == {17: CRASH.log, 500: CRASH.log}
    assert len(executor.finished) == 998


def test_a_sample_whose_worker_was_killed_gets_one_more_try(tmp_path):
    kills = {1.0: 1, 2.0: 5}

    def faults(x):
        kills[x] = kills.get(x, 0) - 1
        return TaskFailure(Status.CRASHED, "", is_external=True) if kills[x] >= 0 else None

    assert run(tmp_path, Squares(faults), [0, 1, 2]).status.tolist() == [0, 0, Status.CRASHED]
    assert kills[2.0] == 3


def test_failures_are_stored_and_run_again_only_on_request(tmp_path):
    run(tmp_path, Squares(lambda x: CRASH if x == 1 else None), [0, 1])
    assert run(tmp_path, Squares(), [0, 1]).status.tolist() == [0, Status.CRASHED]
    assert not run(tmp_path, executor := Squares(), [0, 1], retry_failed=True).status.any()
    assert executor.finished == [1]


def test_an_analysis_that_always_crashes_stops_early_and_stores_nothing(tmp_path):
    with pytest.raises(RunError, match=f"(?s)first {MOST_EARLY_FAILURES} samples.*fell over"):
        run(tmp_path, Squares(lambda x: CRASH), range(1000))
    assert len(Store(tmp_path)) == 0


def test_a_missing_engine_stops_its_own_job_only(tmp_path):
    executor = Squares(lambda x: EngineUnavailable("no engine") if x < 0 else None)
    with closing(Scheduler(Store(tmp_path), executor)) as scheduler:
        with pytest.raises(EngineUnavailable):
            ask(scheduler, range(-50, 0), job(name="other"))
        assert ask(scheduler, [2], job()).values["y"] == [4]
    assert len(Store(tmp_path)) == 1
