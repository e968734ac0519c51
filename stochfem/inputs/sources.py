"""A user's Python file, with the modules beside it on which its results depend."""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from stochfem.inputs.text import read_bytes

MAX_SOURCE_BYTES = 2_000_000


class Import(NamedTuple):
    """One imported name: `from ..a import b` has the level 2 and the parts `a` and `b`."""

    level: int
    parts: list[str]


def imports_in(tree: ast.AST) -> Iterator[Import]:
    """Every name that the code imports, at any depth."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (Import(0, alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = node.module.split(".") if node.module else []
            yield from (Import(node.level, [*module, alias.name]) for alias in node.names)


def with_local_imports(path: Path, most: int | None = None) -> list[Path]:
    """`path`, then each module in or below its folder that it imports, directly or not.

    The search stops at `most` files, where that is given. No code is run.
    """
    found = [path]
    for source in found:  # the list grows as it is read
        for module in _candidates(source, path.parent):
            if len(found) == most:
                return found
            if module not in found and module.is_file():
                found.append(module)
    return found


def _candidates(source: Path, root: Path) -> Iterator[Path]:
    """The files under `root` that the imports of `source` could mean."""
    try:
        content = read_bytes(source, MAX_SOURCE_BYTES)
        if b"import" not in content:  # spares parsing a file of data
            return
        tree = ast.parse(content)
    except (OSError, SyntaxError, ValueError, RecursionError):
        return
    package = source.parent.relative_to(root).parts
    for level, parts in imports_in(tree):
        if level > len(package) + 1:
            continue
        # A plain name may also lie beside `source`, where a script has put that folder on its path.
        starts = [package[: len(package) + 1 - level]] if level else [(), package]
        for start in starts:
            for end in range(1, len(parts) + 1):
                stem = root.joinpath(*start, *parts[:end])
                yield from (stem.with_suffix(".py"), stem / "__init__.py")
