"""Calling a vectorised function so that each row gets what it would get alone."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from stochfem.inputs.errors import InputError
from stochfem.probability.responses import Responses, undetermined

Rows = NDArray[np.intp]
Call = Callable[[Rows], Responses]
"""The function's responses for some rows of a batch. Where the call fails, every row has a log."""

_ROUNDING = 1e-6
_SHARE_OF_SCATTER = 1e-4
"""A solver that iterates until all rows converge leaves differences, which are below these."""


def row_by_row(call: Call, rows: Rows, whole: Responses) -> Responses:
    """`whole`, which is `call(rows)`, checked; or, if it failed, with only its bad rows failed."""
    if len(rows) > 1 and whole.logs:
        whole = _bisected(call, rows, whole)
    if len(rows) > 1:
        _require_independent(call, rows, whole)
    return whole


def _bisected(call: Call, rows: Rows, whole: Responses) -> Responses:
    if len(rows) == 1 or not whole.logs:
        return whole
    halves = [_bisected(call, half, call(half)) for half in np.array_split(rows, 2)]
    if not any(half.logs for half in halves):
        raise InputError(
            "it fails on a batch, but on none of its samples alone: "
            + whole.logs[0].strip().splitlines()[-1],
            "It gets one array for each variable. If it takes plain numbers, remove `vectorised`.",
            key="analysis.function",
        )
    return Responses.concatenate(halves)


def _require_independent(call: Call, rows: Rows, whole: Responses) -> None:
    """Call again for the last row, the extremes of the leading response, and one with none."""
    leading, unknown = next(iter(whole.values.values())), undetermined(whole.status)
    known = np.flatnonzero(~unknown)
    chosen = [len(rows) - 1, *np.flatnonzero(unknown)[:1]]
    if len(known):
        chosen += [known[leading[known].argmin()], known[leading[known].argmax()]]
    for row in set(chosen) - set(whole.logs):
        # Twice over, since NumPy code often drops an axis of length one.
        alone = call(rows[[row, row]])
        for name, column in whole.values.items():
            ours, theirs = column[row], alone.values[name][0]
            if np.isclose(ours, theirs, _ROUNDING, 0, equal_nan=True):
                continue
            finite = column[np.isfinite(column)]
            scatter = np.ptp(np.percentile(finite, [10, 90])) if len(finite) else 0.0
            if abs(ours - theirs) <= _SHARE_OF_SCATTER * scatter:
                continue
            if not np.array_equal(call(rows[[row, row]]).values[name][0], theirs, equal_nan=True):
                return  # it draws random numbers of its own
            raise InputError(
                f"a sample's {name} depends on the others in its batch: it is {ours:.6g} among "
                f"them and {theirs:.6g} alone",
                "Treat each row apart (np.maximum for np.max, or axis=0), or remove `vectorised`.",
                key="analysis.function",
            )
