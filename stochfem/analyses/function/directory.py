"""The private directory in which one process runs a function.

It holds the snapshot, and around it all else that a relative path could reach: copies as far as a
budget goes, and links beyond that. What the function writes in it is copied back at the end, to
where it would have been written.
"""

import errno
import hashlib
import json
import logging
import os
import secrets
import shutil
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path

from stochfem.analyses.function.folders import MOST_PARENTS, Folders, name_from, split_name

SCRATCH_VARIABLE = "STOCHFEM_SCRATCH"
"""It names the folder in which a worker makes its directories, and which its parent clears."""
PREFIX = "stochfem-"
MOST_COPIES = 500
MOST_COPIED_BYTES = 32_000_000
_MOST_ENTRIES = 2000
_MOST_FAR_ENTRIES = 200
"""A folder two or more steps up that holds more, such as /tmp, is left out."""
_LEVEL = ".stochfem"
_DRAFT = ".stochfem-draft"
_ORIGIN = "origin.json"
_UNWRITTEN = 1_000_000_000
"""The date given to each copy. Any other shows a write, even one that Python did not see."""
log = logging.getLogger("stochfem")


class PrivateDirectory:
    """One worker's own working directory.

    All its state is on the disk, so that a parent can finish for a worker that has died.
    """

    def __init__(self, root: Path) -> None:
        self.root = root
        self.path = root.joinpath(*[_LEVEL] * (MOST_PARENTS + 1))
        """It stands for both the function's folder and the working directory."""
        self._notes = root / "notes"

    @classmethod
    def create(cls, root: Path, folders: Folders, files: Mapping[str, bytes]) -> "PrivateDirectory":
        directory = cls(root)
        directory.path.mkdir(parents=True)
        directory._notes.mkdir()
        for name, content in files.items():
            if split_name(name)[0] <= MOST_PARENTS:
                path = directory.place(name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
                os.utime(path, (_UNWRITTEN, _UNWRITTEN))
                if (source := folders.find(name)) and os.access(source, os.X_OK):
                    path.chmod(0o755)
        for levels in range(MOST_PARENTS + 1):
            _fill(directory._above(levels), folders.above(levels), levels)
        # Last, since nothing is copied back without it: half a copy would pass for a write.
        (root / _ORIGIN).write_text(json.dumps([str(folders.own), str(folders.working)]))
        return directory

    def place(self, name: str) -> Path:
        levels, rest = split_name(name)
        return self._above(levels) / rest

    def name_of(self, path: str) -> str | None:
        """The name of an absolute path, if it lies here."""
        inside = path.startswith(f"{self.root / _LEVEL}{os.sep}")
        return name_from(os.path.relpath(path, self.path)) if inside else None

    def is_private(self, path: str) -> bool:
        """Whether it lies here, and not behind a link."""
        return os.path.realpath(path).startswith(f"{self.root}{os.sep}")

    def was_written(self, path: str | Path) -> bool:
        try:
            return os.lstat(path).st_mtime != _UNWRITTEN
        except OSError:
            return False

    def prepare_write(self, name: str, *, beside_script: bool, appending: bool) -> None:
        """Make a linked file private, and note how it is to be copied back."""
        path = self.place(name)
        if path.is_symlink() and path.is_file() and self.is_private(str(path.parent)):
            source = path.resolve()
            path.unlink()
            _copy_in(source, path)
        start = (path.stat().st_size if path.is_file() else 0) if appending else None
        self._note(name).write_text(json.dumps([beside_script, start]))

    def copy_back(self, names: Iterable[str]) -> None:
        """A file that was only appended to is a log: its new end is added to the original."""
        folders = Folders(*map(Path, json.loads((self.root / _ORIGIN).read_text())))
        for name in names:
            path, note = self.place(name), self._note(name)
            if not path.is_file() or not self.is_private(str(path)):
                continue
            beside_script, start = False, None
            with suppress(OSError, ValueError):  # there is none for what Python did not write
                beside_script, start = json.loads(note.read_text())
            target = _destination(folders, name, beside_script)
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                if start is None:
                    _replace(target, path)
                else:
                    end = start + _append(target, path, start)
                    note.write_text(json.dumps([beside_script, end]))
            except OSError as error:
                raise NotKept(f"{target} cannot be written ({error.strerror})") from None

    def remove(self) -> None:
        """Copy back and remove it. If that fails, it stays."""
        try:
            with suppress(FileNotFoundError, ValueError):  # it was never completed
                self.copy_back(self._written())
        except NotKept as error:
            log.warning("%s, so the function's files are left in %s.", error, self.path)
        else:
            shutil.rmtree(self.root, ignore_errors=True)

    def _above(self, levels: int) -> Path:
        return self.path.parents[levels - 1] if levels else self.path

    def _written(self) -> Iterator[str]:
        for folder, _, files in os.walk(self.root / _LEVEL):
            for path in (Path(folder, file) for file in files if "__pycache__" not in folder):
                name = self.name_of(str(path))
                if (
                    name
                    and path.name != _DRAFT
                    and (self.was_written(path) or self._note(name).exists())
                ):
                    yield name

    def _note(self, name: str) -> Path:
        return self._notes / hashlib.sha256(os.fsencode(name)).hexdigest()


class NotKept(Exception):
    """A file that a function wrote cannot be copied back."""


def clear_scratch(scratch: Path) -> None:
    """Finish the directories of a worker that has ended."""
    for root in scratch.glob("*"):
        PrivateDirectory(root).remove()
    with suppress(OSError):
        scratch.rmdir()


def _fill(top: Path, sources: list[Path], levels: int) -> None:
    """Add to `top` whatever it lacks of `sources`, breadth first. The first source wins."""
    copying, most = levels == 0, _MOST_FAR_ENTRIES if levels > 1 else None
    waiting = deque([(top, sources)])
    copies, room, entries = MOST_COPIES * copying, MOST_COPIED_BYTES, 0
    while waiting:
        folder, sources = waiting.popleft()
        for name, found in _entries(sources, most).items():
            source, target = found[0], folder / name
            entries += 1
            ordinary = not name.startswith(".")
            with suppress(OSError):  # without links, as on Windows, the rest needs `depends`
                descend = copying and ordinary and entries + 10 * len(waiting) < _MOST_ENTRIES
                if target.is_dir() or (descend and source.is_dir() and not _is_ours(source)):
                    target.mkdir(exist_ok=True)
                    waiting.append((target, found))
                elif target.exists():
                    continue
                elif copies and ordinary and source.is_file() and source.stat().st_size <= room:
                    _copy_in(source, target)
                    copies, room = copies - 1, room - target.stat().st_size
                else:
                    target.symlink_to(source, source.is_dir())


def _copy_in(source: Path, target: Path) -> None:
    """A whole copy that is dated as unwritten, or else a link."""
    draft = target.with_name(_DRAFT)
    try:
        shutil.copy(source, draft)
        os.utime(draft, (_UNWRITTEN, _UNWRITTEN))
        draft.rename(target)
    except OSError:
        draft.unlink(missing_ok=True)
        target.symlink_to(source)


def _entries(folders: list[Path], most: int | None) -> dict[str, list[Path]]:
    entries: dict[str, list[Path]] = {}
    for folder in folders:
        with suppress(OSError), os.scandir(folder) as listing:
            found = list(islice(listing, most))
            for entry in () if len(found) == most else found:
                if entry.name not in ("__pycache__", _LEVEL):
                    entries.setdefault(entry.name, []).append(Path(entry.path))
    return entries


def _is_ours(folder: Path) -> bool:
    """A run directory, a scratch folder or a virtual environment: none is worth copying."""
    marks = ("resolved.toml", "pyvenv.cfg")
    return folder.name.startswith(PREFIX) or any((folder / mark).exists() for mark in marks)


def _destination(folders: Folders, name: str, beside_script: bool) -> Path:
    places = folders.places(name)
    own, working = places[min(split_name(name)[0], 1)], places[-1]
    usual = [own] if beside_script else [working, own]
    return next((path for path in usual if path.parent.is_dir()), usual[0])


def _replace(target: Path, source: Path) -> None:
    """In one step, since other workers may be copying the same file in or out."""
    target = target.resolve()
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    draft = target.with_name(f".{PREFIX}{secrets.token_hex(6)}")
    try:
        shutil.copy(source, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _append(target: Path, source: Path, start: int) -> int:
    with source.open("rb") as stream, target.open("ab") as original:
        stream.seek(start)
        return original.write(stream.read())
