"""What passes between the scheduler and an executor."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from stochfem.inputs.arrays import Array
from stochfem.probability.responses import Responses, Status
from stochfem.results.case import CaseResult


@dataclass(frozen=True)
class Task:
    """A batch of samples for one worker, or a whole case with none."""

    fingerprint: str
    job: bytes
    """The pickled function of `inputs` and `size`. A worker gets it once."""
    inputs: dict[str, Array]
    size: int
    timeout: float | None
    """Seconds for the whole batch."""


@dataclass(frozen=True)
class TaskFailure:
    """A task that gave no responses: it raised, crashed, exited or hung."""

    status: Status
    log: str
    is_external: bool = False
    """Something outside ended its worker, so it deserves another try."""


Outcome = Responses | CaseResult | TaskFailure | Exception
"""An exception is no sample's fault, and stops the job."""


class Executor(Protocol):
    """Somewhere to run tasks."""

    def capacity(self) -> int:
        """How many tasks it can use at once."""

    def start(self, task: Task, done: Callable[[Outcome], None]) -> None:
        """Begin a task. `done` is called later, from another thread."""

    def close(self) -> None:
        """Abandon the tasks that are running, and leave no process behind."""
