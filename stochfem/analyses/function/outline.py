"""What can be told of a user's function by reading its source, without running any of it."""

import ast
import inspect
import textwrap
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from stochfem.analyses.function.script import parsed
from stochfem.inputs.errors import InputError, quoted, suggestion

_ARITHMETIC = ast.BinOp | ast.UnaryOp | ast.Constant


@dataclass(frozen=True)
class Outline:
    """The parameters and responses of a user's function."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    takes_any: bool = False
    """It has `**keywords`, or its parameters cannot be read."""
    returned: tuple[str, ...] = ()
    """The keys of the dict that it returns, where they are written out."""
    is_complete: bool = False
    """Whether every `return` shows what it gives: arithmetic, or a dict written out."""


def outline_of_source(file: str, source: bytes, name: str) -> Outline:
    tree = parsed(file, source)
    definitions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    chosen = [node for node in definitions if node.name == name]
    if not chosen:
        stored = (n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and _is_set(n))
        imported = (n.asname or n.name for n in ast.walk(tree) if isinstance(n, ast.alias))
        if name not in {*stored, *imported}:
            remedy = suggestion(name, [node.name for node in definitions])
            raise InputError(f"{file} defines no {quoted(name)}", remedy, key="function")
        return Outline(takes_any=True)
    definition = min(chosen, key=lambda node: (node.col_offset, -node.lineno))
    arguments = definition.args
    plain = [argument.arg for argument in (*arguments.posonlyargs, *arguments.args)]
    required = plain[: len(plain) - len(arguments.defaults)] + [
        argument.arg
        for argument, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
        if default is None
    ]
    optional = [n for n in (*plain, *(a.arg for a in arguments.kwonlyargs)) if n not in required]
    takes_any = arguments.kwarg is not None
    return Outline((*required,), (*optional,), takes_any, *_returned(definition))


def outline_of_object(function: Callable[..., Any]) -> Outline:
    returned: tuple[tuple[str, ...], bool] = (), False
    with suppress(OSError, TypeError, SyntaxError):
        inner = inspect.unwrap(getattr(function, "func", function))
        returned = _returned(ast.parse(textwrap.dedent(inspect.getsource(inner))))
    required, optional, takes_any = [], [], True
    with suppress(ValueError, TypeError):
        parameters = inspect.signature(function).parameters.values()
        named = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
        required = [p.name for p in named if p.default is p.empty]
        optional = [p.name for p in named if p.default is not p.empty]
        takes_any = any(p.kind == p.VAR_KEYWORD for p in parameters)
    return Outline((*required,), (*optional,), takes_any, *returned)


def _is_set(node: ast.Name) -> bool:
    return isinstance(node.ctx, ast.Store)


def _returned(tree: ast.AST) -> tuple[tuple[str, ...], bool]:
    """The keys of the dict that the outermost function returns, and whether that is all."""
    function = next(
        (n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef | ast.Lambda)), None
    )
    if function is None:
        return (), False
    own, values = list(ast.iter_child_nodes(function)), list[ast.AST | None]()
    for node in own:
        if not isinstance(node, ast.FunctionDef | ast.Lambda):
            own += ast.iter_child_nodes(node)
    values += [function.body] if isinstance(function, ast.Lambda) else []
    values += [node.value for node in own if isinstance(node, ast.Return)]
    names = {value.id for value in values if isinstance(value, ast.Name)}
    keys: list[Any] = []
    for node in own:
        for target in node.targets if isinstance(node, ast.Assign) else ():
            if isinstance(target, ast.Name) and target.id in names:
                values.append(getattr(node, "value", None))
            elif isinstance(target, ast.Subscript) and getattr(target.value, "id", "") in names:
                keys.append(getattr(target.slice, "value", None))
    for value in values:
        if isinstance(value, ast.Dict):
            keys += [key.value for key in value.keys if isinstance(key, ast.Constant)]
        elif isinstance(value, ast.Call) and getattr(value.func, "id", "") == "dict":
            keys += [keyword.arg for keyword in value.keywords]
    written = tuple(dict.fromkeys(key for key in keys if isinstance(key, str)))
    return written, all(map(_is_plain, values)) and all(isinstance(key, str) for key in keys)


def _is_plain(value: ast.AST | None) -> bool:
    if isinstance(value, ast.Dict):
        return all(isinstance(key, ast.Constant) for key in value.keys)
    if isinstance(value, ast.Call):
        name = getattr(value.func, "id", "")
        spelt_out = name == "dict" and not value.args and all(k.arg for k in value.keywords)
        return spelt_out or name in ("float", "abs", "min", "max")
    if isinstance(value, ast.BinOp) and isinstance(value.op, ast.BitOr):
        return False
    return value is None or isinstance(value, _ARITHMETIC | ast.Name)
