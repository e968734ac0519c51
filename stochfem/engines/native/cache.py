"""The cache of compiled code between runs, which is safe on a shared or read-only file system.

An entry is named by everything that it was made from, so it is never stale and never rewritten
with other content. It arrives by an atomic rename and starts with its checksum, so a reader sees
all of it or ignores it. If no folder can be written, each process compiles for itself.
"""

import hashlib
import os
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta
from pathlib import Path

CHECKSUM_BYTES = 32
LOCK_SECONDS = 120.0
"""Seconds to wait for another process's compilation before doing the same work."""
UNUSED_SECONDS = timedelta(days=30).total_seconds()


def digest(files: Sequence[Path]) -> str:
    """A digest of the files' contents, since dates can lie after a checkout or on a file server."""
    parts = (hashlib.sha256(path.read_bytes()).digest() for path in files)
    return hashlib.sha256(b"".join(parts)).hexdigest()


def folders() -> list[Path]:
    """Where to look, in order. Never a folder that any user can write to, such as /tmp."""
    if chosen := os.environ.get("STOCHFEM_CACHE"):
        return [Path(chosen)]
    found = [Path(__file__).parent / "__pycache__"]
    with suppress(RuntimeError):  # a batch job may have no home
        found.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stochfem")
    return found


def cached(key: str, make: Callable[[], bytes], places: Sequence[Path]) -> bytes:
    """The entry with this key from any of `places`, made and stored first if there is none."""
    name = f"kernel-{hashlib.sha256(key.encode()).hexdigest()[:32]}.bin"
    if (content := _read(name, places)) is not None:
        return content
    with _locked(places):
        if (content := _read(name, places)) is None:
            content = make()
            _write(name, content, places)
    return content


def _read(name: str, places: Sequence[Path]) -> bytes | None:
    for folder in places:
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            if stored[:CHECKSUM_BYTES] == _checksum(name, stored[CHECKSUM_BYTES:]):
                return stored[CHECKSUM_BYTES:]
    return None


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def _write(name: str, content: bytes, places: Sequence[Path]) -> None:
    for folder in places:
        draft = folder / f"kernel-{uuid.uuid4().hex}.draft"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_checksum(name, content) + content)
            draft.replace(folder / name)
        except OSError:
            with suppress(OSError):
                draft.unlink()
        else:
            _remove_unused(folder)
            return


def _remove_unused(folder: Path) -> None:
    """Drop the entries that nothing has read for a long time. At worst one is compiled again."""
    for path in [*folder.glob("kernel-*.bin"), *folder.glob("kernel-*.draft")]:
        with suppress(OSError):
            seen = path.stat()
            if time.time() - max(seen.st_atime, seen.st_mtime) > UNUSED_SECONDS:
                path.unlink()


@contextmanager
def _locked(places: Sequence[Path]) -> Iterator[None]:
    """Let one of many workers compile while the rest wait. It saves time; safety needs no lock."""
    from filelock import FileLock, Timeout  # here, to keep it out of every later start-up

    with ExitStack() as stack:
        for folder in places:
            # A soft lock would outlive a killed job, and make every later one wait.
            lock = FileLock(folder / "kernel.lock", LOCK_SECONDS, fallback_to_soft=False)
            with suppress(OSError):
                with suppress(Timeout):
                    stack.enter_context(lock)
                break
        yield
