"""Locks that end with their process. No sample depends on them: some file systems have none.

They lock an open file. A `FileLock` would not do: where there is no flock it falls back to a marker
file, which outlives a killed run.
"""

import sys
from pathlib import Path

from filelock import lock_descriptor

if sys.platform != "win32":
    import fcntl


def try_lock(descriptor: int) -> bool | None:
    """Lock an open file until it is closed. None where the file system has no locks."""
    try:
        return lock_descriptor(descriptor, blocking=False)
    except OSError:
        return None


def is_locked(path: Path) -> bool | None:
    """Whether a live process holds the file's lock. None where that cannot be told."""
    try:
        with path.open("rb") as stream:
            if sys.platform == "win32":
                return not lock_descriptor(stream.fileno(), blocking=False)
            # filelock has no shared flock, without which two probes would see each other.
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except FileNotFoundError:
        return False
    except BlockingIOError:
        return True
    except OSError:
        return None
    return False
