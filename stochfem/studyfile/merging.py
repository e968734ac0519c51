"""How includes, `--set` and sweeps change a study's data."""

from collections.abc import Mapping
from typing import Any

from stochfem.analyses.registry import ANALYSES
from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.keys import Parts, existing_key, holds_names, position_in, split
from stochfem.inputs.words import choose
from stochfem.materials.registry import MATERIALS
from stochfem.reliability.options import ignored_settings

# Other ways to state the same thing, which a new value displaces.
_CONFLICTING_KEYS = {
    "std": ("cov",),
    "cov": ("std",),
    "mean": ("bias",),
    "bias": ("mean",),
    "fc": ("mu0",),
    "mu0": ("fc",),
    "limit_state": ("limit_states", "resistance", "load"),
    "limit_states": ("limit_state", "resistance", "load"),
    "resistance": ("limit_state", "limit_states"),
}
# Keys of [reliability] that decide which of its other keys apply.
_METHOD_KEYS = ("method", "rule", "samples")
_MOMENTS = ("mean", "std", "cov", "nominal", "bias")
_NOT_PARAMETERS_OF = {"uniform": _MOMENTS, "davenport": _MOMENTS, "exponential": ("std", "cov")}
_ONLY_PARAMETERS_OF = {"uniform": ("lower", "upper"), "davenport": ("a", "b")}


def merged(base: Mapping[str, Any], update: Mapping[str, Any], path: Parts = ()) -> dict[str, Any]:
    """`base` with `update` laid over it, table by table."""
    inherited = _compatible(base, update, path)
    result = dict(inherited)
    for key, value in update.items():
        old = existing_key(key, inherited, path)
        if old is not None:
            below = inherited[old]
            if isinstance(value, Mapping) and isinstance(below, Mapping):
                value = merged(below, value, (*path, key))
            if old != key and old not in update:
                del result[old]
        result[key] = value
    return result


def with_value(data: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy of `data` with one key set. Positions in a list count from 1."""
    try:
        return _set(data, split(key), value, ())
    except InputError as error:
        error.key = key
        raise


def _set(node: Any, parts: Parts, value: Any, path: Parts) -> Any:
    if not parts:
        return value
    head, rest = parts[0], parts[1:]
    if isinstance(node, list):
        index = position_in(head, node)
        return [*node[:index], _set(node[index], rest, value, (*path, head)), *node[index + 1 :]]
    if not isinstance(node, Mapping):
        raise InputError(
            f"{'.'.join(path)} is {quoted(node)}, which has no keys", "Set it as a whole."
        )
    key = existing_key(head, node, path) or head
    child = _set(node.get(key, {}), rest, value, (*path, key))
    return _compatible(node, {key: child}, path) | {key: child}


def _compatible(base: Mapping[str, Any], update: Mapping[str, Any], path: Parts) -> dict[str, Any]:
    """The keys of `base` that still apply once `update` is in force."""
    if not path or holds_names(path):
        return dict(base)
    gone = [
        other
        for key in update
        for other in _CONFLICTING_KEYS.get(choose(key, _CONFLICTING_KEYS) or "", ())
    ]
    old, new = _word(base, "dist"), _word(update, "dist")
    if new and new != old:
        gone += [*_NOT_PARAMETERS_OF.get(new, ()), *_ONLY_PARAMETERS_OF.get(old, ())]
    if choose(".".join(path), ["reliability"]) and any(choose(key, _METHOD_KEYS) for key in update):
        others = {key: value for key, value in base.items() if not choose(key, update)}
        gone += ignored_settings({**others, **update})
    kept = {key: value for key, value in base.items() if not choose(key, gone)}

    registry = {("analysis", 1): ANALYSES, ("materials", 2): MATERIALS}.get(
        (path[0].lower(), len(path))
    )
    old, new = _word(base, "type"), _word(update, "type")
    if registry and new != old and (name := choose(new, registry.classes)):
        return {key: value for key, value in kept.items() if registry.load(name).key_for(key)}
    return kept


def _word(table: Mapping[str, Any], key: str) -> str:
    return str(table.get(choose(key, table) or key, "")).lower()
