"""`--set KEY=VALUE`, and the same changes made from Python."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.keys import same_key, split
from stochfem.inputs.spec import to_data
from stochfem.inputs.words import choose
from stochfem.studyfile.files import with_absolute_files
from stochfem.studyfile.merging import with_value
from stochfem.studyfile.sweep import flattened
from stochfem.studyfile.toml import parse_value


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Each KEY=VALUE as a key and its value."""
    overrides = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(
                f"{quoted(setting)} is not KEY=VALUE",
                "Write it as in --set materials.concrete.mu0=7.5.",
                key="--set",
            )
        overrides[key] = parse_value(text, key, "--set")
    return overrides


def with_overrides(data: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """`data` with each dotted key set. A key that is set is no longer swept."""
    result = dict(data)
    for key, given in overrides.items():
        parts = split(key)
        value = to_data(given.tolist() if isinstance(given, np.ndarray | np.generic) else given)
        value = with_absolute_files({parts[-1]: value}, Path.cwd(), "".join(parts[-2:-1]))[
            parts[-1]
        ]
        name = choose("sweep", result) or "sweep"
        sweep = flattened(result[name]) if isinstance(result.get(name), Mapping) else {}
        if choose(parts[0], ["sweep"]) and parts[1:]:
            swept = ".".join(parts[1:])
            if parts[2:] and choose(parts[1], ["cases"]):
                raise InputError("a named case cannot be set", "Edit the study file.", key=key)
            result[name] = _without(sweep, swept) | flattened({swept: value})
            continue
        if sweep:
            result[name] = _without(sweep, key)
        if "cases" in sweep and not choose(key, ["sweep"]):
            # Set last in each named case, so that it wins there too.
            result[name]["cases"] = {
                label: _without(case, key) | {key: value} for label, case in sweep["cases"].items()
            }
        result = with_value(result, key, value)
    return result


def _without(table: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {other: value for other, value in table.items() if not same_key(other, key)}
