"""Getting responses: from the store where it has them, from an executor where it does not."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from stochfem.analyses.job import Job
from stochfem.execution.backlog import Backlog, Batch, QueuedJob
from stochfem.execution.task import Executor, Outcome, TaskFailure
from stochfem.inputs.arrays import Columns
from stochfem.inputs.failures import RunError
from stochfem.probability.responses import Responses, Status
from stochfem.results.store import Store, sample_keys

MOST_EARLY_FAILURES = 12
"""If this many samples crash or hang before any ends properly, the fault is not theirs."""
_TICK_SECONDS = 0.1


class Scheduler:
    """The link between methods, the store and an executor.

    Runs each sample once, whoever asks for it and however often. Any thread may ask.
    """

    def __init__(
        self,
        store: Store,
        executor: Executor,
        *,
        retry_failed: bool = False,
        on_wanted: Callable[[Sequence[bytes]], None] = lambda keys: None,
        computed_elsewhere: Sequence[bytes] = (),
    ) -> None:
        self._store = store
        self._executor = executor
        self._retry_failed = retry_failed
        self._on_wanted = on_wanted
        self._lock = threading.RLock()
        self._backlog = Backlog()
        self._jobs: dict[str, QueuedJob] = {}
        self._refusals: dict[str, Exception] = {}
        self._error: Exception | None = None
        self._wanted: set[bytes] = set()
        self._pending: set[bytes] = set()
        self._waiters: list[_Waiter] = []
        self._early_failures: list[tuple[Batch, TaskFailure]] | None = []
        self.computed = set(computed_elsewhere)
        self.running = 0
        self._tasks = 0

    def progress(self) -> tuple[int, int]:
        """The samples finished, and those asked for so far."""
        with self._lock:
            return len(self._wanted) - len(self._pending), len(self._wanted)

    def request(self, job: Job, inputs: Columns, size: int) -> list[bytes]:
        """Queue the samples that are neither stored nor queued. The keys of all are returned."""
        keys = sample_keys(job, inputs, size)
        with self._lock:
            self._raise_for(job)
            new = {key: row for row, key in enumerate(keys) if key not in self._wanted}
            self._wanted.update(new)
            self._on_wanted(list(new))
            missing = [row for key, row in new.items() if self._is_missing(key)]
            if missing:
                if job.fingerprint not in self._jobs:
                    self._jobs[job.fingerprint] = QueuedJob.of(job)
                columns = {name: np.broadcast_to(inputs[name], size) for name in job.inputs}
                self._pending.update(keys[row] for row in missing)
                self._backlog.add(
                    Batch(self._jobs[job.fingerprint], columns, keys, np.array(missing))
                )
                self._dispatch()
        return keys

    def wait(self, job: Job, keys: list[bytes], tick: Callable[[], None] | None = None) -> None:
        """Return once all are stored. `tick` is called meanwhile, and may raise."""
        with self._lock:
            self._raise_for(job)
            waiter = _Waiter(job, deque(key for key in keys if key in self._pending))
            if not waiter.keys:
                return
            self._waiters.append(waiter)
        while not waiter.event.wait(tick and _TICK_SECONDS):
            if tick:
                tick()
        self._raise_for(job)

    def collect(self, job: Job, keys: list[bytes]) -> Responses:
        with self._lock:
            return self._store.get(keys, job.analysis.response_units())

    def refill(self) -> None:
        """Use workers that have joined since the last task ended."""
        with self._lock:
            if self._tasks:
                self._executor.capacity()  # it raises if a cluster has gone
            self._dispatch()

    def close(self) -> None:
        """Stop at once. Whoever is still waiting gets an error."""
        with self._lock:
            self._error = self._error or RunError("The run has stopped.")
            self._wake()
        self._executor.close()
        with self._lock:
            self._store.close()

    def _is_missing(self, key: bytes) -> bool:
        status = self._store.status(key)
        if status is not None and status < Status.UNCONVERGED:
            self._mark_analysis_sound()
        retry = self._retry_failed and key not in self.computed
        return status is None or (retry and status >= Status.UNCONVERGED)

    def _raise_for(self, job: Job) -> None:
        if error := self._error or self._refusals.get(job.fingerprint):
            raise error

    def _dispatch(self) -> None:
        while self._backlog.size and not self._error:
            capacity = self._executor.capacity()
            if self._tasks >= capacity:
                return
            batch = self._backlog.take(capacity)
            self._tasks += 1
            self.running += len(batch)
            self._executor.start(batch.task(), partial(self._done, batch, time.monotonic()))

    def _done(self, batch: Batch, started: float, outcome: Outcome) -> None:
        with self._lock:
            if self._error:
                return
            self._tasks -= 1
            self.running -= len(batch)
            try:
                self._settle(batch, outcome, time.monotonic() - started)
                self._dispatch()
                if not self._tasks and self._early_failures:
                    self._store_early_failures()
            except Exception as error:
                self._error = error
            self._wake()

    def _settle(self, batch: Batch, outcome: Outcome, seconds: float) -> None:
        if isinstance(outcome, Exception):
            self._refusals[batch.queued.job.fingerprint] = outcome
            self._backlog.drop(batch.queued)
        elif not isinstance(outcome, TaskFailure):
            assert isinstance(outcome, Responses)
            batch.queued.samples += len(batch)
            batch.queued.seconds += seconds
            self._keep(batch, outcome)
            self._mark_analysis_sound()
        elif outcome.is_external and not batch.second_try:
            self._backlog.put_back([replace(batch, second_try=True)])
        elif len(batch) > 1:
            self._backlog.put_back(batch.pieces())
        elif self._early_failures is None:
            self._keep_failure(batch, outcome)
        else:
            self._early_failures.append((batch, outcome))
            if len(self._early_failures) >= MOST_EARLY_FAILURES:
                raise RunError(
                    f"Each of the first {MOST_EARLY_FAILURES} samples crashed or hung, so the run "
                    f"was stopped and none was stored. The last one's log:\n{outcome.log.rstrip()}"
                )

    def _mark_analysis_sound(self) -> None:
        """Note that the analysis works, so that from now on a crash is its sample's own."""
        self._store_early_failures()
        self._early_failures = None

    def _store_early_failures(self) -> None:
        while self._early_failures:
            self._keep_failure(*self._early_failures.pop())

    def _keep_failure(self, batch: Batch, failure: TaskFailure) -> None:
        names = batch.queued.job.analysis.response_units()
        self._keep(batch, Responses.unknown(names, 1, failure.status, failure.log))

    def _keep(self, batch: Batch, responses: Responses) -> None:
        keys = batch.keys
        self._store.add(keys, responses)
        self._pending.difference_update(keys)
        self.computed.update(keys)

    def _wake(self) -> None:
        for waiter in self._waiters:
            while waiter.keys and waiter.keys[0] not in self._pending:
                waiter.keys.popleft()
            if not waiter.keys or self._error or waiter.job.fingerprint in self._refusals:
                waiter.event.set()
        self._waiters = [waiter for waiter in self._waiters if not waiter.event.is_set()]


class _Waiter:
    """A thread that waits for samples, with the keys of those not yet stored."""

    def __init__(self, job: Job, keys: deque[bytes]) -> None:
        self.job = job
        self.keys = keys
        self.event = threading.Event()
