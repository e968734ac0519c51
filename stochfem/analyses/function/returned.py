"""What a function returns, as responses and curves."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.errors import InputError, quoted
from stochfem.probability.responses import Responses


def as_responses(
    result: Any, names: Sequence[str], needed: Collection[str], size: int | None
) -> Responses:
    """One call's result. `size` is None for a single sample that was given as plain numbers.

    Only a call shows which of `names` are curves. Those get a column of NaN, and must not be among
    the `needed`, which a limit state reads.
    """
    if not isinstance(result, Mapping):
        several = isinstance(result, tuple | list) and len(result) == len(names) > 1
        result = dict(zip(names, result, strict=True)) if several else {names[0]: result}
    if missing := [name for name in names if name not in result]:
        raise InputError(
            f"the function returned {quoted([*result])}, and no {quoted(missing[0])}",
            "List the names that it always returns in `responses`.",
            key="analysis.responses",
        )
    rows = 1 if size is None else size
    columns, curves = {}, {}
    for name, value in result.items():
        if (column := as_numbers(value)) is not None and column.size == rows:
            columns[name] = column.reshape(rows)
        elif str(name).isidentifier() and name not in needed and (found := _curves(value, size)):
            curves[name] = found
        elif name in names:
            raise InputError(
                f"it returned {quoted(value)} for {name}",
                "Return a real number for each sample, with NaN or None where there is none.",
                key="analysis.function",
            )
    if not (numbers := {name: columns[name] for name in names if name in columns}):
        problem = "it returned no number" + " beside its curves" * bool(curves)
        raise InputError(problem, 'Return {"peak": …, "curve": …}.', key="analysis.function")
    values = {name: numbers.get(name, np.full(rows, np.nan)) for name in names}
    return replace(Responses.completed(numbers), values=values, curves=curves)


def as_numbers(value: Any) -> Array | None:
    with suppress(TypeError, ValueError):
        if np.asarray(value).dtype.kind not in "bcSU":
            return np.array(value, dtype=float)
    return None


def _curves(value: Any, size: int | None) -> list[Array] | None:
    """Rows of x and y; a pair of the xs and the ys; or, for one sample, the ys alone."""
    points = as_numbers(value)
    if points is None:
        return None
    if size is None and points.ndim == 1:
        return [np.column_stack([np.arange(len(points)), points])]
    is_pair = isinstance(value, tuple) or points.shape[-1:] != (2,)
    if points.ndim == (2 if size is None else 3) and is_pair and len(points) == 2:
        points = np.moveaxis(points, 0, -1)
    batch = points[None] if size is None else points
    return list(batch) if batch.ndim == 3 and batch.shape[::2] == (size or 1, 2) else None
