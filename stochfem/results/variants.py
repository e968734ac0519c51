"""The data on which a function's stored samples depend.

Which files a function reads is known only once it has run. So a run directory keeps *variants* of
each function, as ccache keeps manifests: each lists the files that its samples have read, with
their digests. Samples are keyed by their variant, which a run takes only if its list still holds.
"""

import hashlib
import logging
import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from stochfem.analyses.function.copy_back import was_copied_back
from stochfem.analyses.function.folders import ABSENT, ORIGIN, WORKING, file_digest, shown
from stochfem.analyses.function.script import Script
from stochfem.analyses.function.tracing import APPENDED, WRITTEN, FileUse
from stochfem.analyses.job import Job
from stochfem.inputs.failures import RunError
from stochfem.results.directory import RunDirectory
from stochfem.results.disk import TEMPORARY, replacing, write_text

_NAMED = "named_"
"""Before the digest of a file that the code names, and so may read where Python cannot see."""
_REWRITTEN = "rewritten_"
"""Before the digest of a file that the function read, and then changed."""
_SHARED = "shared"
log = logging.getLogger("stochfem")


class Variant:
    """One function with one state of its data: a folder of copies, and a list of what was read.

    Each entry of the list is a file of its own, so that many processes can add to it.
    """

    def __init__(self, directory: RunDirectory, script: Script, name: str) -> None:
        self.script, self.name = script, name
        self.folder = directory.files / name
        self._list = directory.reads / name
        self._entries: set[str] = set()
        self._states: dict[str, set[str]] = {}
        self._sharers: dict[str, str] = {}
        self._load()

    def is_current(self) -> bool:
        return all(self._digests(name) <= {self._present(name)} for name in self._states)

    def store(self) -> None:
        """Copy the snapshot into the run directory."""
        for name, content in self.script.files.items():
            copy = self._copy_of(name, name in self.script.from_working)
            if file_digest(copy) != hashlib.sha256(content).hexdigest():
                with replacing(copy) as temporary:
                    temporary.write_bytes(content)
                    with suppress(OSError):
                        os.utime(temporary, ns=(self.script.dates[name],) * 2)
                        shutil.copymode(self.script.folders.find(name) or "", temporary)
        with replacing(self.folder / ORIGIN) as temporary:
            temporary.write_bytes(os.fsencode(self.script.folders.origin))
        for name, digest in self.script.named_digests.items():
            if name not in self._states:
                self._add(name, _NAMED + digest)

    def record(self, states: Mapping[str, str]) -> None:
        """Note what some samples did with files. Call it before they are stored."""
        pairs = [(name, part) for name, state in states.items() for part in _parts(state)]
        new = [(name, state) for name, state in pairs if state not in self._states.get(name, ())]
        if any(state != WRITTEN for _, state in new):
            self._load()
        for name, state in new:
            known, digest = self._states.get(name, set()), state.removeprefix(_REWRITTEN)
            is_idle = APPENDED in known and state == digest
            if state in known or is_idle or (state == WRITTEN and not known):
                continue
            is_read = state not in (WRITTEN, APPENDED) and APPENDED not in known
            if is_read and not self._digests(name) <= {digest} and not self._is_own(name, digest):
                raise _changed(name)
            self._add(name, state)

    def _is_own(self, name: str, digest: str) -> bool:
        """Whether a worker that started late has read what an earlier one wrote."""
        is_rewritten = any(state.startswith(_REWRITTEN) for state in self._states[name])
        is_direct = Path(name).is_absolute()  # workers write the user's own file, and no copy
        return is_rewritten and (
            is_direct or was_copied_back(digest) or digest in self._digests(name)
        )

    def require_unshared(self, use: FileUse, several_workers: bool) -> None:
        """Refuse a scratch file that two workers use, and retire the samples that it may spoil."""
        for name in use.shared:
            states = self._states.get(name, set())
            if self._digests(name) - {ABSENT} and WRITTEN not in states:
                raise _changed(name)
            is_shared = self._sharers.setdefault(name, use.process) != use.process
            if is_shared and several_workers and APPENDED not in states:
                self._add(name, _SHARED)
                raise RunError(
                    f"Several workers write and read {shown(name)}, so a sample could get "
                    "another's values. Give it a plain name, with no folder, or use --workers 1."
                )

    def _digests(self, name: str) -> set[str]:
        """What the samples took a file to hold. One that they never read holds nothing."""
        states = self._states.get(name, set())
        if APPENDED in states:
            states = {state for state in states if state.startswith(_REWRITTEN)}
        if WRITTEN in states:
            states = {state for state in states if not state.startswith((_NAMED, ABSENT))}
        return {state.rpartition("_")[2] for state in states - {WRITTEN}}

    def _present(self, name: str) -> str:
        return self.script.named_digests.get(name) or file_digest(self.script.folders.find(name))

    def _load(self) -> None:
        for path in self._list.glob("*-*"):
            if path.name not in self._entries and not path.name.startswith(TEMPORARY):
                self._entries.add(path.name)
                name = os.fsdecode(path.read_bytes())
                self._states.setdefault(name, set()).add(path.name.partition("-")[2])

    def _add(self, name: str, state: str) -> None:
        is_input = state not in (WRITTEN, APPENDED, ABSENT, _SHARED)
        is_new = self._states.get(name, set()) <= {APPENDED}
        if is_input and is_new and not Path(name).is_absolute():
            self._keep_copy(name, state.removeprefix(_REWRITTEN))
        entry = f"{hashlib.sha256(os.fsencode(name)).hexdigest()[:16]}-{state}"
        write_text(self._list / entry, name)
        self._entries.add(entry)
        self._states.setdefault(name, set()).add(state)

    def _keep_copy(self, name: str, digest: str) -> None:
        found = list(filter(os.path.isfile, self.script.folders.places(name)))
        digests = list(map(file_digest, found))
        if len(set(digests)) > 1:
            log.warning("Note: the function gets %s, not %s.", found[0], found[-1])
        if digests[:1] == [digest] and self.folder.is_dir():
            with replacing(self._copy_of(name, self.script.folders.is_from_working(name))) as copy:
                shutil.copy2(found[0], copy)

    def _copy_of(self, name: str, is_from_working: bool) -> Path:
        is_apart = is_from_working and not self.script.folders.are_one
        return self.folder / WORKING / name if is_apart else self.folder / name


