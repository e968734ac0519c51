"""What can be told of a user's function by reading its source, without running any of it."""

import ast
import hashlib
import inspect
import textwrap
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from stochfem.inputs.errors import InputError, quoted, suggestion, under
from stochfem.inputs.sources import MAX_SOURCE_BYTES, imports_in, with_local_imports
from stochfem.inputs.text import read_bytes

_MOST_MODULES = 200


@dataclass(frozen=True)
class Outline:
    """The parameters and responses of a user's function, and a digest of its source."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    takes_any: bool = False
    """It has `**keywords`, or its parameters cannot be read."""
    returned: tuple[str, ...] = ()
    """The keys of the dict that it returns, where they are written out."""
    digest: str = ""
    """Of its source, with that of the modules beside it that it imports."""
    uses_opensees: bool = False


def outline_of_file(file: Path, name: str) -> Outline:
    with under("file"):
        trees = _parsed_sources(file)
    definitions = [node for node in ast.walk(trees[0]) if isinstance(node, ast.FunctionDef)]
    about: dict[str, Any] = {
        "digest": _digest(trees),
        "uses_opensees": any(
            name.parts[0].startswith("openseespy") for tree in trees for name in imports_in(tree)
        ),
    }
    chosen = [node for node in definitions if node.name == name]
    if not chosen:
        stored = (n.id for n in ast.walk(trees[0]) if isinstance(n, ast.Name) and _is_set(n))
        imported = (n.asname or n.name for n in ast.walk(trees[0]) if isinstance(n, ast.alias))
        if name not in {*stored, *imported}:
            remedy = suggestion(name, [node.name for node in definitions])
            raise InputError(f"{file.name} defines no {quoted(name)}", remedy, key="function")
        return Outline(takes_any=True, **about)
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
    return Outline((*required,), (*optional,), takes_any, _returned(definition), **about)


def outline_of_object(function: Callable[..., Any]) -> Outline:

    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(
            f"it cannot be sent to a worker process ({error})",
            "Let it open its files and connections itself.",
            key="function",
        ) from None
    # A function of an importable module is pickled by its name alone.
    trees, returned = [], tuple[str, ...]()
    inner = inspect.unwrap(getattr(function, "func", function))
    with suppress(OSError, TypeError, SyntaxError, InputError):
        if getattr(inner, "__module__", "__main__") != "__main__":
            trees = _parsed_sources(Path(inspect.getfile(inner)))
        returned = _returned(ast.parse(textwrap.dedent(inspect.getsource(inner))))
    required, optional, takes_any = [], [], True
    with suppress(ValueError, TypeError):
        parameters = inspect.signature(function).parameters.values()
        named = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
        required = [p.name for p in named if p.default is p.empty]
        optional = [p.name for p in named if p.default is not p.empty]
        takes_any = any(p.kind == p.VAR_KEYWORD for p in parameters)
    opensees = b"openseespy" in pickled or any("openseespy" in ast.dump(tree) for tree in trees)
    digest = _digest(trees) + hashlib.sha256(pickled).hexdigest()
    return Outline((*required,), (*optional,), takes_any, returned, digest, opensees)


def _is_set(node: ast.Name) -> bool:
    return isinstance(node.ctx, ast.Store)


def _digest(trees: list[ast.Module]) -> str:
    """Comments and layout do not change it."""
    return hashlib.sha256("\n".join(map(ast.unparse, trees)).encode()).hexdigest()


def _parsed_sources(file: Path) -> list[ast.Module]:
    """The file's syntax tree, then those of the local modules that it imports."""
    return [_parsed(path) for path in with_local_imports(file, _MOST_MODULES)]


def _parsed(path: Path) -> ast.Module:
    content = read_bytes(path, MAX_SOURCE_BYTES)
    try:
        return ast.parse(content, path.name)
    except (SyntaxError, ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid Python: {error}", "Mend it.") from None


def _returned(tree: ast.AST) -> tuple[str, ...]:
    """The keys that the outermost function returns in a dict, directly or through one name."""
    function = next(
        (n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef | ast.Lambda)), None
    )
    if function is None:
        return ()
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
    return tuple(dict.fromkeys(key for key in keys if isinstance(key, str)))
