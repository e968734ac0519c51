"""Where a function's files lie, and the names by which they are known wherever it runs."""

import hashlib
import os
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePath

PARENT = "__parent__"
"""It stands for `..` in a name, so that a copy of the file can lie inside the function's folder."""
MOST_PARENTS = 3
ABSENT = "absent"


@dataclass(frozen=True)
class Folders:
    """The two places in which a relative name is looked for."""

    own: Path
    """That of the function's file. It comes first."""
    working: Path

    def above(self, levels: int) -> list[Path]:
        """The folders that `levels` steps up stand for, beginning with a stored copy's."""
        bases = (self.own, self.working)
        real = [Path(os.path.normpath(base.joinpath(*[".."] * levels))) for base in bases]
        return list(dict.fromkeys([self.own.joinpath(*[PARENT] * levels), *real]))

    def places(self, name: str) -> list[Path]:
        levels, rest = split_name(name)
        return [folder / rest for folder in self.above(levels)]

    def find(self, name: str) -> Path | None:
        return next(filter(os.path.exists, self.places(name)), None)

    def name_of(self, path: Path) -> str:
        """The name of a file that a study gives by its path."""
        try:
            return name_from(os.path.relpath(self.working / path, self.own))
        except ValueError:  # on another of Windows' drives
            return f"{PARENT}/" * (MOST_PARENTS + 1) + path.name


def name_from(relative: str) -> str:
    parts = PurePath(os.path.normpath(relative)).parts
    return "/".join(PARENT if part == ".." else part for part in parts)


def split_name(name: str) -> tuple[int, str]:
    """How many steps up a name starts with, and the rest of it."""
    levels = 0
    while name.partition("/")[0] == PARENT:
        levels, name = levels + 1, name.partition("/")[2]
    return levels, name


def shown(name: str) -> str:
    return name.replace(PARENT, "..")


def file_digest(path: Path | None) -> str:
    if path is None or not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return ABSENT
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ABSENT


def is_users(path: str) -> bool:
    """Whether a file is the user's own, and not the system's or an installed package's."""
    # A cluster's modules put many such folders on PYTHONPATH.
    in_packages = any(f"{os.sep}{name}-packages{os.sep}" in path for name in ("site", "dist"))
    return not (in_packages or path.startswith(_installed()))


@cache
def _installed() -> tuple[str, ...]:
    library = Path(os.__file__).parent
    folders = [
        library,
        library.parent / "DLLs",
        Path(__file__).parents[2],
        Path(sys.prefix, "share"),
    ]
    folders += map(Path, ["/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share"])
    folders += [Path(os.path.expanduser(f"~/{name}")) for name in (".cache", ".config")]  # noqa: PTH111
    return tuple({f"{place}{os.sep}" for folder in folders for place in (folder, folder.resolve())})
