"""A digest of our own code, so that no sample outlives a change to what computed it."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent.parent


@cache
def source_digest(folders: tuple[str, ...] = ("",)) -> str:
    """Of the modules in and below some of the package's folders, whatever their line ends."""
    digest = hashlib.sha256()
    modules = (path for folder in folders for path in (PACKAGE / folder).rglob("*.py"))
    for path in sorted(modules, key=Path.as_posix):
        digest.update(hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest())
    return digest.hexdigest()
