"""What the current run has asked for and how it is doing, kept for `stochfem status`."""

import json
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from stochfem.inputs.failures import RunError
from stochfem.results.directory import RunDirectory
from stochfem.results.disk import write_text, writing
from stochfem.results.record import KEY_SIZE

WRITE_SECONDS = 2.0


class RunState:
    """The record of a run's progress. It starts afresh with each run. Losing it loses no sample."""

    def __init__(self, directory: RunDirectory, cases: int) -> None:
        self._directory = directory
        self._state: dict[str, Any] = {"started": time.time(), "cases": cases, "updated": 0.0}
        with writing(directory.wanted):
            directory.wanted.write_bytes(b"")
        self._write()

    def want(self, keys: Sequence[bytes]) -> None:
        with writing(self._directory.wanted), self._directory.wanted.open("ab") as stream:
            stream.write(b"".join(keys))

    def update(self, **state: Any) -> None:
        """Note the run's state. It reaches the disk every few seconds."""
        self._state |= state
        if time.time() - self._state["updated"] > WRITE_SECONDS:
            self._write()

    def end(self, ending: str, **state: Any) -> None:
        self._state |= state | {"ending": ending, "running": 0}
        with suppress(RunError):
            self._write()

    def _write(self) -> None:
        self._state["updated"] = time.time()
        write_text(self._directory.state, json.dumps(self._state))


def read_keys(path: Path) -> list[bytes]:
    try:
        raw = path.read_bytes()
    except OSError:
        return []
    return [raw[end - KEY_SIZE : end] for end in range(KEY_SIZE, len(raw) + 1, KEY_SIZE)]
