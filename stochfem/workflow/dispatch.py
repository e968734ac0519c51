"""Giving whole cases to workers, where a sweep's samples are too cheap to send one by one."""

import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from queue import Empty, SimpleQueue
from typing import NoReturn

from stochfem.assessment.solve import solve
from stochfem.cases.case import Case
from stochfem.execution.task import Executor, Outcome, Task
from stochfem.results.case import CaseResult

PATIENCE_SECONDS = 2.0
"""A worker takes about a second to start, so a sweep that ends sooner than this starts none."""
_TICK_SECONDS = 0.1


class CaseDispatcher:
    """A queue of whole cases, shared between the caller and the workers.

    The caller solves them from the first on. Once that proves slow, workers start at the last.
    A case that fails in a worker comes back to the caller, who meets the error at first hand.
    """

    def __init__(self, cases: Mapping[int, Case], executor: Callable[[], Executor]) -> None:
        self._cases = cases
        self._new_executor = executor
        self._executor: Executor | None = None
        self._guard = threading.RLock()
        self._waiting = deque(cases)
        self._away = 0
        self._returned: SimpleQueue[tuple[int, Outcome]] = SimpleQueue()
        self._timer = threading.Timer(PATIENCE_SECONDS, self._send)
        self._timer.daemon = True

    def solve(
        self, solve_here: Callable[[int], CaseResult], tick: Callable[[], None]
    ) -> Iterator[tuple[int, CaseResult]]:
        """Each case's number and result, as it finishes. `tick` is called while waiting."""
        self._timer.start()
        for _ in self._cases:
            number, outcome = self._next(tick)
            if isinstance(outcome, CaseResult):
                yield number, replace(outcome, study=self._cases[number].spec.to_data())
            else:
                yield number, solve_here(number)

    def close(self) -> None:
        self._timer.cancel()
        with self._guard:
            self._waiting.clear()
        if self._executor:
            self._executor.close()

    def _next(self, tick: Callable[[], None]) -> tuple[int, Outcome | None]:
        with self._guard:
            if self._waiting and self._returned.empty():
                return self._waiting.popleft(), None
        while True:
            with suppress(Empty):
                return self._returned.get(timeout=_TICK_SECONDS)
            tick()

    def _send(self) -> None:
        import cloudpickle

        with self._guard:
            while self._waiting:
                number = self._waiting.pop()
                try:
                    self._executor = self._executor or self._new_executor()
                    if self._away >= self._executor.capacity() - 1:  # the caller takes one core
                        return self._waiting.append(number)
                    work = cloudpickle.dumps(partial(_solve_whole, self._cases[number]))
                    task = Task(secrets.token_hex(8), work, {}, 0, None)
                    self._executor.start(task, partial(self._done, number))
                except Exception as error:
                    return self._returned.put((number, error))
                self._away += 1
        return None

    def _done(self, number: int, outcome: Outcome) -> None:
        with self._guard:
            self._away -= 1
            self._returned.put((number, outcome))
            if isinstance(outcome, CaseResult):
                self._send()


def _solve_whole(case: Case, *no_samples: object) -> CaseResult:
    def refuse(*request: object, **flags: object) -> NoReturn:
        raise LookupError("only the caller can reach the stored samples")

    # The study may hold Python objects, which cannot come back by plain pickling.
    return replace(solve(case, refuse), study={})
