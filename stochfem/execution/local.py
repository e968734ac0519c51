"""Worker processes on this machine."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from stochfem.execution.task import Outcome, Task
from stochfem.execution.worker import Worker


class LocalExecutor:
    """An `Executor` of worker processes on this machine.

    A process starts only when a task finds every earlier one busy.
    """

    def __init__(self, workers: int) -> None:
        self._workers = [Worker() for _ in range(workers)]
        self._idle = list(self._workers)
        self._threads = ThreadPoolExecutor(workers, "stochfem-worker")

    def capacity(self) -> int:
        return len(self._workers)

    def start(self, task: Task, done: Callable[[Outcome], None]) -> None:
        self._threads.submit(self._run, task, done)

    def close(self) -> None:
        for worker in self._workers:
            worker.interrupt()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.stop()

    def _run(self, task: Task, done: Callable[[Outcome], None]) -> None:
        worker = self._idle.pop()
        try:
            outcome = worker.run(task)
        except Exception as error:
            outcome = error
        self._idle.append(worker)
        done(outcome)