class Variants:
    """The variant that one run uses for each of its functions. Choosing writes nothing."""

    def __init__(self, directory: RunDirectory) -> None:
        self.directory = directory
        self._chosen: dict[str, Variant] = {}

    def __iter__(self) -> Iterator[Variant]:
        return iter(list(self._chosen.values()))

    def of(self, job: Job) -> Variant:
        script = job.script
        assert script is not None
        if script.identity not in self._chosen:
            self._chosen[script.identity] = (
                Variant(self.directory, script, job.variant)
                if job.variant
                else self._choose(script, [variant.name for variant in self])
            )
        return self._chosen[script.identity]

    def keyed(self, job: Job) -> Job:
        """The job, with its variant in its key."""
        return replace(job, variant=self.of(job).name) if job.script else job

    def _choose(self, script: Script, taken: Collection[str]) -> Variant:
        """The one whose copy the script is, or the newest whose list holds, or a new one."""
        stem, directory = script.digest[:12], self.directory
        names = [*taken, *(path.name for path in directory.files.glob(f"{stem}-*"))]
        names += [path.name for path in directory.reads.glob(f"{stem}-*")]
        endings = (name.removeprefix(f"{stem}-") for name in names)
        newest = max((int(ending) for ending in endings if ending.isdecimal()), default=0)
        for name in [script.folders.own.name, *(f"{stem}-{n}" for n in range(newest, 0, -1))]:
            is_free = name.startswith(f"{stem}-") and name in names and name not in taken
            if is_free and (variant := Variant(directory, script, name)).is_current():
                return variant
        return Variant(directory, script, f"{stem}-{newest + 1}")


def _parts(state: str) -> list[str]:
    """The entries for one state. A file that was read and then changed has two."""
    change, _, digest = state.partition(" ")
    if not digest:
        return [state]
    parts = [_REWRITTEN + digest, change]
    return parts if change == WRITTEN else parts[::-1]


def _changed(name: str) -> RunError:
    return RunError(
        f"{shown(name)}, which the function reads, changed during the run. No sample of the new "
        "content was stored. Run again to use it."
    )
