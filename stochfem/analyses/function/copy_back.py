"""Bringing one file that a function wrote back to the user's folder, without losing another."""

import errno
import os
import secrets
import shutil
import threading
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from stochfem.analyses.function.folders import file_digest
from stochfem.analyses.function.mirror import PREFIX

KEPT = f"{PREFIX}kept"
"""The folder, beside a file, of the versions that could not take its place."""
lock = threading.RLock()
"""Held while a directory is copied back, since workers may end together."""


@dataclass
class Note:
    """How a function has used one path."""

    log_start: int | None = None
    """If it has only appended to the original: where the part not yet copied back begins."""
    header: int | None = None
    """If it began the file and then only appended: the size of that beginning."""
    is_scratch: bool = False
    """Its calls write the file afresh, so no version holds more than one call's work."""
    is_removed: bool = False
    original: str | None = None
    """The stamp of the user's file, where that was taken after the directory was made."""


@dataclass(frozen=True)
class _Version:
    """What this process last brought back for one of the user's files."""

    place: Path
    digest: str
    is_scratch: bool


_versions: dict[Path, _Version] = {}


def was_copied_back(digest: str) -> bool:
    """Whether this content is a function's own writing, and not an edit."""
    return any(version.digest == digest for version in list(_versions.values()))


def bring_back(source: Path, target: Path, note: Note, *, is_unchanged: bool) -> Path | None:
    """Replace `target` if nothing is lost by that, or else add to it, or else keep both.

    Args:
        source: The function's version.
        target: The user's file.
        note: How the function wrote it.
        is_unchanged: Whether `target` is still as the function found it.

    Returns:
        Where the function's version is kept, if it is not in `target`.
    """
    digest, last = file_digest(source), _versions.get(target)
    last = last if last and file_digest(last.place) == last.digest else None
    is_scratch = note.is_scratch or bool(last and last.is_scratch)
    if is_unchanged or not os.path.lexists(target):
        place, is_scratch = target, note.is_scratch
    elif last and is_scratch:
        place = last.place
    elif not is_scratch and note.header is not None and _begin_alike(source, target, note.header):
        append(source, target, note.header)
        return None
    elif file_digest(target) == digest:
        place = target
    else:
        place = _free_place(target)
    _replace(source, place)
    _versions[target] = _Version(place, digest, is_scratch)
    return None if place == target else place


def append(source: Path, target: Path, start: int) -> int:
    """Add the end of `source` to `target`, and give its length."""
    with source.open("rb") as stream, target.open("ab") as original:
        stream.seek(start)
        return original.write(stream.read())


def _begin_alike(source: Path, target: Path, size: int) -> bool:
    with suppress(OSError), source.open("rb") as ours, target.open("rb") as theirs:
        return ours.read(size) == theirs.read(size)
    return False


def _free_place(target: Path) -> Path:
    (folder := target.parent / KEPT).mkdir(exist_ok=True)
    for number in count(1):
        with suppress(FileExistsError):
            (place := folder / f"{target.stem}-{number}{target.suffix}").touch(exist_ok=False)
            break
    return place


def _replace(source: Path, target: Path) -> None:
    """In one step, since other workers may be copying the same file in or out."""
    target = target.resolve()
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    draft = target.with_name(f".{PREFIX}{secrets.token_hex(6)}")
    try:
        shutil.copy2(source, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
