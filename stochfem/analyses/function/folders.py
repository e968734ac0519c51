"""Where a function's files lie, and the names by which they are known wherever it runs."""

import hashlib
import os
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePath

PARENT = "__parent__"
"""It stands for `..` in a name, so that a copy of the file can lie inside the function's folder."""
WORKING = "__working__"
"""The folder of a stored copy that holds the files found in the working directory."""
ORIGIN = "__origin__"
"""The file of a stored copy that names the folder from which it was taken."""
STORED_NAMES = {PARENT, WORKING, ORIGIN}
MOST_PARENTS = 3
ABSENT = "absent"


@dataclass(frozen=True)
class Folders:
    """The two places in which a relative name is looked for."""

    own: Path
    """That of the function's file. It comes first."""
    working: Path

    @property
    def origin(self) -> Path:
        """The function's folder, or the one of which it is a stored copy."""
        try:
            return Path(os.fsdecode((self.own / ORIGIN).read_bytes()))
        except OSError:
            return self.own

    @property
    def are_one(self) -> bool:
        """Whether the function's folder is the working directory."""
        return self.origin.resolve() == self.working.resolve()

    def own_above(self, levels: int) -> list[Path]:
        """The folders that stand for so many steps up from its own, a stored copy's first."""
        return [*dict.fromkeys([self.own.joinpath(*[PARENT] * levels), _up(self.own, levels)])]

    def above(self, levels: int) -> list[Path]:
        """Those, and then the same for the working directory."""
        own, working = self.own_above(levels), _up(self.working, levels)
        stored = self.own.joinpath(WORKING, *[PARENT] * levels)
        return own if working in own else [*own, stored, working]

    def is_from_working(self, name: str) -> bool:
        """Whether it is found only through the working directory."""
        levels, rest = split_name(name)
        is_own = any(os.path.exists(folder / rest) for folder in self.own_above(levels))  # noqa: PTH110
        return not is_own and self.find(name) is not None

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


def _up(folder: Path, levels: int) -> Path:
    return Path(os.path.normpath(folder.joinpath(*[".."] * levels)))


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
