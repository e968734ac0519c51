"""The files that a function opens, as Python's audit hook (PEP 578) shows them."""

import errno
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from stochfem.analyses.function.directory import NotKept, PrivateDirectory
from stochfem.analyses.function.folders import file_digest, is_users
from stochfem.analyses.function.script import Script

WRITTEN, APPENDED = "written", "appended"


@dataclass
class FileUse:
    """What one process has seen a function do with files."""

    process: str
    states: dict[str, str] = field(default_factory=dict)
    """By name: the digest of what was read, or else ABSENT, WRITTEN or APPENDED."""
    shared: set[str] = field(default_factory=set)
    """Files outside its own directory that it read back after they were written."""


class Tracer:
    """Sorts the files that a function opens into its inputs and its outputs."""

    def __init__(self, script: Script, directory: PrivateDirectory) -> None:
        self._script, self._directory = script, directory
        self._keyed = {*script.sources, *script.depends}
        self._written: dict[str, str] = {}
        self._written_in_call: set[str] = set()
        self._grown_logs: set[str] = set()
        self._versions: dict[str, object] = {}
        self._new = FileUse(str(directory.root))
        self._started = 0
        self._busy = threading.local()
        self.states: dict[str, str] = {}
        """All that has been reported."""

    @contextmanager
    def tracing(self) -> Iterator[None]:
        _install_hook()
        self._started = self._now()
        self._written_in_call.clear()
        _tracers.append(self)
        try:
            yield
        finally:
            _tracers.remove(self)

    def report(self) -> FileUse:
        """What is new since the last report."""
        new, self._new = self._new, FileUse(self._new.process)
        for name in self._script.named.keys() - self._written.keys():
            if self._directory.was_written(self._directory.place(name)):
                self._written[name] = new.states[name] = WRITTEN
        self.states |= new.states
        return new

    def copy_logs_back(self) -> None:
        if self._grown_logs:
            with suppress(NotKept):  # it is tried again, and reported, at the end
                self._directory.copy_back(self._grown_logs)
            self._grown_logs.clear()

    def opened(self, given: Any, mode: str | None, flags: int) -> None:
        if isinstance(given, int) or getattr(self._busy, "now", False):
            return
        path = os.path.abspath(os.fsdecode(given))  # noqa: PTH100 (links stay unresolved)
        name = self._directory.name_of(path)
        if name is None and not is_users(path):
            return
        if f"{os.sep}__pycache__{os.sep}" in path:
            if ".pyc" not in path:
                return
            # Python would take it for current after a same-sized edit within the second.
            raise FileNotFoundError(errno.ENOENT, "compiled modules are not used", path)
        self._busy.now = True
        try:
            with suppress(OSError, ValueError):
                if flags & (os.O_WRONLY | os.O_CREAT | os.O_TRUNC):
                    self._writing(path, name, os.path.isabs(given), bool(flags & os.O_APPEND))  # noqa: PTH117
                elif name not in self._keyed and (mode is not None or Path(path).is_file()):
                    self._reading(path, name)
        finally:
            self._busy.now = False

    def _writing(self, path: str, name: str | None, absolute: bool, appending: bool) -> None:
        known = self._written.get(name or path)
        if known == APPENDED and not Path(path).exists():
            appending = False  # it was removed, so it is no log
        state = APPENDED if appending and known != WRITTEN else WRITTEN
        if state == WRITTEN:
            self._written_in_call.add(name or path)
        elif name:
            self._grown_logs.add(name)
        if state != known:
            self._written[name or path] = state
            self._new.shared.discard(name or path)
            if name:
                self._directory.prepare_write(
                    name, beside_script=absolute, appending=state == APPENDED
                )
            if name or state == APPENDED:
                self._new.states[name or path] = state
            else:
                self._new.states.pop(path, None)

    def _reading(self, path: str, inside: str | None) -> None:
        name, file = inside or path, Path(path)
        private = inside is not None and self._directory.is_private(path)
        if name in self._written:
            if not private and name in self._written_in_call:
                self._new.shared.add(name)
            return
        status = file.stat() if file.exists() else None
        if status and private and self._directory.was_written(path):
            self._written[name] = self._new.states[name] = WRITTEN
            return
        if status and not private and self._started <= status.st_ctime_ns <= self._now():
            self._new.shared.add(name)  # written during this call, by code that Python cannot see
            return
        version = status and (status.st_ino, status.st_ctime_ns, status.st_size)
        if self._versions.get(name, 0) != version and (status is None or file.is_file()):
            self._versions[name] = version
            self._new.states[name] = file_digest(file)

    def _now(self) -> int:
        """By the file system's clock, which is coarser than the processor's."""
        os.utime(self._directory.root)
        return self._directory.root.stat().st_ctime_ns


_tracers: list[Tracer] = []


@cache
def _install_hook() -> None:
    """It cannot be removed, and does nothing while no function runs."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if _tracers and event == "open":
            _tracers[-1].opened(*arguments)

    sys.addaudithook(hook)
