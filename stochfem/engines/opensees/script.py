"""A program written out as a script that needs nothing but OpenSeesPy."""

import ast
import inspect
import math
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from stochfem.engines.opensees.builder import Command
from stochfem.engines.opensees.library import import_opensees
from stochfem.engines.opensees.program import Program
from stochfem.version import __version__

_WIDTH = 100
_INDENT = "    "
_ABOUT = f'''"""One sample's analysis, written by stochfem {__version__}. It needs only OpenSeesPy.

`build` makes the model, `main` runs the analysis and prints its curve as CSV, and the rest is the
solution strategy, just as stochfem runs it. Set VERBOSE to see OpenSees's own messages.
"""'''


def script(program: Program, title: str = "") -> str:
    imports: dict[str, set[str]] = {"os": {""}}
    carried: dict[str, str] = {}
    for function in (import_opensees, program.driver, program.printer):
        _carry(function.__module__, carried, imports)
    parts = [
        f"{_comment(title)}\n{_ABOUT}" if title else _ABOUT,
        "\n".join([*_import_lines(imports), "", "VERBOSE = False"]),
        "\n".join(["def build(ops):", *_model_lines(program.commands)]),
        _main(program),
        *(f"# {'-' * (_WIDTH - 2)}\n{source}" for source in carried.values()),
        'if __name__ == "__main__":\n    main()',
    ]
    return "\n\n\n".join(parts) + "\n"


def _main(program: Program) -> str:
    lines = ["ops = import_opensees()", "if not VERBOSE:", '    ops.logFile(os.devnull, "-noEcho")']
    for name, value in program.arguments.items():
        lines += _wrapped(f"{name} = {_literal(value)}")
    call = f"{program.driver.__name__}(ops, lambda: build(ops), {', '.join(program.arguments)})"
    lines += [f"result = {call}", f"{program.printer.__name__}(*result)", "return result"]
    return "\n".join(["def main():", *(_INDENT + line for line in lines)])


def _model_lines(commands: list[Command]) -> Iterator[str]:
    for position, (name, arguments, comment) in enumerate(commands):
        if comment:
            yield ("\n" if position else "") + _INDENT + _comment(comment)
        spread = (
            f"*{_literal(part)}" if isinstance(part, list) else _literal(part) for part in arguments
        )
        yield from (_INDENT + line for line in _wrapped(f"ops.{name}({', '.join(spread)})"))


def _wrapped(statement: str) -> list[str]:
    """A statement as lines that fit the page.

    Lines may break at any space inside brackets, since no literal here holds one.
    """
    return textwrap.wrap(
        statement,
        _WIDTH - len(_INDENT),
        subsequent_indent=_INDENT,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _comment(text: str) -> str:
    """A user's text as one line of comment, which cannot pass for an encoding declaration."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return "# " + re.sub(r"coding(?=[:=])", "coding ", printable)


def _literal(value: Any) -> str:
    """Source that gives the value back exactly."""
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f'float("{value}")'
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in value.items()) + "}"
    if not isinstance(value, list | tuple):
        return f'"{value}"' if isinstance(value, str) else str(value)
    items = [_literal(item) for item in value]
    if fields := getattr(value, "_fields", None):
        named = (f"{name}={item}" for name, item in zip(fields, items, strict=True))
        return f"{type(value).__name__}({', '.join(named)})"
    inner = ", ".join(items)
    return f"[{inner}]" if isinstance(value, list) else f"({inner}{',' * (len(items) == 1)})"


def _carry(module: str, carried: dict[str, str], imports: dict[str, set[str]]) -> None:
    """Add a module's source after that of the modules it needs, and note its other imports."""
    if module in carried:
        return
    source = inspect.getsource(import_module(module))
    tree, start = ast.parse(source), 0
    for node in tree.body:
        if isinstance(node, ast.Import):
            for alias in node.names:
                imports.setdefault(alias.name, set()).add("")
        elif not isinstance(node, ast.ImportFrom):
            continue
        elif str(node.module).startswith("stochfem."):
            _carry(str(node.module), carried, imports)
        else:
            imports.setdefault(str(node.module), set()).update(each.name for each in node.names)
        start = node.end_lineno or 0
    paragraphs = (ast.get_docstring(tree) or "").split("\n\n")
    filled = "\n\n".join(textwrap.fill(text, _WIDTH - 2) for text in paragraphs)
    about = textwrap.indent(filled, "# ", lambda line: True)
    body = "\n".join(source.splitlines()[start or tree.body[0].end_lineno :]).strip()
    carried[module] = "\n".join(line.rstrip() for line in about.splitlines()) + f"\n\n{body}"


def _import_lines(imports: dict[str, set[str]]) -> Iterator[str]:
    """The script's import statements. An empty name stands for the module itself."""
    yield from (f"import {module}" for module in sorted(imports) if "" in imports[module])
    for module in sorted(imports):
        if names := sorted(imports[module] - {""}):
            yield f"from {module} import {', '.join(names)}"
