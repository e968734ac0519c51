"""The `[sweep]` table: lists of values, crossed with named cases or the rows of a file."""

import itertools
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stochfem.inputs.errors import InputError, quoted, suggestion, under
from stochfem.inputs.keys import same_key
from stochfem.inputs.spec import to_data
from stochfem.inputs.words import choose
from stochfem.studyfile.case_table import CaseTable, read_cases
from stochfem.studyfile.sweep_paths import PATHS

MAX_CASES = 10_000
MAX_KEYS = 200
_MODES = ("grid", "zip", "one-at-a-time")


class Combination(NamedTuple):
    """One case of a sweep."""

    values: dict[str, Any]
    """What the case sets, by dotted key, in the order in which it is set."""
    parameters: dict[str, Any]
    """What the case is known by: its values, with a name in place of those that it stands for."""
    table: CaseTable | None = None
    """The table of cases that it is a row of."""


def flattened(sweep: Mapping[str, Any]) -> dict[str, Any]:
    """A sweep with whole dotted keys. TOML reads an unquoted dotted key as nested tables."""
    key = choose("cases", map(str, sweep))
    lists = _leaves({name: value for name, value in sweep.items() if name != key})
    if key is None:
        return lists
    cases = sweep[key]
    if not isinstance(cases, Mapping) or not all(isinstance(c, Mapping) for c in cases.values()):
        raise InputError(
            "it must hold one table for each case", "Write [sweep.cases.NAME].", key="sweep.cases"
        )
    return {"cases": {name: _case_values(case) for name, case in cases.items()}} | lists


def combinations(sweep: Mapping[str, Any]) -> list[Combination]:
    lists = dict(sweep)
    given = lists.pop(choose("mode", lists) or "mode", "grid")
    file = lists.pop(choose("file", lists) or "file", None)
    named = lists.pop("cases", None)
    lists.pop(PATHS, None)
    if not (mode := choose(str(given), _MODES)):
        raise InputError(f"{quoted(given)} is not an option", suggestion("", _MODES), key="mode")
    for key, values in lists.items():
        if not isinstance(values, list) or not values:
            raise InputError(
                f"{quoted(values)} is not a list of values", "Write [first, second, …].", key=key
            )
    rows = _rows(file, named)
    _check_keys([*dict.fromkeys(key for row in rows for key in row.parameters), *lists])
    listed = list(itertools.islice(_listed(lists, mode), MAX_CASES + 1)) if lists else [{}]
    if len(rows) * len(listed) > MAX_CASES:
        raise InputError(f"it has more than {MAX_CASES:,} cases", "Sweep fewer values.")
    return [
        Combination(_without(row.values, values) | values, row.parameters | values, row.table)
        for row in rows
        for values in listed
    ]


def _leaves(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            flat |= _leaves(value, f"{prefix}{key}.")
        else:
            listed = list(value) if isinstance(value, range) else value
            flat[f"{prefix}{key}"] = to_data(
                listed.tolist() if isinstance(listed, np.ndarray) else listed
            )
    return flat


def _case_values(case: Mapping[str, Any]) -> dict[str, Any]:
    """A table under a quoted, dotted key stays whole, so that it replaces the study's own."""
    values: dict[str, Any] = {}
    for key, value in case.items():
        values |= {key: to_data(value)} if "." in key else _leaves({key: value})
    return values


def _rows(file: Any, named: Mapping[str, dict[str, Any]] | None) -> list[Combination]:
    if file is not None and named:
        raise InputError("`cases` lists the cases already", "Keep one of them.", key="file")
    if named:
        for name, values in named.items():
            with under(f"cases.{name}"):
                _check_keys(list(values))
        return [Combination(values, {"case": name}) for name, values in named.items()]
    if file is None:
        return [Combination({}, {})]
    table = read_cases(Path(str(file)))
    return [Combination(_without(row, ["case"]), row, table) for row in table.cases]


def _without(values: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key not in keys}


def _listed(lists: Mapping[str, list[Any]], mode: str) -> Iterable[dict[str, Any]]:
    if mode == "one-at-a-time":
        return [{}, *({key: value} for key, values in lists.items() for value in values)]
    lengths = [len(values) for values in lists.values()]
    if mode == "zip" and len(set(lengths)) > 1:
        raise InputError(
            f"the zipped lists have different lengths ({quoted(lengths)})",
            'Make them equally long, or use mode = "grid".',
        )
    combine: Any = zip if mode == "zip" else itertools.product
    return (dict(zip(lists, values, strict=True)) for values in combine(*lists.values()))


def _check_keys(keys: list[str]) -> None:
    if len(keys) > MAX_KEYS:
        raise InputError(f"it varies more than {MAX_KEYS} keys", "Sweep fewer keys.")
    for first, second in itertools.combinations(keys, 2):
        if same_key(first, second):
            raise InputError("it is swept twice", "Keep one of them.", key=second)
    for key in keys:
        if choose(key.partition(".")[0], ("sweep", "include")):
            raise InputError("this key cannot be swept", "Sweep the study's own keys.", key=key)
